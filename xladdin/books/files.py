"""Writing a file whole or not at all."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from ..data.refusal import Refusal


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then swap. A file that is read-only or open in Excel is refused and left as it is."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        _check_writable(path, target)
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except PermissionError:
        raise Refusal(
            f"Cannot write {path}: it is open in another program, or you may not write there. Close it, or choose "
            "another name."
        ) from None
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}. Choose another name or folder.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _check_writable(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise Refusal(f"Cannot write {path}: its folder does not exist. Create it, or choose another.")
    if not target.is_file():
        return
    if not target.stat().st_mode & 0o222:
        raise Refusal(f"Cannot write {path}: it is read-only. Make it writable, or choose another name.")
    # Only Windows stops the swap itself. Elsewhere the open copy would later be saved over ours.
    for lock in (f"~${target.name}", f".~lock.{target.name}#"):
        if target.with_name(lock).exists():
            raise Refusal(
                f"Cannot write {path}: it is open in Excel or LibreOffice. Close it, or choose another name. "
                f"If it is not open, delete the leftover file {lock} beside it."
            )
