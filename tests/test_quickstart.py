"""quickstart.py notices when its tree of links no longer mirrors the source."""

import importlib.util
import os
from pathlib import Path

import pytest

LAYOUT = """
[tool.setuptools]
package-dir = {"seqbound" = "app", "seqbound.data" = "data"}
package-data = {"*" = ["**/*.py"]}
"""
TREE = "build/__editable__.seqbound-1-py3-none-any/seqbound"


def replace(path):
    path.unlink()
    path.touch()


CHANGES = {
    "nothing": (lambda root: None, True),
    "an edit": (lambda root: (root / "data/read.py").write_text("edited = True"), True),
    "a file that is not shipped": (lambda root: (root / "data/notes.txt").touch(), True),
    "a new file": (lambda root: (root / "data/write.py").touch(), False),
    "a removed file": (lambda root: (root / "data/read.py").unlink(), False),
    "a replaced file": (lambda root: replace(root / "data/read.py"), False),
    "no tree": (lambda root: (root / "build").rename(root / "gone"), False),
}


@pytest.mark.parametrize("change", CHANGES)
def test_hard_links_are_fresh_until_the_set_of_source_files_changes(change, tmp_path):
    spec = importlib.util.spec_from_file_location("quickstart", Path(__file__).parents[1] / "quickstart.py")
    quickstart = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(quickstart)
    quickstart.ROOT = tmp_path
    (tmp_path / "pyproject.toml").write_text(LAYOUT)
    for source, link in {"app/__init__.py": "__init__.py", "data/read.py": "data/read.py"}.items():
        (tmp_path / source).parent.mkdir()
        (tmp_path / source).touch()
        (tmp_path / TREE / link).parent.mkdir(parents=True)
        os.link(tmp_path / source, tmp_path / TREE / link)
    make, is_fresh = CHANGES[change]
    make(tmp_path)
    assert quickstart.are_links_fresh() == is_fresh
