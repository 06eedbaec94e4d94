"""install, uninstall, doctor and build-addin, in a home folder made for the test."""

import sys
from pathlib import Path

import pytest
from pyopenvba.interpreter import VBARuntimeError

from tests.support.engine import Com
from xladdin.excel.addin import doctor, installation
from xladdin.excel.addin.build import build_addin
from xladdin.excel.addin.self_test import drive_excel


@pytest.fixture(autouse=True)
def without_pywin32(monkeypatch):
    """The probe runs as it is, but for the part that asks for a connection to Excel."""
    monkeypatch.setattr(doctor, "PROBE", doctor.PROBE.replace("e.name == 'excel' for e in xlwings.engines", "[1]"))


@pytest.mark.parametrize("system, folder", [("win32", "XLSTART"), ("darwin", "Startup.localized")])
def test_install_twice_check_and_uninstall_twice(qis4, machine, system, folder):
    home = machine(system)
    assert qis4("doctor")[0] == 2
    assert [qis4("install")[0] for _ in range(2)] == [0, 0]
    where = installation.places()
    assert folder in where.addin.parts and home in where.addin.parents
    assert installation.read_settings(where)[where.interpreter_key] == sys.executable
    status, out, _ = qis4("doctor")
    assert status == 0 and "FAIL" not in out
    assert "Removed" in qis4("uninstall")[1] and "not installed" in qis4("uninstall")[1]
    assert list(home.rglob("*qis4*")) == []


def test_an_accent_is_written_in_the_code_page_that_vba_reads(qis4, machine):
    machine("win32")
    qis4("install")
    assert "Zoë Müller".encode(installation.places().encoding) in installation.places().settings.read_bytes()


def test_an_addin_that_excel_holds_open(qis4, machine, monkeypatch):
    machine("win32")
    qis4("install")
    addin, opened = installation.places().addin, Path.open

    def locked(path, mode="r", *rest, **named):
        if path == addin and "+" in mode:
            raise PermissionError(13, "in use")
        return opened(path, mode, *rest, **named)

    monkeypatch.setattr(Path, "open", locked)
    assert qis4("install")[0] == 0
    addin.write_bytes(b"older")
    status, _, error = qis4("install")
    assert status == 2 and "Excel has it open" in error and addin.read_bytes() == b"older"


@pytest.mark.parametrize(
    "fault, words",
    [
        (lambda home, patch: next(home.rglob("xlwings64*")).unlink(), "DLL for 64-bit Excel"),
        (lambda home, patch: next(home.rglob("*.xlam")).write_bytes(b"PK"), "damaged"),
        (lambda home, patch: next(home.rglob("*.conf")).write_text('"INTERPRETER_WIN","gone.exe"', "ascii"), "moved"),
        (lambda home, patch: patch.setattr(doctor, "__version__", "99"), "built for release"),
        (lambda home, patch: patch.setattr(doctor, "xlwings_version", lambda: "9.9"), "built for xlwings"),
    ],
)
def test_the_doctor_names_the_fault_and_the_fix(qis4, machine, monkeypatch, fault, words):
    home = machine("win32")
    qis4("install")
    fault(home, monkeypatch)
    status, out, _ = qis4("doctor")
    assert status == 2 and any(words in line and "qis4 install" in line for line in out.splitlines() if "FAIL" in line)


def test_where_there_is_no_excel_the_addin_can_still_be_built(qis4, machine, tmp_path):
    machine("linux")
    assert "build-addin" in qis4("install")[2]
    assert qis4("build-addin", "-o", tmp_path / "qis4.xlam")[0] == 0
    assert (tmp_path / "qis4.xlam").read_bytes() == build_addin()


@pytest.mark.parametrize("platform", ["64-bit", "Mac"])
def test_the_self_test_passes_on_a_working_addin_and_fails_without_python(start_excel, tmp_path, platform, monkeypatch):
    excel, assign = start_excel(platform), Com.__setattr__

    def entering(cells, name, value):
        excel.enter_formula(cells, value) if name == "FormulaArray" else assign(cells, name, value)

    monkeypatch.setattr(Com, "__setattr__", entering)
    findings = list(drive_excel(excel.app, installation.places().addin, tmp_path))
    assert [str(finding) for finding in findings if not finding.passed] == [] and excel.messages == []
    assert len(findings) > (30 if platform == "64-bit" else 4)
    excel.fault = VBARuntimeError(462, "unavailable")
    assert "qis4 doctor" in list(drive_excel(excel.app, installation.places().addin, tmp_path))[1].detail
