"""Editing the parts of an Office package."""

import zipfile
from collections.abc import Callable
from io import BytesIO

Parts = dict[str, bytes]


def edited(content: bytes, edit: Callable[[Parts], None]) -> bytes:
    with zipfile.ZipFile(BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    edit(parts)
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as target:
        for name, part in parts.items():
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED, compresslevel=3)
    return buffer.getvalue()


def replace_once(parts: Parts, name: str, old: str, new: str) -> None:
    if parts[name].count(old.encode()) != 1:
        raise RuntimeError(f"{name} does not hold {old} exactly once")
    parts[name] = parts[name].replace(old.encode(), new.encode())
