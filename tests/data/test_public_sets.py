"""Fetching and finding the public sets. Every download goes to a server of the test's own, on loopback."""

import hashlib
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import pytest

from seqbound.data import _public_sets
from seqbound.problems import InputError
from support import public_data

CONTENT = " ".join(["1"] * 3 * 125 * 40).encode()


@pytest.fixture
def server(tmp_path, monkeypatch):
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

        def do_GET(self):
            requests.append(self.path)
            super().do_GET()

    root = tmp_path / "served"
    (root / "wt").mkdir(parents=True)
    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{http.server_port}"
        monkeypatch.setattr(_public_sets, "ORIGIN", address)
        monkeypatch.setenv("SEQBOUND_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("SEQBOUND_MIRROR", raising=False)
        yield SimpleNamespace(address=address, root=root, requests=requests, http=http)
        http.shutdown()


@pytest.fixture
def own_set(server, monkeypatch):
    """The server, with a file of our own in place of OR-Library's."""
    monkeypatch.delenv("SEQBOUND_DATA", raising=False)
    monkeypatch.setattr(
        _public_sets, "_checksums", lambda name: {"wt40.txt": hashlib.sha256(CONTENT).hexdigest()}
    )
    (server.root / "wt" / "wt40.txt").write_bytes(CONTENT)
    return server


def test_a_set_is_downloaded_once_and_comes_with_its_references(own_set):
    _public_sets.locate("orlib-wt")
    entries = _public_sets.load("orlib-wt")
    assert own_set.requests == ["/wt/wt40.txt"]
    assert (len(entries), entries[0].instance.name, entries[0].reference) == (125, "wt40-1", 913)


def test_a_damaged_cache_is_downloaded_again(own_set):
    cached = _public_sets.locate("orlib-wt") / "wt40.txt"
    cached.write_bytes(CONTENT[:100])
    _public_sets.locate("orlib-wt")
    assert cached.read_bytes() == CONTENT


def test_a_folder_that_denies_writing_is_found_out_before_any_download(own_set, monkeypatch):
    def deny(path, **_):
        raise PermissionError(path)

    monkeypatch.setattr("pathlib.Path.touch", deny)
    with pytest.raises(InputError, match=r"cannot be saved in .*SEQBOUND_CACHE"):
        _public_sets.locate("orlib-wt")
    assert not own_set.requests


def test_a_wrong_checksum_is_refused_and_not_kept(own_set, tmp_path):
    (own_set.root / "wt" / "wt40.txt").write_text("something else")
    with pytest.raises(InputError, match="wrong checksum"):
        _public_sets.locate("orlib-wt")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_without_the_file_or_the_server_it_says_how_to_point_at_a_folder(own_set):
    (own_set.root / "wt" / "wt40.txt").unlink()
    with pytest.raises(InputError, match=r"404.*data= or SEQBOUND_DATA"):
        _public_sets.locate("orlib-wt")
    own_set.http.shutdown()
    own_set.http.server_close()
    with pytest.raises(InputError, match=r"ConnectionError.*data= or SEQBOUND_DATA"):
        _public_sets.locate("orlib-wt")


def test_a_folder_takes_the_place_of_a_download(own_set, tmp_path, monkeypatch):
    assert _public_sets.locate("orlib-wt", own_set.root / "wt") == own_set.root / "wt"
    monkeypatch.setenv("SEQBOUND_DATA", str(own_set.root))
    assert _public_sets.locate("orlib-wt") == own_set.root / "wt"
    with pytest.raises(InputError, match=r"holds neither wt40\.txt"):
        _public_sets.locate("orlib-wt", tmp_path / "elsewhere")
    assert not own_set.requests


@pytest.mark.parametrize(("name", "remote", "count"), [("wtsds", "wtsds", 120), ("orlib-wt", "wt", 3)])
def test_the_shipped_checksums_are_those_of_the_real_files(server, name, remote, count):
    shutil.copytree(
        public_data(name), server.root / remote, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    folder = _public_sets.locate(name, mirror=server.address)
    assert len(list(folder.iterdir())) == len(server.requests) == count


@pytest.mark.parametrize(
    ("name", "count", "classes"),
    [("wtsds", 120, 12), ("orlib-wt", 375, 3), ("rubin", 32, 4), ("atsp", 19, 7)],
)
def test_every_public_instance_has_a_class_and_a_reference(name, count, classes):
    entries = _public_sets.load(name, public_data())
    assert sum(entry.reference is not None for entry in entries) == len(entries) == count
    assert len({entry.group for entry in entries}) == classes
