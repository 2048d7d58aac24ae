"""The Python samples of the README and the manual run, each page from top to bottom."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {
    str(page.relative_to(ROOT)): samples
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    # test_course.py runs the notebooks.
    if page.parent.name != "course"
    and (samples := re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S))
}


def test_samples_are_found():
    assert "README.md" in PAGES


@pytest.mark.parametrize("page", PAGES)
def test_the_samples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {"__name__": "__main__"}
    for sample in PAGES[page]:
        exec(compile(sample, page, "exec"), names)
    assert "seqbound" in names, "the samples never import seqbound"
