"""Locking and replacing a file on Windows."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

assert sys.platform == "win32"

OWNER, GROUP, ACCESS_LIST = 1, 2, 4
IGNORE_MERGE_ERRORS = 2
NOT_SUPPORTED = (1, 50, 87)
"""What ReplaceFileW answers on drives that cannot do it."""


@contextmanager
def lock(target: Path) -> Iterator[None]:
    """Raises `BlockingIOError` while another holds it. Windows deletes the lock's file even if we are killed."""
    marker = target.with_name(f".{target.name[:50]}.lock")
    try:
        handle = os.open(marker, os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY)
    except FileExistsError:
        raise BlockingIOError from None
    try:
        # This fails if the access list forbids writing, or a program has the file open.
        target.open("r+b").close()
        yield
    finally:
        os.close(handle)


def keep_private(temporary: Path, target: Path) -> None:
    """Give the still empty file the target's access list in place of the folder's, and its owner if we may."""
    security, size = ctypes.WinDLL("advapi32"), ctypes.c_ulong()
    security.GetFileSecurityW(str(target), OWNER | GROUP | ACCESS_LIST, None, 0, ctypes.byref(size))
    descriptor = ctypes.create_string_buffer(size.value)
    # Drives without access lists fail here, and have nothing to keep.
    if security.GetFileSecurityW(str(target), OWNER | GROUP | ACCESS_LIST, descriptor, size, ctypes.byref(size)):
        for part in (ACCESS_LIST, GROUP, OWNER):
            security.SetFileSecurityW(str(temporary), part, descriptor)


def swap(temporary: Path, target: Path) -> None:
    """ReplaceFileW keeps the access list, the named streams, encryption and the time of creation."""
    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    if kernel.ReplaceFileW(str(target), str(temporary), None, IGNORE_MERGE_ERRORS, None, None):
        return
    error = ctypes.get_last_error()
    # It can fail after it has taken the old file away.
    if error not in NOT_SUPPORTED and target.exists():
        raise ctypes.WinError(error)
    temporary.replace(target)
