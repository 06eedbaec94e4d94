"""The installed `qis4` command on Windows."""

import json
import re
import shutil

import openpyxl
import pytest

from tests.support.data import ROOT, case
from tests.support.filing import by_hand
from tests.support.qis4_books import DATA
from tests.windows.wine import PROGRAMS, USER

GUIDE = case("qis4/guide-example")["computed"][DATA]


def test_the_demo_gives_the_guides_figures(wine):
    printed = wine.qis4("demo", "-o", "démo 1.xlsm")
    assert "14,546,730" in printed and "3,728,870" in printed
    sheet = openpyxl.load_workbook(wine.home / "démo 1.xlsm", data_only=True)[DATA]
    assert {cell: sheet[cell].value for cell in GUIDE} == pytest.approx(GUIDE, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("kind", [[], ["--calculator"]], ids=["qis4", "calculator"])
def test_an_evaluation_in_place_gives_what_it_does_on_linux(wine, qis4, tmp_path, kind):
    (folder := wine.home / f"Réserves {tmp_path.name}").mkdir()
    assert qis4("new", here := tmp_path / "année 2024.xlsx", "--example", *kind)[0] == 0
    there = folder / here.name
    shutil.copy(here, there)
    before = there.read_bytes()
    found = json.loads(wine.qis4("evaluate", there, "--in-place", "--json"))
    wanted = json.loads(qis4("evaluate", here, "--in-place", "--json")[1])
    assert found["reserve"] == pytest.approx(wanted["reserve"], rel=1e-9)
    assert there.read_bytes() != before and list(folder.iterdir()) == [there]
    assert numbers(there) == pytest.approx(numbers(here), rel=1e-7, abs=1e-7)


def numbers(path):
    sheets = [sheet for sheet in openpyxl.load_workbook(path, data_only=True) if sheet.sheet_state == "visible"]
    cells = ((sheet.title, cell) for sheet in sheets for cell in sheet._cells.values())
    return {(name, cell.coordinate): cell.value for name, cell in cells if isinstance(cell.value, int | float)}


def test_a_changed_review_is_evaluated_in_place_and_filed(wine, qis4):
    review = by_hand(wine.home / "revue à date.xlsx").type("Motor", paid_tail=1.1).save()
    # The ultimates are 150, 300 and 900 before the tail, and 650 has been paid.
    assert json.loads(wine.qis4("evaluate", review, "--in-place", "--json"))["reserve"] == pytest.approx(835)
    found = json.loads(wine.qis4("provisions", review, "-o", "dépôt.xlsx", "--json"))
    wanted = json.loads(qis4("provisions", review, "--json")[1])
    assert found["technical_provisions"] == pytest.approx(wanted["technical_provisions"], rel=1e-9)
    assert "S.17.01" in openpyxl.load_workbook(wine.home / "dépôt.xlsx")


def test_a_workbook_that_another_program_holds_is_refused_and_kept(wine, qis4):
    assert qis4("new", path := wine.home / "held.xlsx", "--example")[0] == 0
    before, files = path.read_bytes(), set(wine.home.iterdir())
    assert "Cannot write held.xlsx" in wine.python(PROGRAMS, "evaluate_while_held", "held.xlsx", status=2)
    assert path.read_bytes() == before and set(wine.home.iterdir()) == files


def test_install_and_doctor_as_the_manual_spells_them_then_uninstall(wine):
    page = (ROOT / "docs" / "install.md").read_text(encoding="utf-8")
    install, doctor = re.findall(r"`(\.\\qis4\\Scripts\\qis4 \w+)`", page)
    addin, settings = wine.home / "AppData/Roaming/Microsoft/Excel/XLSTART/qis4.xlam", wine.home / ".qis4/qis4.conf"
    wine.run("cmd", "/c", *install.split())
    assert addin.is_file() and f"\\{USER}\\qis4\\Scripts\\python.exe" in settings.read_text(encoding="cp1252")
    printed = wine.run("cmd", "/c", *doctor.split())
    assert "pass  A call through the DLL" in printed and "All checks passed" in printed
    assert wine.qis4("uninstall").count("Removed") == 2 and not addin.exists() and not settings.parent.exists()


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("xlwings64-*.dll", "no DLL", "could not run Python"),
        ("Lib/site-packages/xladdin/excel/windows.py", "\nxlwings = 1 / 0\n", "last words: ZeroDivisionError"),
    ],
    ids=["DLL", "server"],
)
def test_the_doctor_finds_what_only_a_call_shows(installed, file, content, words):
    (path,) = installed.venv.glob(file)
    whole = path.read_bytes()
    try:
        path.write_bytes(whole.partition(b"xlwings = ")[0] * (path.suffix == ".py") + content.encode())
        printed = installed.qis4("doctor", status=2)
    finally:
        path.write_bytes(whole)
    (failure,) = (line for line in printed.splitlines() if line.startswith("FAIL"))
    assert words in failure and re.search(r'--force-reinstall "Z:\\.*xladdin-.*\.whl"', failure)
