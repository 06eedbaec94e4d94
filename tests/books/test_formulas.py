"""A formula's saved value counts only while it holds."""

import json

import pytest
import xlsxwriter

from tests.support.packages import rewrite
from tests.support.qis4_books import DATA, edit, values
from tests.support.validator import assert_valid
from xladdin.books.book import Formula
from xladdin.books.saved import SavedBook
from xladdin.data.refusal import Refusal
from xladdin.reading.grid import Uncalculated, position

BY_EXCEL, BY_A_LIBRARY = '<calcPr calcId="191029"/>', '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
MANUAL, NOT_ON_SAVING = '<calcPr calcMode="manual"/>', '<calcPr calcMode="manual" calcOnSave="0"/>'


@pytest.fixture
def saved(tmp_path):
    """`in`!A1 is 2. The formula stands in `out`!A1 with this saved value, and `in`!B1 is A1 + 1."""

    def make(formula, value, settings=BY_EXCEL):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            source, other = book.add_worksheet("in"), book.add_worksheet("out")
            source.write("A1", 2)
            source.write_formula("B1", "=A1+1", None, 3)
            source.add_table("D1:D2", {"name": "Rates", "columns": [{"header": "rate"}]})
            source.write_formula("D2", "=A1", None, 2)
            book.define_name("base", "='in'!$B$1")
            other.write_formula("A1", formula, None, value)
        return rewrite(path, "xl/workbook.xml", "<calcPr.*?>", settings)

    return make


@pytest.mark.parametrize(
    "formula, before, after",
    [
        ("='in'!A1*10", 20, 50),
        ("='in'!B1*10", 30, 60),
        ("=SUM('in'!A:A)", 2, 5),
        ("=SUM('in'!1:1)", 5, 11),
        ("=base", 3, 6),
        ("=SUM(Rates[rate])", 2, 5),
        ('=INDIRECT("in!A1")', 2, 5),
        ("=OFFSET('in'!C1,0,-2)", 2, 5),
        ("=MYRATE('in'!C1)", 7, 7),
        ("=MYRATE('in'!B1)", 7, Uncalculated()),
        ("=IFERROR(MYRATE('in'!A1),0)", 7, Uncalculated()),
        ("={1,2}*'in'!A1", 2, 5),
    ],
)
def test_what_depends_on_a_changed_cell_is_calculated_or_has_no_value(saved, formula, before, after):
    path = saved(formula, before)
    for is_read in (False, True):
        (book := SavedBook(path)).write("in", (1, 1), [[5.0]])
        assert not is_read or book.read("out").rows == [[after]]
        (copy := path.with_name("copy.xlsx")).write_bytes(book.content())
        assert values(copy)["out"].get("A1", Uncalculated()) == after
        assert values(copy, formulas=True)["out"] == values(path, formulas=True)["out"]


@pytest.mark.parametrize(
    "formula, value, settings, read",
    [
        ("='in'!B1", 0, BY_A_LIBRARY, 3),
        ("='in'!B1", 0, "", 3),
        ("='in'!B1", 9, BY_A_LIBRARY, 3),
        ("='in'!B1", 9, MANUAL, 3),
        ("=MYRATE()", 0, BY_A_LIBRARY, Uncalculated()),
        ("=MYRATE()", 9, BY_A_LIBRARY, 9),
        ("=MYRATE()", 0, BY_EXCEL, 0),
        ("=MYRATE()", 9, MANUAL, 9),
        ("=MYRATE()", 9, NOT_ON_SAVING, Uncalculated()),
        ("=A1+1", 0, BY_A_LIBRARY, Uncalculated()),
    ],
)
def test_placeholders_and_manual_calculation(saved, formula, value, settings, read):
    assert SavedBook(saved(formula, value, settings)).read("out").rows == [[read]]


def with_formula(qis4, tmp_path, cell, text, value):
    qis4("demo", "-o", path := tmp_path / "book.xlsx")
    (book := SavedBook(path)).write(DATA, position(cell), [[Formula(text, value)]])
    path.write_bytes(book.content())
    return path


def test_an_input_that_reads_a_result_takes_this_runs(qis4, tmp_path):
    path = with_formula(qis4, tmp_path, "L1", "=ABS(Y44-1)/4", 0.0068)
    linked = json.loads(qis4("evaluate", path, "--in-place", "--json", "--fit-from", "3")[1])
    edit(path, {DATA: {"L1": (linked["tail_factor"] - 1) / 4}})
    typed = json.loads(qis4("evaluate", path, "--json")[1])
    assert linked["standard_error_with_tail"] == pytest.approx(typed["standard_error_with_tail"], rel=1e-12)


def test_an_input_that_feeds_on_its_own_result_is_refused(qis4, tmp_path):
    path = with_formula(qis4, tmp_path, "B31", "=1000+J44/10", 13121.0)
    status, _, error = qis4("evaluate", path, "--in-place")
    assert status == 2 and error.startswith("'cumulative data'!B31 holds a formula whose value changes")
    assert "J44" not in values(path)[DATA]
    assert_valid(path)


def test_part_of_an_array_and_the_header_of_a_table_are_not_overwritten(saved):
    path = rewrite(saved("=1", 1), "xl/worksheets/sheet2.xml", "<f>", '<f t="array" ref="A1:B1">')
    with pytest.raises(Refusal, match="'out'!B1 .* array formula in A1"):
        SavedBook(path).write("out", (1, 2), [[5.0]])
    with pytest.raises(Refusal, match="'in'!D1 .* heads the table Rates"):
        SavedBook(path).write("in", (1, 4), [[None]])
