"""Replacing a user's file: it stays theirs, stays private, and nobody's work on it is lost."""

import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.data import DATA as TEST_DATA
from tests.support.data import ROOT
from tests.support.qis4_books import DATA, values
from xladdin.books import files
from xladdin.books.files import Original, Revision, write_atomically
from xladdin.books.saved import SavedBook
from xladdin.data.refusal import Refusal

IS_ROOT = sys.platform == "linux" and os.geteuid() == 0


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes((TEST_DATA / "formats" / "qis4-2.xlsx").read_bytes())
    return path


def python(script, *arguments):
    return subprocess.Popen([sys.executable, "-c", script, *map(str, arguments)], cwd=ROOT, stdout=subprocess.DEVNULL)


def test_the_later_of_two_runs_does_not_undo_the_earlier(path):
    first, second = SavedBook(path), SavedBook(path)
    for value in (1.0, 2.0):
        first.write(DATA, (50, 9), [[value]])
        write_atomically(path, first.content())
    second.write(DATA, (51, 9), [[3.0]])
    with pytest.raises(Refusal, match="has changed it since"):
        write_atomically(path, second.content())
    assert values(path)[DATA]["I50"] == 2 and list(path.parent.iterdir()) == [path]


COUNT = """
import sys
from pathlib import Path
from xladdin.books.files import Original, Refusal, Revision, write_atomically
done = 0
while done < 25:
    try:
        original = Original.read(Path(sys.argv[1]))
        write_atomically(original.path, Revision.of(original, original.content + b"x"))
        done += 1
    except (Refusal, OSError):
        pass
"""


def test_processes_that_save_at_once_lose_nothing(tmp_path):
    (path := tmp_path / "tally").touch()
    assert [run.wait(120) for run in [python(COUNT, path) for _ in range(3)]] == [0, 0, 0]
    assert path.read_bytes() == b"x" * 75


def test_a_full_disk_leaves_the_file_as_it_was(path, monkeypatch):
    def full(handle):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(Refusal, match="No space left"):
        write_atomically(path, b"new")
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_a_locked_file_is_refused(path, monkeypatch):
    monkeypatch.setattr(files, "LOCK_SECONDS", 0.1)
    with files.system.lock(path), pytest.raises(Refusal, match="has locked it"):
        write_atomically(path, b"new")


if sys.platform == "linux":

    def identity(path):
        found = path.stat()
        return found.st_uid, found.st_gid, found.st_mode, {key: os.getxattr(path, key) for key in os.listxattr(path)}

    def test_owner_group_mode_attributes_and_links_stay(qis4, path):
        os.chown(path, *((1234, 5678) if IS_ROOT else (-1, os.getgroups()[-1])))
        path.chmod(0o660)
        os.setxattr(path, "user.team", b"reserving")
        (link := path.with_name("link.xlsx")).symlink_to(path)
        before = identity(path)
        assert qis4("evaluate", link, "--in-place", "--tail", "1.2")[0] == 0
        assert identity(path) == before and link.is_symlink() and values(path)[DATA]["Y44"] == 1.2

    def test_a_colleagues_file_stays_theirs(path, monkeypatch):
        def not_root(source, copy):
            raise PermissionError

        monkeypatch.setattr(files.system, "_copy_identity", not_root)
        before = path.stat().st_ino
        write_atomically(path, b"new")
        assert (path.stat().st_ino, path.read_bytes(), list(path.parent.iterdir())) == (before, b"new", [path])

    def test_a_file_that_only_its_owner_may_write_is_refused():
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "book.xlsx").write_bytes(b"old")
            path.parent.chmod(0o777)
            path.chmod(0o644 if IS_ROOT else 0o464)
            script = """
import os, sys, pathlib
from xladdin.books.files import Refusal, write_atomically
os.geteuid() or os.setuid(1234)
try:
    write_atomically(pathlib.Path(sys.argv[1]), b"new")
except Refusal as refusal:
    sys.exit(2 * ("read-only" in str(refusal)))
"""
            assert python(script, path).wait(60) == 2 and path.read_bytes() == b"old"

    def test_a_killed_run_leaves_nothing_for_others_to_read_and_the_next_clears_up(path):
        path.chmod(0o600)
        script = "import os, sys; from xladdin.cli import main; os.fsync = lambda _: os._exit(9); main(sys.argv[1:])"
        before = path.read_bytes()
        assert python(script, "evaluate", path, "--in-place").wait(120) == 9
        assert [stat.S_IMODE(each.stat().st_mode) for each in path.parent.iterdir()] == [0o600, 0o600]
        assert path.read_bytes() == before
        write_atomically(path, before)
        assert list(path.parent.iterdir()) == [path]

    def test_the_copy_of_a_private_workbook_is_private(path):
        path.chmod(0o400)
        write_atomically(copy := path.with_name("copy.xlsx"), Revision.of(Original.read(path), b"new"))
        assert stat.S_IMODE(copy.stat().st_mode) == 0o600
