"""On macOS a new workbook is a file of ours, which must never cost the user any work."""

import os
from pathlib import Path
from unittest.mock import Mock

import pytest

from xladdin.excel.new_books import open_new


def opened(content=b"report"):
    app = Mock()
    open_new(app, content, "QIS4 mack")
    return Path(app.books.open.call_args.args[0])


def saved_over(path):
    path.chmod(0o600)
    path.write_bytes(b"the user's work")


@pytest.mark.parametrize(
    ("use", "is_old", "stays"),
    [
        (lambda path: None, True, False),
        (lambda path: path.with_name(".DS_Store").touch(), True, False),
        (lambda path: None, False, True),
        (saved_over, True, True),
        (lambda path: path.with_name("saved as.xlsx").write_bytes(b"report"), True, True),
        (lambda path: path.with_name(f"~${path.name}").touch(), True, True),
    ],
)
def test_only_an_old_file_that_is_just_as_we_wrote_it_is_removed(machine, use, is_old, stays):
    machine("darwin")
    path = opened()
    assert not path.stat().st_mode & 0o222
    use(path)
    before = set(path.parent.iterdir())
    if is_old:
        os.utime(path.parent, (1e9, 1e9))
    opened(b"another")
    assert set(path.parent.iterdir()) == before if stays else not path.parent.exists()


def test_a_folder_that_does_not_say_what_it_held_stays(machine):
    machine("darwin")
    folder = opened().parent.with_name("tmpab12cd34")
    folder.mkdir()
    (folder / "QIS4 mack 10.00.00.xlsx").write_bytes(b"perhaps saved")
    os.utime(folder, (1e9, 1e9))
    opened()
    assert len(list(folder.iterdir())) == 1
