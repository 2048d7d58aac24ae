"""The code samples of each released manual still work, whatever today's manual says."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import seqbound
from released.record import samples
from seqbound._cli import app

ROOT = Path(__file__).parents[2]
RELEASE = Path(__file__).parent / "d2f2526"
_, *_PARTS = re.split(r"<!-- page (\S+) -->", (RELEASE / "manual.md").read_text(encoding="utf-8"))
PAGES = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
SHORT_LIMIT = {"solve": "1", "check": "1", "compare": "0.05"}
HEURISTIC = """
def earliest_due_date(instance):
    return [job.id for job in sorted(instance.jobs, key=lambda job: job.due)]
"""


def code_in(text, language):
    return [code for its_language, code in samples(text) if its_language == language]


def commands_in(text):
    lines = "".join(code_in(text, "console")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines]


def is_run_elsewhere(page):
    """The notebooks are slow, and test_course.py runs those whose code is still the released code."""
    today = ROOT / page
    if today.parent.name != "course" or not today.exists():
        return False
    return code_in(today.read_text(encoding="utf-8"), "python") == code_in(PAGES[page], "python")


def pages_with(language):
    return [page for page, text in PAGES.items() if code_in(text, language)]


@pytest.fixture
def folder(tmp_path):
    """The files that the commands name."""
    shutil.copytree(RELEASE / "samples", tmp_path, dirs_exist_ok=True)
    for name, source in {
        "my-orders.xlsx": RELEASE / "files" / "tardiness.xlsx",
        "runs.jsonl": RELEASE / "files" / "runs.jsonl",
        "my-orders.csv": ROOT / "tests" / "cases" / "dyehouse-orders.csv",
        "my-changeovers.csv": ROOT / "tests" / "cases" / "dyehouse-changeovers.csv",
    }.items():
        shutil.copyfile(source, tmp_path / name)
    orders = seqbound.Tardiness([3, 2, 4], [4, 6, 7], ids=["A", "B", "C"])
    seqbound.write(orders, tmp_path / "orders.json")
    (tmp_path / "their-sequence.txt").write_text("C\nA\nB\n", encoding="utf-8")
    (tmp_path / "mine.py").write_text(HEURISTIC, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in pages_with("python") if not is_run_elsewhere(page)])
def test_the_python_samples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {"__name__": "__main__"}
    for code in code_in(PAGES[page], "python"):
        exec(compile(code, page, "exec"), names)
    assert names["seqbound"] is seqbound


@pytest.mark.parametrize("page", pages_with("json"))
def test_the_instances_of_a_page_open(page):
    for document in map(json.loads, code_in(PAGES[page], "json")):
        assert list(seqbound.read(document).ids) == [job["id"] for job in document["jobs"]]


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_of_a_page_run(page, folder):
    for name, *arguments in commands_in(PAGES[page]):
        if "wtsds" in arguments or "--scheduler" in arguments:
            # These need a download or a cluster, so they are only parsed. A lost flag raises.
            typer.main.get_command(app).commands[name].make_context(name, arguments)
            continue
        # A model may have no schedule until it is solved, however busy the machine is.
        seconds = "120" if "exact" in arguments else SHORT_LIMIT.get(name)
        # Of two limits, the last counts.
        limit = ["--time-limit", seconds, "--threads", "1"] if seconds else []
        command = [sys.executable, "-m", "seqbound", name, *arguments, *limit]
        run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        assert run.returncode == 0, f"{command}\n{run.stdout}\n{run.stderr}"
        outputs = [arguments[at + 1] for at, flag in enumerate(arguments) if flag == "--out"]
        assert all((folder / output).stat().st_size for output in outputs)
