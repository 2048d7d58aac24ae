"""Sets up .venv on first use, then runs the tests (`test`) or any seqbound command."""

import glob
import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# pyscipopt has no wheels for Windows on ARM.
TEST_EXTRAS = "[test,lint,dask]" if sysconfig.get_platform() == "win-arm64" else "[test,lint,dask,scip]"


def install(extras: str) -> None:
    """Install unless this was done for the same folder, dependencies and pins, and keep the links fresh."""
    stamp = ENVIRONMENT / f"installed{extras}"
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(bytes(ROOT) + recipe).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
        if not list(PYTHON.parent.glob("pip*")):
            venv.create(ENVIRONMENT, with_pip=True)
        # The pinned numpy has no wheels for later Pythons.
        pins = ["-c", "constraints.txt"] if sys.version_info < (3, 15) else []
        pip_install(*pins, "-e", f".{extras}")
        stamp.write_text(digest)
    elif not are_links_fresh():
        print("Source files were added, removed or replaced. Linking them again.", file=sys.stderr)
        pip_install("--no-deps", "-e", ".")


def pip_install(*arguments: str) -> None:
    # Strict mode builds the package as a tree of links under build/, which editors and mypy can follow.
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--config-settings", "editable_mode=strict"]
    if subprocess.call([*command, *arguments], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")


def are_links_fresh() -> bool:
    """Whether the tree links to every source file and no other. Replacing a file breaks a hard link."""
    import tomllib  # Older Pythons must get as far as the message in `main`.

    layout = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    patterns = layout["package-data"]["*"]
    sources = {
        Path(*package.split("."), file.relative_to(ROOT / folder)): file
        for package, folder in layout["package-dir"].items()
        for file in shipped_files(ROOT / folder, patterns)
    }
    return any(links_to(tree, sources, patterns) for tree in ROOT.glob("build/__editable__.seqbound-*"))


def links_to(tree: Path, sources: dict[Path, Path], patterns: list[str]) -> bool:
    links = {link.relative_to(tree) for link in shipped_files(tree / "seqbound", patterns)}
    return links == sources.keys() and all(
        (tree / link).exists() and (tree / link).samefile(sources[link]) for link in links
    )


def shipped_files(folder: Path, patterns: list[str]) -> list[Path]:
    # setuptools finds them with `glob` too, which leaves out hidden files.
    return [folder / name for each in patterns for name in glob.glob(each, root_dir=folder, recursive=True)]


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("seqbound needs Python 3.11 or later.")
    is_test = arguments[:1] == ["test"]
    install(TEST_EXTRAS if is_test else "")
    # Ctrl-C is for the command, which then prints its best schedule.
    signal.signal(signal.SIGINT, lambda *_: None)
    if is_test:
        parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        return subprocess.call([str(PYTHON), "-m", "pytest", *parallel, *arguments[1:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "seqbound", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
