"""Messages name an option as its user writes it: a keyword in Python, a flag on the command line."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import typer

import seqbound
from seqbound._cli import app
from seqbound.problems._errors import on_command_line, option

ROOT = Path(__file__).parents[2]
LAYERS = "app bounds data experiments heuristics hybrid models problems report runtime"
ONLY_ON_THE_COMMAND_LINE = (
    "app/_cli/",
    "report/_terminal.py",
    "report/_inventory.py",
    "experiments/_reports/terminal.py",
)
FLAGS = {
    flag
    for command in typer.main.get_command(app).commands.values()
    for parameter in command.params
    for flag in parameter.opts
}


def nodes():
    for layer in LAYERS.split():
        for path in (ROOT / layer).rglob("*.py"):
            if not (name := path.relative_to(ROOT).as_posix()).startswith(ONLY_ON_THE_COMMAND_LINE):
                yield from ((name, node) for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def test_no_text_outside_the_command_line_spells_a_flag():
    found = list(nodes())
    docstrings = {node.value for _, node in found if isinstance(node, ast.Expr)}
    assert not [
        f"{name}:{node.lineno}"
        for name, node in found
        if isinstance(node, ast.Constant) and node not in docstrings
        if FLAGS.intersection(re.findall(r"--[a-z-]+", str(node.value)))
    ]


def test_the_options_that_messages_name_exist():
    functions = (seqbound.read, seqbound.solve, seqbound.bench, seqbound.generate)
    keywords = {keyword for function in functions for keyword in inspect.signature(function).parameters}
    named = {
        node.args[0].value
        for _, node in nodes()
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("option", "option_name")
        if isinstance(node.args[0], ast.Constant) and not node.keywords
    }
    assert "setup_sheet" in named and named <= keywords
    with on_command_line():
        assert set(map(option, named)) <= FLAGS


@pytest.mark.parametrize(
    ("arguments", "keyword", "flag"),
    [
        (["date_order"], "date_order=", "--date-order"),
        (["start", "2027-03-01 06:00"], "start='2027-03-01 06:00'", '--start "2027-03-01 06:00"'),
        (["map", {"due": "Wanted on"}], "map={'due': 'Wanted on'}", '--map "due=Wanted on"'),
        (["periods", [80, 64]], "periods=[80, 64]", "--periods 80,64"),
    ],
)
def test_both_spellings_can_be_typed_as_shown(arguments, keyword, flag):
    with on_command_line():
        assert option(*arguments) == flag
    assert option(*arguments) == keyword
