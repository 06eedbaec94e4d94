"""LibreOffice recalculates the audit's formulas from scratch, and they agree with our results."""

import openpyxl
import pytest

from tests.support.data import case
from tests.support.office import convert
from tests.support.qis4_books import CASES, DATA, as_cells, edit, foreign_book, made_up_rows, values
from xladdin.cli import main

ODD = {
    "zeros": [[100, 150, 175, 185, 188], [0, 168, 194, 207], [0, 0, 0], [130, 200], [0]],
    "hole-and-negatives": [[100, 150, 175, 185], [110, None, 194, 190], [-20, -30, -35], [130, 200], [140]],
    "falling": [[200, 190, 185], [220, 205], [240]],
    "two": [[100, 150], [200]],
    "thirty": made_up_rows(30),
}
CHANGES = {"amount": {"C6": 127971}, "tail": {"B19": 1.05}, "rate": {"B24": 0.04}, "curve": {"F30": 0.05}}


@pytest.fixture(scope="module")
def audits(tmp_path_factory):
    """{name: (as we wrote it, as LibreOffice recalculated it)}"""
    folder = tmp_path_factory.mktemp("audit")
    typed = {name: case(f"qis4/{name}")["typed"] for name in CASES}
    typed |= {name: {DATA: as_cells(rows) | {"Z45": 0}} for name, rows in ODD.items()}
    paths = {name: folder / f"{name}.xlsx" for name in [*typed, *CHANGES]}
    for name, cells in typed.items():
        assert main(["audit", str(foreign_book(folder / "book.xlsx", cells)), "-o", str(paths[name])]) == 0
    for name, cells in CHANGES.items():
        paths[name].write_bytes(paths["guide-example"].read_bytes())
        edit(paths[name], {"inputs": cells})
    return dict(zip(paths, zip(paths.values(), convert(paths.values(), folder / "saved"), strict=True), strict=True))


def compared(path):
    """{label: (the formulas' figure, ours)}"""
    book = openpyxl.load_workbook(path, data_only=True)
    rows = [row for name in ("summary", "comparison") for row in book[name].iter_rows(max_col=5, values_only=True)]
    return {row[0]: row[1:3] for row in rows if row[4] in ("agrees", "DIFFERS")}


@pytest.mark.parametrize("name", [*CASES, *ODD])
def test_every_figure_agrees(audits, name):
    for path in audits[name]:
        figures, summary = compared(path), values(path)["summary"]
        assert (summary["B6"], summary["B7"]) == (len(figures), 0) and len(figures) > 100
        for label, (formulas, ours) in figures.items():
            assert formulas == (ours if ours == "n/a" else pytest.approx(ours, rel=1e-9, abs=1e-7)), label


@pytest.mark.parametrize("name", CASES)
def test_the_formulas_give_the_independent_programs_figures(audits, name):
    figures, expected = compared(audits[name][1]), case(f"qis4/{name}")["computed"][DATA]
    labels = {"J44": "Reserve without tail", "U44": "Standard error with tail", "T46": "Quantile with tail"}
    assert [figures[label][0] for label in labels.values()] == pytest.approx(
        [expected[cell] for cell in labels], rel=1e-9
    )


@pytest.mark.parametrize("name", CHANGES)
def test_a_changed_input_shows_as_a_difference(audits, name):
    assert values(audits[name][1])["summary"]["B7"] > 0


def test_the_steps_hold_formulas_and_no_pasted_figure(audits):
    book = openpyxl.load_workbook(audits["guide-example"][0])
    for sheet in book.worksheets[3:]:
        figures = [
            cell for row in sheet.iter_rows(min_col=2) for cell in row if cell.value is not None and not cell.font.b
        ]
        assert figures and all(cell.data_type == "f" and "QIS4" not in cell.value for cell in figures)
