"""Workbooks after a user or another program has had them. The figures are those of the guide's example."""

import json
import re
from xml.etree.ElementTree import canonicalize

import openpyxl
import pytest

from tests.support.data import DATA as TEST_DATA
from tests.support.data import case
from tests.support.edits import Edit
from tests.support.engine import caller_book
from tests.support.office import convert
from tests.support.packages import parts
from tests.support.qis4_books import DATA, assert_matches, edit, our_book, values
from tests.support.validator import assert_valid
from xladdin.books.book import Formula
from xladdin.books.saved import SavedBook
from xladdin.reading.grid import position
from xladdin.workbooks import kinds
from xladdin.workbooks.calculator.layout import SLOTS
from xladdin.workbooks.calculator.settings import ROW_OF

FLOWS = "future cashflows"


@pytest.fixture
def copy(tmp_path):
    def make(name, folder="edited"):
        (path := tmp_path / f"{name}.xlsx").write_bytes((TEST_DATA / folder / path.name).read_bytes())
        return path

    return make


@pytest.fixture
def run(qis4, tmp_path):
    """Evaluate in place, see that the file is as valid as it was, and return the figures."""

    def evaluate(path, *options):
        (before := tmp_path / "before.xlsx").write_bytes(path.read_bytes())
        status, out, error = qis4("evaluate", path, "--in-place", "--json", *options)
        assert status == 0, error
        assert_valid(path, before)
        return json.loads(out)

    return evaluate


def test_a_deleted_column_is_refused_by_every_command_until_it_is_put_back(qis4, run, copy, tmp_path):
    before = (path := copy("column-deleted")).read_bytes()
    for words in (
        ["evaluate", path, "--in-place"],
        ["evaluate", path, "--in-place", "--tail", "1.2"],
        ["cleanup", path, "--in-place"],
        ["run", "mack", path],
        ["audit", path, "-o", tmp_path / "audit.xlsx"],
    ):
        status, _, error = qis4(*words)
        assert status == 2 and error.startswith("'cumulative data'!V42 ") and "column V, insert a column" in error
    assert path.read_bytes() == before
    assert round(run(Edit(DATA, "columns", 22, 1).on_file(path))["reserve_with_tail"]) == 15_805_998


def test_a_fitted_tail_that_a_refused_run_left_behind_is_not_external(run, copy):
    assert round(run(path := copy("inserted-refused-undone"))["discounted"]) == 14_454_814
    assert_matches(path, "guide-example")


def test_a_row_inserted_on_results_is_followed(qis4, run, copy, tmp_path):
    run(path := copy("results-row-inserted"), "--tail", "1.2")
    qis4("demo", "-o", fresh := tmp_path / "fresh.xlsx")
    run(fresh, "--tail", "1.2")
    found, wanted = (
        [value for value in values(book)["results"].values() if not str(value).startswith("Evaluated")]
        for book in (path, fresh)
    )
    assert found == [value if isinstance(value, str) else pytest.approx(value) for value in wanted]
    sheet = openpyxl.load_workbook(path)["results"]
    (tail,) = (row[1] for row in sheet.iter_rows(max_col=2) if row[0].value == "Tail factor")
    assert (tail.row, tail.value, tail.number_format) == (12, 1.2, "#,##0.0000")
    assert sum(cell.data_type == "f" for cell in sheet["A"]) == 1


def test_inputs_that_are_linked_to_an_option_follow_it(run, copy):
    path = copy("linked-options")
    for options in (["--rate", "6%", "--percentile", "99.5"], []):
        result = run(path, *options)
        assert (round(result["discounted"]), round(result["quantile_with_tail"])) == (14_071_742, 28_652_348)
    assert (values(path)[FLOWS]["C3"], values(path, formulas=True)[FLOWS]["C3"]) == (0.06, "=$B$1")


def test_placeholders_are_calculated(run, copy):
    path = copy("uncalculated-rates")
    rate = values(path)["src"]["H1"]
    result = run(path)
    assert (
        rate > 0
        and result["discounted"] == run(path, "--curve", f"{rate},{rate}")["discounted"] < result["reserve_with_tail"]
    )


def test_prefixed_xml_stays_valid(run, copy):
    result = run(path := copy("prefixed-xml"))
    assert values(path)[DATA]["J44"] == result["reserve"] and run(path) == result


def test_a_filtered_series_stays_filtered(run, copy):
    def chart(path):
        return canonicalize(re.sub(rb"<c:(num|str)Cache>.*?</c:\1Cache>", b"", parts(path)["xl/charts/chart1.xml"]))

    before = chart(path := copy("chart-filter"))
    run(path, "--tail", "1.2")
    assert "filteredBarSeries" in before and chart(path) == before
    assert b"52724.1" not in parts(path)["xl/charts/chart1.xml"]


def test_a_shared_formula_outlives_its_first_cell(qis4, copy):
    assert qis4("cleanup", path := copy("shared-formula"), "--in-place")[0] == 0
    assert_valid(path)
    assert [values(path, formulas=True)[DATA].get(cell) for cell in ("AF23", "AG23", "AH23")] == [
        None,
        "=C23*2",
        "=D23*2",
    ]
    assert values(path)[DATA]["AG23"] == 0


def test_dates_since_1904_raise_no_banner(run, copy, tmp_path):
    run(path := copy("dates-1904"))
    book = openpyxl.load_workbook(calculator := copy("calculator-2", "formats"))
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.save(calculator)
    run(calculator)
    found = [values(each)["results"].get("A3", "") for each in convert([path, calculator], tmp_path / "office")]
    assert [text[:9] for text in found] == ["", "Evaluated"]


@pytest.mark.parametrize(
    "edit", [Edit("parameters", axis, 3, count) for axis in ("rows", "columns") for count in (1, -1)]
)
def test_predefined_factors_that_have_moved(qis4, copy, edit):
    status, _, error = qis4("evaluate", edit.on_file(copy("qis4-1", "formats")))
    assert status == 2 and error.startswith("'parameters'!")


def test_a_refusal_in_excel_changes_nothing(copy):
    book = caller_book(copy("column-deleted"))
    for action in (kinds.refresh, kinds.clear_results, kinds.clean_up):
        with pytest.raises(ValueError, match="'cumulative data'!V42"):
            action(book.live())
    assert {call[0] for call in book.calls} == {"read"}


def test_sheets_that_were_copied_and_reordered(run, copy):
    path = copy("qis4-1", "formats")
    book = openpyxl.load_workbook(path)
    book.copy_worksheet(book[DATA]).title = "last year"
    book.move_sheet("results", -2)
    book.save(path)
    run(path)
    assert_matches(path, "predefined-factors")


def test_an_older_copy_of_the_sheet_brings_results_that_are_not_taken_for_data(qis4, run, tmp_path):
    run(path := our_book(tmp_path / "book.xlsx", case("qis4/trapezium")["typed"]))
    older = values(path)[DATA]
    run(edit(path, {DATA: {"Y44": 1.2}}))
    status, _, error = qis4("evaluate", edit(path, {DATA: older}))
    assert status == 2 and "may be the ultimate of an earlier run" in error


def test_cleanup_takes_the_calculators_charts_away(qis4, tmp_path):
    qis4("new", path := tmp_path / "book.xlsx", "--calculator", "--example")
    assert qis4("cleanup", path, "--in-place")[0] == 0
    assert not [name for name, part in parts(path).items() if "charts/chart" in name and b"<c:v>1." in part]
    assert_valid(path)


def test_an_own_factor_that_reads_the_ratios_takes_this_runs(run, copy):
    book = SavedBook(path := copy("calculator-2", "formats"))
    kinds.clean_up(book)
    for name, value in {
        "source": "own triangle",
        "valuation": None,
        "inflation": "ignored",
        "discounting": "none",
    }.items():
        book.write("settings", (ROW_OF[name], 2), [[value]])
    book.write("own triangle", (5, 1), [[2021, 100, 150, 165], [2022, 200, 320], [2023, 400]])
    kinds.refresh(book)
    top = SLOTS["ratios"].body.top
    book.write("factors", position("B9"), [[Formula(f"=MAX(B{top}:B{top + 1})", 1.6)]])
    book.write("own triangle", position("C6"), [[380]])
    path.write_bytes(book.content())
    assert run(path)["factors"][0] == pytest.approx(1.9)
