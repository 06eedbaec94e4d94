"""The functions and the macros through xlwings' real DLL, COM server and Windows engine."""

import json

import pytest

from tests.support.data import case
from tests.support.qis4_books import DATA
from tests.windows.wine import PROGRAMS
from xladdin.excel.addin.samples import samples
from xladdin.excel.addin.self_test import SelfTest
from xladdin.excel.functions import all_functions

SAMPLES = {sample.function.name: sample for sample in samples()}
NOT_AVAILABLE = -2146826246
"""#N/A as COM delivers it."""


def packed(grid):
    """An argument as Qis4Cells.bas sends it."""
    if grid is None:
        return ["value", ""]
    values = grid.rows if len(grid.rows) > 1 or len(grid.rows[0]) > 1 else grid.rows[0][0]
    return ["range", grid.sheet, grid.top, grid.left, values, values, ""]


@pytest.fixture(scope="module")
def replies(wine):
    calls = {name: [name, *map(packed, sample.in_order)] for name, sample in SAMPLES.items()}
    rows = [[100.0, NOT_AVAILABLE, 165.0], [200.0, 300.0, None], [400.0, None, None]]
    name, _, *others = calls["QIS4_TOTAL_RESERVE"]
    calls["error cell"] = [name, ["range", "Données", 1, 1, rows, "", ""], *others]
    (wine.home / "calls.json").write_text(json.dumps(calls), encoding="utf-8")
    wine.qis4("install")
    wine.python(PROGRAMS, "call_functions", "calls.json", "replies.json")
    return json.loads((wine.home / "replies.json").read_bytes())


def test_no_function_is_forgotten():
    assert set(SAMPLES) == {function.name for function in all_functions()}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_function_gives_what_it_does_on_linux(replies, name):
    """With other builds of numpy and scipy, whose optimisers stop at slightly different points."""
    rows = SAMPLES[name].rows()
    cells = ["#N/A" if cell is None else cell for row in rows for cell in row]
    assert replies[name][1:3] == [len(rows), len(rows[0])], replies[name][0]
    assert replies[name][3:] == [pytest.approx(c, rel=1e-6, abs=1e-9) if isinstance(c, float) else c for c in cells]


def test_the_guides_figures(replies):
    guide = case("qis4/guide-example")["computed"][DATA]
    for name, cell in (("TOTAL_RESERVE", "J44"), ("TOTAL_ERROR", "K44"), ("TOTAL_RESERVE_WITH_TAIL", "T44")):
        assert replies[f"QIS4_{name}"] == ["", 1, 1, pytest.approx(guide[cell], rel=1e-9)]


def test_an_error_cell_is_refused_by_its_address(replies):
    reason, *shape = replies["error cell"]
    assert shape == [0, 0] and "'Données'!B1" in reason and "#N/A" in reason


def test_the_self_test_passes_on_a_com_double_of_excel(installed):
    subjects = {subject for subject, _ in SelfTest(None, None, None).steps()}
    printed = installed.python(PROGRAMS, "doctor_in_excel", seconds=1200)
    assert {f"pass  {subject}" for subject in subjects} <= set(printed.splitlines())
    assert "Started:" in printed and "tasklist" not in printed and "taskkill" not in printed
    assert "Dialogs: []" in printed and installed.programs_left() == []
