"""JSON and the benchmark formats are detected from content, and a damaged file names its fault."""

import json

import pytest

import seqbound
from seqbound import InputError, Tardiness
from seqbound.data._read import examples, read_all
from seqbound.problems import PROBLEMS
from support import CASES, public_data

CICIRELLO = """Problem Instance: 1
Problem Size: 2
Begin Generator Parameters
End Generator Parameters
Begin Problem Specification
Process Times:
5
7
Weights:
1
1
Duedates:
-3
9
Setup Times:
-1\t0\t1
-1\t1\t2
0\t1\t3
1\t0\t4
End Problem Specification
"""
RUBIN = "  2  90 some words\r\n5 7\r\n-3\r\n9 1 2\r\n0 3 4 0\r\n"
TWO_JOBS = Tardiness([5, 7], [-3, 9], setup_time={"initial": [1, 2], "matrix": [[0, 3], [4, 0]]}, name="file")
DYEHOUSE = (CASES / "dyehouse.json").read_text()


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", **options):
        path = tmp_path / "file.any"
        path.write_bytes(text.encode(encoding))
        return seqbound.read(path, **options)

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [CICIRELLO, RUBIN, json.dumps(TWO_JOBS.to_dict())])
def test_each_format_gives_the_same_instance(read, text, encoding):
    assert read(text, encoding) == TWO_JOBS


def test_index_picks_an_or_library_instance(read):
    text = "\n".join(f"{k} 2  3 4  5 6" for k in range(1, 126))
    assert vars(read(text, index=7).jobs[0]) | {"family": None} == {
        "id": "1",
        "duration": 7,
        "weight": 3,
        "due": 5,
        "release": 0,
        "family": None,
    }
    with pytest.raises(InputError, match="125 instances"):
        read(text)
    with pytest.raises(InputError, match="from 1 to 125"):
        read(text, index=126)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (CICIRELLO[:-40], "truncated"),
        (CICIRELLO.replace("0\t1\t3\n", ""), "no line from 0 to 1"),
        (CICIRELLO.replace("7\n", "seven\n"), "line 8: expected a whole number"),
        (RUBIN[:-5], "truncated"),
        (DYEHOUSE[:300], "truncated"),
        (
            DYEHOUSE.replace('"weight": 3', '"wieght": 3'),
            "job 'D-101': unknown key 'wieght'; did you mean 'weight'",
        ),
        (DYEHOUSE.replace('"setup_time"', '"setup_times"'), "did you mean 'setup_time'"),
        (DYEHOUSE.replace('"due": 10, ', ""), "job 'D-101': the key 'due' is missing"),
        (DYEHOUSE.replace('"due": 10', '"due": 10, "due": 11'), "'due' appears twice"),
        (DYEHOUSE.replace('"due": 10', '"due": NaN'), "job 'D-101', due: NaN"),
        (DYEHOUSE.replace('"due": 10', '"due": 1e400'), "job 'D-101', due: .*overflow"),
        (DYEHOUSE.replace('"format": 1', '"format": 2'), "reads format 1"),
        (DYEHOUSE.replace('"tardiness"', '"tardyness"'), "did you mean 'tardiness'"),
    ],
    ids=lambda value: value[:0] if len(value) > 60 else None,
)
def test_a_damaged_file_gets_one_message_with_file_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"file\.any: .*{message}"):
        read(text)


def test_every_problem_ships_an_example():
    assert {seqbound.read(f"example:{name}").problem for name in examples()} == set(PROBLEMS)


@pytest.mark.parametrize("problem", [*PROBLEMS, "order-book"])
def test_a_generator_repeats_with_its_seed(problem):
    first, again, other = (seqbound.generate(problem, 12, seed=seed).jobs for seed in (1, 1, 2))
    assert first == again != other
    with pytest.raises(InputError, match="unknown parameter"):
        seqbound.generate(problem, 12, colour=3)


def test_an_order_book_has_its_load_and_due_dates_by_the_day():
    book = seqbound.generate("order-book", 300, load=1.4)
    work, last = sum(job.duration + 0.35 for job in book.jobs), max(job.due for job in book.jobs)
    assert book.problem == "tardiness" and work / last == pytest.approx(1.4, rel=0.03)
    assert all(job.due % 16 == 0 for job in book.jobs)
    assert any(job.duration * 3600 % 1 > 1e-6 for job in book.jobs)


def test_the_public_sets_read():
    assert len(seqbound.read(public_data("wtsds", "wt_sds_41.instance"))) == 60
    assert {len(seqbound.read(path)) for path in public_data("rubin").iterdir()} == {15, 25, 35, 45}
    assert [len(each) for each in read_all(public_data("orlib-wt", "wt100.txt"))] == [100] * 125
