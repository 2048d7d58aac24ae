"""JSON text to documents and instances, and back."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from seqbound.problems import PROBLEMS, InputError, Instance, from_dict
from seqbound.problems._errors import unknown

FORMAT = 1


def parse(text: str) -> Any:
    try:
        return json.loads(text, parse_float=_exact_float, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is truncated" if is_cut else error.msg.lower()
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(
            "not valid JSON: it is nested too deeply, or has a number that would overflow"
        ) from None


def _exact_float(text: str) -> float | Decimal:
    """A float where that is the number as written, since floats are much faster."""
    value = float(text)
    is_short = len(text) < 16 and "e" not in text.lower()
    return value if is_short or Decimal(repr(value)) == Decimal(text) else Decimal(text)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key in document if keys.count(key) > 1)
        place = f"job {document['id']!r}: " if "id" in document else ""
        raise InputError(f"{place}the key {twice!r} appears twice")
    return document


def require_format(document: Mapping[str, Any]) -> None:
    version = document.get("format")
    if version is None:
        raise InputError(f"the key 'format' is missing; add \"format\": {FORMAT}")
    if version != FORMAT or version is True:
        raise InputError(
            f"format: {version!r:.20} is not known; this version of seqbound reads format {FORMAT}"
        )


def instance_from(document: Any) -> Instance:
    if not isinstance(document, Mapping):
        raise InputError("expected a JSON object with the keys 'format', 'problem' and 'jobs'")
    if "jobs" not in document and "sequence" in document:
        raise InputError("this is a result, not an instance")
    require_format(document)
    problem = document.get("problem")
    if not isinstance(problem, str):
        raise InputError(f"the key 'problem' must name one of {', '.join(PROBLEMS)}")
    if problem not in PROBLEMS:
        raise unknown("problem", problem, PROBLEMS)
    return from_dict(problem, document)


def dumps(value: Any, indent: str = "") -> str:
    """JSON with one job, schedule row or matrix row a line."""
    inner = indent + " "
    if isinstance(value, dict) and value and (not indent or "matrix" in value):
        lines = [f"{inner}{json.dumps(key)}: {dumps(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        lines = [inner + json.dumps(item, allow_nan=False) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
