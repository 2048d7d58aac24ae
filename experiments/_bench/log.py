"""The log: one JSON line for each run, appended as the run ends."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any

from seqbound.problems import InputError

FORMAT = 1

Record = dict[str, Any]

# What a run adds to its description, as it stands when the run fails.
NO_RESULT: Record = {
    "status": "error",
    "objective": None,
    "objective_source": None,
    "lower_bound": None,
    "bound_source": None,
    "gap": None,
    "runtime": None,
    "peak_memory": None,
    "error": None,
    "message": None,
    "versions": {},
    "history": [],
    "sequence": [],
}
_KEYS = {"format", "id", "instance", "instance_digest", "group", "label", "method", "options", *NO_RESULT}


def read_log(path: str | PathLike[str]) -> list[Record]:
    """The records of a log. Of a run that was tried again, the last one counts."""
    try:
        with Path(path).open("rb") as file:
            return list(_scan(file, path)[0].values())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@contextmanager
def appending(
    path: str | PathLike[str] | None,
) -> Iterator[tuple[dict[str, Record], Callable[[Record], None]]]:
    """The records so far by id, and a function that adds one. Without a path, nothing is kept."""
    if path is None:
        yield {}, lambda record: None
        return
    try:
        file = Path(path).open("a+b", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    with file:
        _lock(file, path)
        with Path(path).open("rb") as reader:
            records, whole_length = _scan(reader, path)
        file.truncate(whole_length)
        file.seek(max(0, whole_length - 1))
        if file.read(1) not in (b"", b"\n"):
            file.write(b"\n")
        yield records, lambda record: _append(file, path, record)


def _append(file: IO[bytes], path: object, record: Record) -> None:
    line = json.dumps(record).encode() + b"\n"
    try:
        while line:
            line = line[file.write(line) :]
        os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}; its whole lines are kept") from None


def _lock(file: IO[bytes], path: object) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{path}: another bench is writing to this log") from None
    except OSError:
        # Some network file systems have no locks.
        return


def _scan(file: IO[bytes], path: object) -> tuple[dict[str, Record], int]:
    """The records by id, and the file's length without a torn last line."""
    records: dict[str, Record] = {}
    length, damaged = 0, []
    for number, line in enumerate(file, 1):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if not line.endswith(b"\n") and (records or b'{"format": 1, "id"'.startswith(line[:18])):
                break
            if line.strip():
                damaged.append(number)
        else:
            _require_record(record, f"{path}: line {number}")
            records[record["id"]] = record
        length += len(line)
    if damaged and not records:
        raise InputError(f"{path}: line {damaged[0]} is not a record of a run, so this is no bench log")
    for number in damaged:
        logging.getLogger("seqbound").warning("%s: line %d is damaged, and is passed over", path, number)
    return records, length


def _require_record(record: object, place: str) -> None:
    if isinstance(record, dict) and record.get("format", FORMAT) != FORMAT:
        raise InputError(f"{place} has format {record['format']!r:.20}; this version reads format {FORMAT}")
    if not isinstance(record, dict) or not record.keys() >= _KEYS:
        raise InputError(f"{place} is not a record of a run, so this is no bench log")
