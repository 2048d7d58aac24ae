"""Public signatures say what they take, in types that `seqbound` exports and the manual lists."""

import ast
import inspect
import textwrap
import typing
from pathlib import Path
from typing import Any

import pytest

import seqbound

# Libraries that are imported only for the type checker.
FORWARD = {name: type(name, (), {}) for name in ("ConcreteModel", "DataFrame", "Figure", "Series")}
PUBLIC = {name: getattr(seqbound, name) for name in seqbound.__all__}


def public_functions():
    for name, value in PUBLIC.items():
        if inspect.isfunction(value):
            yield pytest.param(value, id=name)
        elif inspect.isclass(value):
            for member, function in inspect.getmembers(value, inspect.isroutine):
                is_ours = (getattr(function, "__module__", None) or "").startswith("seqbound")
                is_constructor = member == "__init__" and issubclass(value, seqbound.Instance)
                if is_ours and (is_constructor or not member.startswith("_")):
                    yield pytest.param(function, id=f"{name}.{member}")


def parts(hint):
    yield hint
    for argument in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from parts(argument)


def hidden_classes(hints):
    classes = {part for hint in hints.values() for part in parts(hint) if inspect.isclass(part)}
    return {
        each for each in classes if each.__module__.startswith("seqbound") and each not in PUBLIC.values()
    }


@pytest.mark.parametrize("function", list(public_functions()))
def test_a_signature_is_explicit_and_uses_exported_types(function):
    hints = typing.get_type_hints(function, localns=FORWARD)
    assert not hidden_classes(hints)
    # What is returned may be a JSON document, whose values are Any.
    assert hints.pop("return") is not Any
    assert set(inspect.signature(function).parameters) - {"self"} == hints.keys()
    assert not [name for name, hint in hints.items() if Any in parts(hint)]


@pytest.mark.parametrize("function", list(public_functions()))
def test_the_aliases_of_a_signature_are_exported(function):
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    written = [node.annotation for node in ast.walk(definition.args) if isinstance(node, ast.arg)]
    names = {
        node.id
        for annotation in filter(None, [*written, definition.returns])
        for node in ast.walk(annotation)
        if isinstance(node, ast.Name)
    }
    known = vars(inspect.getmodule(function))
    assert {name for name in names if typing.get_args(known.get(name))} <= PUBLIC.keys()


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if inspect.isclass(value)])
def test_the_attributes_of_a_class_have_exported_types(name):
    hints = typing.get_type_hints(PUBLIC[name], localns=FORWARD)
    assert not hidden_classes({key: hint for key, hint in hints.items() if not key.startswith("_")})


def test_the_manual_lists_every_public_name():
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    assert not [name for name in PUBLIC if f"seqbound.{name}" not in page and f"| `{name}` |" not in page]
