"""Locking and replacing a file on Linux and macOS."""

import ctypes
import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

assert sys.platform != "win32"

COPYFILE_ACL, COPYFILE_XATTR = 1, 4


@contextmanager
def lock(target: Path) -> Iterator[None]:
    """Raises `BlockingIOError` while another holds it. The system releases it if we are killed."""
    import fcntl

    with target.open("r+b") as file:
        try:
            # Programs use either of two kinds of lock, and on Linux neither sees the other.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.lockf(file, fcntl.LOCK_UN)
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error is that of a file system without locks.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise BlockingIOError from None
        if not os.path.samestat(os.fstat(file.fileno()), target.stat()):
            raise BlockingIOError  # the last holder has just swapped the file
        yield


def keep_private(temporary: Path, target: Path) -> None:
    """Its mode has already seen to that."""


def swap(temporary: Path, target: Path) -> None:
    try:
        _copy_identity(target, temporary)
    except OSError:
        # Only root may give a file away, so a colleague's file keeps its owner only by being written into.
        _overwrite(target, temporary.read_bytes())
    else:
        temporary.replace(target)


def _copy_identity(source: Path, copy: Path) -> None:
    wanted, present = source.stat(), copy.stat()
    if (wanted.st_uid, wanted.st_gid) != (present.st_uid, present.st_gid):
        os.chown(copy, wanted.st_uid, wanted.st_gid)
    _copy_attributes(source, copy)
    if wanted.st_mode != copy.stat().st_mode:
        copy.chmod(stat.S_IMODE(wanted.st_mode))


def _copy_attributes(source: Path, copy: Path) -> None:
    """Extended attributes, and with them the access control list."""
    if sys.platform == "darwin":
        library = ctypes.CDLL(None, use_errno=True)
        if library.copyfile(bytes(source), bytes(copy), None, COPYFILE_ACL | COPYFILE_XATTR) < 0:
            raise OSError(ctypes.get_errno(), "its attributes cannot be copied")
    elif sys.platform == "linux":
        wanted, inherited = _attributes(source), _attributes(copy)
        for name in inherited.keys() - wanted.keys():
            os.removexattr(copy, name)
        for name, value in wanted.items() - inherited.items():
            os.setxattr(copy, name, value)


if sys.platform == "linux":

    def _attributes(path: Path) -> dict[str, bytes]:
        try:
            return {name: os.getxattr(path, name) for name in os.listxattr(path)}
        except OSError as error:
            if error.errno == errno.ENOTSUP:
                return {}
            raise


def _overwrite(target: Path, content: bytes) -> None:
    """The whole new content stands beside the file meanwhile, and a failure puts the old back."""
    before = target.read_bytes()
    with target.open("r+b", buffering=0) as file:
        try:
            _put(file, content)
        except BaseException:
            _put(file, before)
            raise


def _put(file: BinaryIO, content: bytes) -> None:
    file.seek(0)
    while content:
        content = content[file.write(content) :]
    file.truncate()
    os.fsync(file.fileno())
