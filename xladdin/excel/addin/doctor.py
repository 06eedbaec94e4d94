"""What can be wrong with an installation, each with its fix."""

import re
import subprocess
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from ...version import __version__
from .build import addin_modules
from .installation import SCRIPT_NAME, Places, read_settings
from .stubs import stub
from .xlwings_vba import xlwings_version

INSTALL = "Close Excel and run `qis4 install`."
REINSTALL = "Run `pip install --force-reinstall xladdin`, then `qis4 install`."
PROBE = (
    "import os, xlwings, xladdin, xladdin.excel.macros; "
    "print(xladdin.__version__, xlwings.__version__, any(e.name == 'excel' for e in xlwings.engines), flush=True); "
    "os._exit(0)"
)
"""It leaves without xlwings' exit hooks, which would disturb a running Excel."""


@dataclass(frozen=True)
class Finding:
    subject: str
    passed: bool
    detail: str = ""

    def __str__(self) -> str:
        return f"{'pass' if self.passed else 'FAIL'}  {self.subject}{': ' if self.detail else ''}{self.detail}"


def examine(where: Places) -> Iterator[Finding]:
    yield _addin(where.addin)
    if where.script:
        is_current = where.script.is_file() and where.script.read_bytes() == stub(SCRIPT_NAME).encode()
        yield _finding("AppleScript", where.script, "" if is_current else f"is missing or out of date. {INSTALL}")
    try:
        settings = read_settings(where)
        interpreter = Path(settings[where.interpreter_key])
    except (OSError, KeyError):
        yield _finding("Settings", where.settings, f"is missing or names no Python. {INSTALL}")
        return
    yield _finding("Settings", where.settings, "")
    yield _finding("Python", interpreter, _python_fault(interpreter))
    if where.is_windows:
        for bits in (64, 32):
            dll = Path(settings.get("DLL_FOLDER", "")) / f"xlwings{bits}-{xlwings_version()}.dll"
            yield _finding(f"DLL for {bits}-bit Excel", dll, "" if dll.is_file() else f"is missing. {REINSTALL}")


def _finding(subject: str, path: Path, fault: str) -> Finding:
    return Finding(subject, not fault, f"{path} {fault}".strip())


def _addin(path: Path) -> Finding:
    if not path.is_file():
        return _finding("Add-in", path, f"is missing. {INSTALL}")
    try:
        with ExcelFile(path) as addin:
            modules = addin.vba_modules()
    except (PyOpenVBAError, zipfile.BadZipFile, OSError, LookupError, ValueError):
        return _finding("Add-in", path, f"is damaged or cannot be read. {INSTALL}")
    source = "\n".join(modules.values())
    for constant, product, wanted in (
        ("ADDIN_RELEASE", "release", __version__),
        ("XLWINGS_VERSION", "xlwings", xlwings_version()),
    ):
        built = re.search(rf'Const {constant} As String = "([^"]*)"', source)
        if not built or built[1] != wanted:
            fault = f"was built for {product} {built[1] if built else 'unknown'}, but this is {wanted}. {INSTALL}"
            return _finding("Add-in", path, fault)
    # Signing the add-in in the VBA editor may change case and spacing.
    if any(_words(modules.get(name, "")) != _words(wanted) for name, wanted in addin_modules().items()):
        return _finding("Add-in", path, f"differs from the one that this release builds. {INSTALL}")
    return _finding("Add-in", path, "")


def _words(source: str) -> list[str]:
    return re.sub(r"(?m)^Attribute .*$", "", source).casefold().split()


def _python_fault(interpreter: Path) -> str:
    if not interpreter.is_file():
        return f"is missing: it was moved or deleted. {INSTALL}"
    try:
        probe = subprocess.run(
            [str(interpreter), "-P", "-c", PROBE], capture_output=True, encoding="utf-8", errors="replace", timeout=180
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"does not start ({error}). Ask your IT department to allow it."
    words = probe.stdout.split()[-3:]
    if probe.returncode or len(words) != 3:
        return (
            f"cannot load the add-in's code ({(probe.stderr.strip().splitlines() or ['no output'])[-1]}). {REINSTALL}"
        )
    if words[:2] != [__version__, xlwings_version()]:
        return (
            f"has release {words[0]} with xlwings {words[1]}, but this command is {__version__} with xlwings "
            f"{xlwings_version()}. {INSTALL}"
        )
    return "" if words[2] == "True" else f"cannot talk to Excel: pywin32 or appscript is broken. {REINSTALL}"
