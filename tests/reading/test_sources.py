"""Workbooks, DataFrames, arrays and stacks as triangles."""

import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from openpyxl.workbook.defined_name import DefinedName

import xladdin
from tests.support.calculator import peer_triangle
from xladdin import Refusal
from xladdin.reading.files import workbook_files
from xladdin.reading.triangles import read_triangle

N = np.nan
SMALL = np.array([[100, 150, 175], [110, 168, N], [120, N, N]])
ROWS = [["Motor"], [], ["Year", 12, 24, 36], [2021, 100, 150, 175], [2022, 110, 168], [2023, 120]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.defined_names["latest_paid"] = DefinedName("latest_paid", attr_text="paid!$B$4:$D$6")
    book.save(path)
    return path


def assert_small(source, labels=("2021", "2022", "2023"), **options):
    triangle = read_triangle(source, **options)
    np.testing.assert_array_equal(triangle.values, SMALL)
    assert triangle.calendar.labels == labels


def test_the_sheet_with_numbers_is_found_or_has_to_be_named(tmp_path):
    assert_small(workbook(tmp_path / "a.xlsx", cover=[["Report"], ["of", 2023]], paid=ROWS))
    path = workbook(tmp_path / "b.xlsm", incurred=[[5, 6], [7]], paid=ROWS)
    assert_small(path, sheet="PAID")
    assert_small(path, range="paid!A:D")
    assert_small(path, (), range="Latest_Paid")
    for options, words in (({"sheet": "x"}, "no sheet 'x'"), ({"range": "B"}, "address")):
        with pytest.raises(Refusal, match=words):
            read_triangle(path, **options)


def test_an_xls_and_a_text_file_that_calls_itself_one(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("paid")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(path := tmp_path / "old.xls")
    assert_small(path)
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(Refusal, match="damaged"):
        read_triangle(path)
    path.write_text("\n".join("\t".join(map(str, row)) for row in ROWS), encoding="utf-16")
    assert_small(path)


@pytest.mark.parametrize(
    "cell, words",
    [("=B5*2", "no saved value"), ("#REF!", "#REF!"), (True, "TRUE"), (date(2020, 1, 1), "date"), ("1.168", "decimal")],
)
def test_a_cell_that_is_no_amount_is_named(tmp_path, cell, words):
    with pytest.raises(Refusal, match=f"'paid'!C5 .*{words}"):
        read_triangle(workbook(tmp_path / "a.xlsx", paid=[*ROWS[:4], [2022, 110, cell], ROWS[5]]))


@pytest.mark.parametrize("saved_value", [150, 0])
def test_a_formula_counts_by_its_saved_value_unless_that_is_a_placeholder(tmp_path, saved_value):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(ROWS):
            sheet.write_row(r, 0, row)
        sheet.write_formula("C4", "=B4*1.5", None, saved_value)
    if saved_value:
        assert_small(path)
    else:
        with pytest.raises(Refusal, match="C4 .*no saved value"):
            read_triangle(path)


def test_a_sheet_formatted_to_its_last_row(tmp_path, monkeypatch):
    source, path = workbook(tmp_path / "a.xlsx", paid=ROWS), tmp_path / "b.xlsx"
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (r, r) for r in range(7, 2**20 + 1))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", empty + b"</sheetData>"))
    assert_small(path)
    monkeypatch.setattr(workbook_files, "MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(Refusal, match="the limit is 1 MB"):
        read_triangle(path)


def test_dataframes():
    years, frame = [2021, 2022, 2023], pd.DataFrame(SMALL)
    assert_small(frame, ())
    assert_small(frame.set_axis(years))
    assert_small(frame.set_axis(years).set_axis([12, 24, 36], axis=1).astype("Int64"))
    assert_small(frame.set_axis(pd.period_range("2021", periods=3, freq="Y")).add_prefix("dev "))
    assert_small(frame.set_axis(years).rename_axis("origin").reset_index())
    long = frame.set_axis(years).rename_axis(index="origin", columns="lag").stack().dropna().to_frame("paid")
    assert_small(long)
    assert_small(long.reset_index())


def test_the_peers_frame():
    peer, values, _ = peer_triangle("quarterly")
    triangle = read_triangle(peer.to_frame(origin_as_datetime=True))
    np.testing.assert_array_equal(triangle.values, values)
    assert (triangle.calendar.step, triangle.periods_per_year) == (4, 4)


def test_a_column_of_years_is_never_amounts_even_in_an_array():
    assert_small(np.column_stack([[2021, 2022, 2023], SMALL]))
    assert read_triangle([[2021, 2500, 2600], [1987, 2400], [2104]]).calendar.labels == ()


def test_a_stack_gives_each_triangles_own_result():
    stack = xladdin.evaluate([SMALL, (2 * SMALL).tolist()], incremental=True)
    assert list(stack.reserve) == pytest.approx([xladdin.evaluate(SMALL, incremental=True).reserve * k for k in (1, 2)])
    with pytest.raises(Refusal, match="Triangle 1 of the stack"):
        xladdin.evaluate(np.array([SMALL, np.where(SMALL == 168, N, SMALL)]))


def test_a_stack_keeps_the_periods_that_its_labels_name():
    quarters = pd.DataFrame(SMALL, index=["2023Q2", "2023Q3", "2023Q4"])
    first, second = 120 * (318 / 210 - 1) + 168 / 6, 120 * 318 / 210 / 6
    stack = xladdin.evaluate([quarters, quarters], curve="10%")
    assert list(stack.discounted) == pytest.approx([first / 1.1**0.125 + second / 1.1**0.375] * 2)
    with pytest.raises(Refusal, match="another diagonal, period or measure"):
        xladdin.evaluate([quarters, SMALL])


@pytest.mark.parametrize("source", [None, 5, [1, 2], np.ones(3), np.ones((2, 2, 2, 2)), [], "no such file.csv", "."])
def test_what_is_no_table_is_refused(source):
    with pytest.raises(Refusal):
        xladdin.evaluate(source)
