"""Tables give the instance that was meant, or an error that says how to settle it."""

import pandas as pd
import pytest
import xlsxwriter

from seqbound.data._read import read
from seqbound.data._write import write_instance
from seqbound.problems import PROBLEMS, InputError, Tardiness
from seqbound.problems._core import core
from support import CASES, brute_force, case, random_instance

ORDERS, MATRIX = CASES / "dyehouse-orders.csv", CASES / "dyehouse-changeovers.csv"
WEEK = {"start": "2027-03-01", "calendar": "Mon-Fri 06:00-22:00"}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return tmp_path / "t.csv"

    return write


def assert_is_dyehouse(instance):
    assert instance.to_dict() | {"name": "dyehouse"} == case("dyehouse").to_dict() | {
        "clock": {"unit": "hours"}
    }


@pytest.mark.parametrize("setups", [MATRIX, CASES / "dyehouse-changeovers-long.csv"])
def test_dyehouse(setups):
    instance = read(ORDERS, setups=setups)
    assert_is_dyehouse(instance)
    assert core(instance).plain_cost(brute_force(instance)) == 8


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_frames_and_workbooks(tmp_path, suffix):
    orders, matrix = pd.read_csv(ORDERS), pd.read_csv(MATRIX, index_col=0)
    assert_is_dyehouse(read(orders, setups=matrix))
    with pd.ExcelWriter(path := tmp_path / f"book.{suffix}") as book:
        orders.to_excel(book, sheet_name="Sheet1", index=False, startrow=2)
        matrix[::-1].to_excel(book, sheet_name="Sheet2")
    assert_is_dyehouse(read(path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_untidy_export(file, encoding):
    text = "Aufträge\n\n" + ORDERS.read_text().replace(",", " ; ").replace(".", ",") + "Total;;24;;\n"
    assert_is_dyehouse(read(file(text, encoding), setups=MATRIX))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_workbooks_read_back(tmp_path, problem):
    named = Tardiness([1, "1/3"], [0, 2], ids=["=1+1", "007"])
    for instance in (named, *(random_instance(problem, seed) for seed in range(20))):
        write_instance(instance, tmp_path / "x", ".xlsx")
        assert read(tmp_path / "x") == instance


@pytest.mark.parametrize(
    ("cell", "hours"), [("2027-03-02", 32), ("15/03/2027 08:00", 162), ("6 Mar 2027", 80), ("46448", 32)]
)
def test_due_dates_count_working_time(file, cell, hours):
    assert read(file(f"job,p (h),due\n007,1,{cell}"), **WEEK).jobs[0].due == hours


@pytest.mark.parametrize(
    ("row", "given", "option", "value"),
    [
        ('"1,234",5,1', {}, "decimal", "."),
        ("1,03/04/2027,1", WEEK, "date_order", "dmy"),
        ("1,2027-03-04,1", {}, "start", "2027-03-01"),
        ("1,5,high", {}, "priorities", "high=3"),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(file, row, given, option, value):
    path = file(f"job,p (h),due,priority\nA,{row}")
    with pytest.raises(InputError, match=f"line 2.*{option}="):
        read(path, **given)
    assert read(path, **given, **{option: value}).ids == ("A",)


def test_missing_pair(file):
    setups = file("from,to,time\nwhite,cream,1")
    with pytest.raises(InputError, match="from 'white' to 'navy'"):
        read(ORDERS, setups=setups)
    assert read(ORDERS, setups=setups, default_setup="30 min").setup_time("D-101", "D-102") == 0.5


def test_bare_matrix(file):
    assert read(ORDERS, setups=file("0,1,2,3\n4,0,5,6\n7,8,0,9\n-1,1,1,0")).setup_time("D-102", "D-103") == 5


def test_many_rates_round_up_and_say_so(file):
    lines = []
    path = file("job,qty,rate (kg/h),due\n" + "".join(f"J{k},100,{k},5\n" for k in range(7, 90)))
    assert read(path, explain=lines.append).jobs[0].duration == 51429 / 3600
    assert "rounded up" in lines[-1]


def test_the_how_to_sample():
    folder = CASES.parents[1] / "docs" / "samples"
    options = {"where": "Machine=Mixer 1", "map": "due=Needed on", "priorities": "rush=5,high=3,normal=1"}
    instance = read(
        folder / "orders.csv", setups=folder / "changeovers.csv", current="vanilla", **options, **WEEK
    )
    job = instance.jobs[0]
    assert (len(instance), job.id, job.duration, job.due, job.weight) == (10, "004711", 6, 16, 5)
    assert instance.setup_time(None, "004712") == 0.5


def test_labels_match_in_any_case(file):
    header, rows = MATRIX.read_text().split("\n", 1)
    assert_is_dyehouse(read(ORDERS, setups=file(f"{header.upper()}\n{rows}")))


def test_a_machine_number_is_no_duration(file):
    with pytest.raises(InputError, match="no duration column"):
        read(file("job,machine,due\nA,1,5"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Quantity (t),Rate (kg/h)", "2,500"),
        ("Quantity (kg),Rate (t/h)", "2000,0.5"),
        ("Quantity (t),kg/h", "2,500"),
        ("Quantity,Unit,Rate (kg/h)", "2,t,500"),
        ("Quantity,Rate (t/h)", "2,0.5"),
        ("Quantity (pcs),Cycle time (h/100 pcs)", "200,2"),
    ],
)
def test_a_quantity_is_converted_to_the_unit_of_its_rate(file, header, cells):
    assert read(file(f"job,due,{header}\nA,5,{cells}")).jobs[0].duration == 4


def test_a_quantity_that_cannot_be_converted_is_refused(file):
    with pytest.raises(InputError, match=r"line 2.*is in l, but the rate counts kg"):
        read(file("job,due,Quantity (l),Rate (kg/h)\nA,5,2,500"))


@pytest.mark.parametrize(
    ("last", "ids"),
    [("Total,C,2,3", "A B C"), (",Total-7,4,9", "A B Total-7"), (",Total,5,7", "A B"), ("Total,,9,7", "A B")],
)
def test_only_a_real_total_is_dropped(file, last, ids):
    assert read(file(f"customer,job,p,due\nX,A,1,5\nY,B,4,2\n{last}")).ids == tuple(ids.split())


def test_a_total_that_does_not_add_up_is_refused(file):
    with pytest.raises(InputError, match="line 4: looks like a totals row"):
        read(file("job,p,due\nA,1,5\nB,4,2\nTotal,2,3"))


def test_a_number_format_keeps_its_leading_zeros(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["job", "p", "due"])
        sheet.write_row(3, 1, [7, 2, 5], book.add_format({"num_format": "000"}))
    [job] = read(path).jobs
    assert (job.id, job.duration, job.due) == ("007", 2, 5)
