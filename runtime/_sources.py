"""A digest of a module's text and of all that it imports from seqbound.

Compiled code holds its callees and their constants, so an edit to any of these must change the cache's key.
Imports are found by their text, `from seqbound... import`, which is quicker than parsing each module.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r"^\s*from (seqbound[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# The layers lie side by side in the checkout, in its tree of links and in the wheel.
_LAYERS = Path(__file__).parent.parent


@cache
def source_digest(module: str) -> str | None:
    """None for a module that is not seqbound's, or whose text cannot be read."""
    digests: dict[str, str] = {}
    waiting = [module]
    try:
        while waiting:
            name = waiting.pop()
            if name not in digests:
                digests[name], imported = _scan(name)
                waiting += imported
    except OSError:
        return None
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


@cache
def _scan(module: str) -> tuple[str, list[str]]:
    """A digest of one module's text, and the modules that it imports."""
    path = _file(module)
    if path is None:
        raise FileNotFoundError(module)
    text = path.read_text(encoding="utf-8")
    imported = []
    for origin, names in _IMPORT.findall(text):
        imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    return hashlib.sha256(text.encode()).hexdigest(), list(filter(_file, imported))


@cache
def _file(module: str) -> Path | None:
    if not module.startswith("seqbound."):
        return None
    stem = _LAYERS.joinpath(*module.split(".")[1:])
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)
