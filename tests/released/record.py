"""Records what a release promises: `python tests/released/record.py CHECKOUT FOLDER`.

Run it with that release installed. It writes `interface.txt`, one promise a line, and `manual.md`, the code
samples of the README and the manual in CHECKOUT. Files that the release wrote go in `FOLDER/files` by hand.
"""

import dataclasses
import inspect
import json
import re
import sys
import typing
from pathlib import Path

import typer
from typer.testing import CliRunner

import seqbound
from seqbound._cli import app

PROBLEMS = ("tardiness", "period-cost", "family-earliness", "flow-shop")
# Users get these from seqbound and do not build them, so their constructors are no promise.
NOT_BUILT_BY_USERS = ("Comparison", "Instance", "Result", "Verdict")
SPECIAL_METHODS = ("__bool__", "__eq__", "__hash__", "__len__", "_repr_html_")


def interface():
    """Each line reads `subject: promise`. All must stay true, and a subject must gain no `requires` line."""
    return sorted({*_names(seqbound), *_instances(), *_inventory(), *_commands()})


def samples(text):
    """The language and the code of each sample in a page that is Python, JSON or seqbound's commands."""
    # Other blocks are matched too, so that the end of one is not taken for the start of a sample.
    for language, code in re.findall(r"^```(\w*)[^\n]*\n(.*?)^```", text, re.M | re.S):
        if language in ("python", "json"):
            yield language, code
        elif code.startswith("seqbound "):
            yield "console", code


def _names(module):
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        yield f"{module.__name__}: exports {name}"
        if inspect.ismodule(value):
            yield from _names(value)
        elif inspect.isclass(value):
            yield from _class(path, value)
        elif callable(value) and not typing.get_args(value):
            yield from _parameters(path, value)


def _class(path, cls):
    for base in cls.__mro__[1:-1]:
        if base.__module__ == "builtins" or base.__name__ in seqbound.__all__:
            yield f"{path}: is a {base.__name__}"
    if issubclass(cls, Exception):
        return
    if cls.__name__ not in NOT_BUILT_BY_USERS:
        yield from _parameters(path, cls)
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        yield f"{path}: has {field.name}"
    for name, member in inspect.getmembers(cls):
        if not name.startswith("_") or (name in SPECIAL_METHODS and inspect.isfunction(member)):
            yield f"{path}: has {name}"
            if inspect.isfunction(member) and not name.startswith("_"):
                yield from _parameters(f"{path}.{name}", member)


def _parameters(path, function):
    yield f"{path}: is callable"
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(parameters, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{path}: takes any {each.kind.description} arguments"
            continue
        if each.kind != each.KEYWORD_ONLY:
            yield f"{path}: takes {each.name} in position {position}"
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{path}: takes {each.name} by keyword"
        if each.default is each.empty:
            yield f"{path}: requires {each.name}"
        else:
            yield f"{path}: {each.name} defaults to {each.default!r}"


def _instances():
    """What shows only on an object: its attributes, those of its jobs, and the components of its models."""
    for problem in PROBLEMS:
        instance = seqbound.generate(problem, 3)
        path = f"seqbound.{type(instance).__name__}"
        yield from (f"{path}: has {name}" for name in _public(dir(instance)))
        yield from (f"{path}.jobs[0]: has {name}" for name in _public(dir(instance.jobs[0])))
        builders = getattr(seqbound.models, problem.replace("-", "_"))
        for name in builders.__all__:
            components = getattr(builders, name)(instance).component_map()
            yield from (f"{builders.__name__}.{name}(): has {each}" for each in _public(components))


def _public(names):
    return [name for name in names if not name.startswith("_")]


def _inventory():
    listed = json.loads(CliRunner().invoke(app, ["methods", "--json"], catch_exceptions=False).stdout)
    for method in listed["methods"]:
        yield from (f"method {method['name']}: solves {problem}" for problem in method["problems"])
        yield from (f"method {method['name']}: takes {each['name']}" for each in method["parameters"])
    for model in listed["models"]:
        yield from (f"model {model['name']} of {model['problem']}: runs on {on}" for on in model["solvers"])
    for problem in listed["problems"]:
        yield from (f"problem {problem['name']}: ships {example}" for example in problem["examples"])
        for name, default in problem["generator"].items():
            yield f"generator of {problem['name']}: {name} defaults to {default!r}"


def _commands():
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        path = f"$ seqbound {name}".strip()
        yield f"{path}: is callable"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            is_argument = each in arguments
            spellings = [f"argument {arguments.index(each) + 1}"] if is_argument else each.opts
            for spelling in (*spellings, *each.secondary_opts):
                is_switch = not is_argument and each.is_flag
                yield f"{path}: takes {spelling}{' as a switch' if is_switch else ' with a value'}"
                if each.multiple or each.nargs == -1:
                    yield f"{path}: takes {spelling} many times"
                if each.required:
                    yield f"{path}: requires {spelling}"
                elif each.default is not None:
                    yield f"{path}: {spelling} defaults to {each.default!r}"


def _manual(checkout):
    for page in (checkout / "README.md", *sorted((checkout / "docs").rglob("*.md"))):
        if found := list(samples(page.read_text(encoding="utf-8"))):
            yield f"<!-- page {page.relative_to(checkout).as_posix()} -->\n"
            yield from (f"```{language}\n{code}```\n" for language, code in found)


if __name__ == "__main__":
    checkout, folder = map(Path, sys.argv[1:])
    (folder / "interface.txt").write_text("\n".join(interface()) + "\n", encoding="utf-8")
    (folder / "manual.md").write_text("\n".join(_manual(checkout)), encoding="utf-8")
