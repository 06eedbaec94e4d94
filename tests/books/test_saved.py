"""Writing into a user's file loses nothing else in it."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from tests.support.data import case
from tests.support.packages import parts
from tests.support.qis4_books import DATA, SHEETS, assert_matches, edit, page_text, values
from xladdin.books.blocks import rectangles
from xladdin.books.saved import SavedBook
from xladdin.reading.grid import position

GUIDE = case("qis4/guide-example")["typed"]


def test_their_sheets_formulas_cached_values_and_drawings_survive(qis4, tmp_path):
    path, out = tmp_path / "theirs.xlsx", tmp_path / "out.xlsx"
    with xlsxwriter.Workbook(path) as book:
        own = book.add_worksheet("ledger")
        sheets = {name: book.add_worksheet(name.title()) for name in SHEETS}
        for name, cells in GUIDE.items():
            for address, value in cells.items():
                sheets[name].write(address, value)
        own.write_column("A1", [13000, 121])
        own.write_formula("A3", "=A1+A2", None, 13121)
        own.add_sparkline("B1", {"range": "A1:A2"})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=ledger!$A$1:$A$2"})
        sheets[DATA].write_formula("B31", "=ledger!A3", None, 13121)
        sheets[DATA].write_array_formula("B23:C23", "{={58046,127970}}", None, 58046)
        sheets[DATA].write_number("C23", 127970)
        sheets[DATA].write("I50", "checked")
        sheets[DATA].write_comment("B30", "large claim")
        sheets[DATA].insert_button("C33", {"macro": "Theirs"})
        sheets[DATA].insert_chart("AH2", chart)
        sheets["results"].write("A1", "Our board paper")
        sheets["results"].insert_textbox("K2", "draft")

    assert qis4("evaluate", path, "-o", out)[0] == 0
    before, after = parts(path), parts(out)
    rewritten = {name for name in before if after[name] != before[name]}
    bookkeeping = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
    assert rewritten <= bookkeeping | {"xl/sharedStrings.xml", *(f"xl/worksheets/sheet{n}.xml" for n in (2, 4, 5, 6))}
    found, formulas = values(out), values(out, formulas=True)["Cumulative Data"]
    assert found["Cumulative Data"]["J44"] == pytest.approx(14546730, abs=0.5)
    assert (formulas["B31"], found["Cumulative Data"]["B31"], formulas["I50"]) == ("=ledger!A3", 13121, "checked")
    assert formulas["B23"].ref == "B23:C23" and b"<legacyDrawing" in after["xl/worksheets/sheet2.xml"]
    assert found["Results"]["A1"] == "Our board paper" and found["Results"]["A3"].startswith("QIS4 best estimate")


def test_a_sheet_formatted_far_down_keeps_its_rows(qis4, tmp_path):
    qis4("new", source := tmp_path / "book.xlsx", "--example")
    empty = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (r, r) for r in range(200, 100_000))
    with zipfile.ZipFile(path := tmp_path / "formatted.xlsx", "w") as package:
        for name, part in parts(source).items():
            package.writestr(
                name, part.replace(b"</sheetData>", empty * name.endswith("/sheet1.xml") + b"</sheetData>")
            )
    assert qis4("evaluate", path, "--in-place")[0] == 0
    assert empty + b"</sheetData>" in parts(path)["xl/worksheets/sheet1.xml"]
    assert_matches(path, "guide-example")


def test_an_xlsm_keeps_its_macros_button_and_charts(qis4, tmp_path):
    path = tmp_path / "book.xlsm"
    assert qis4("new", path, "--example")[0] == 0
    before = parts(path)
    assert qis4("evaluate", path, "--in-place")[0] == 0
    assert_matches(path, "guide-example")
    after = parts(path)
    assert after.keys() == before.keys() and sum("charts/chart" in name for name in after) == 4
    assert all(after[name] == before[name] for name in before if "vbaProject" in name or "drawings" in name)


def test_charts_follow_the_triangle(qis4, tmp_path):
    qis4("demo", "-o", path := tmp_path / "book.xlsx")
    assert b"<c:v>1950105</c:v>" in parts(path)["xl/charts/chart1.xml"]
    book = SavedBook(path)
    book.write(DATA, position("A23"), [[None] * 10])
    path.write_bytes(book.content())
    qis4("evaluate", path, "--in-place")
    assert b"1950105" not in parts(path)["xl/charts/chart1.xml"]
    sheet = openpyxl.load_workbook(path)["chart data"]
    shown = [sheet[f"B{row}"].value for row in range(12, 42) if not sheet.row_dimensions[row].hidden]
    assert shown == [4115760, 5342585, 6853904, 5648563, 5866482, 1954797, 284441, 13121]


def test_labels_stay_text_in_new_and_edited_files(qis4, tmp_path):
    labels = ["=1+1", "{=A1}", "007"]
    (source := tmp_path / "in.csv").write_text("origin,0,1,2\n{},10,20,25\n{},10,30\n{},10\n".format(*labels), "utf-8")
    assert qis4("evaluate", source, "-o", path := tmp_path / "out.xlsx")[0] == 0
    for _ in range(2):
        sheet = openpyxl.load_workbook(path)[DATA]
        assert [(sheet[f"A{row}"].value, sheet[f"A{row}"].data_type) for row in (44, 45, 46)] == [
            (x, "s") for x in labels
        ]
        assert qis4("evaluate", path, "--in-place")[0] == 0


def test_numbers_stored_as_text_are_read_and_left_as_they_are(qis4, tmp_path):
    qis4("new", path := tmp_path / "book.xlsx")
    edit(
        path,
        {
            DATA: {
                a: f"{v:,}".replace(",", ".") if a[0] < "K" and 22 < int(a[1:]) < 32 else v
                for a, v in GUIDE[DATA].items()
            }
        },
    )
    assert qis4("evaluate", path, "--in-place")[0] == 0
    assert (round(values(path)[DATA]["J44"]), values(path)[DATA]["B23"]) == (14546730, "58.046")
    assert "stored as text" in page_text(path)


def test_a_qis4_workbook_in_xls_is_evaluated_into_a_new_file(qis4, tmp_path):
    book = xlwt.Workbook()
    for name in SHEETS:
        sheet = book.add_sheet(name)
        for address, value in case("qis4/predefined-factors")["typed"].get(name, {}).items():
            row, column = position(address)
            sheet.write(row - 1, column - 1, value)
    book.save(path := tmp_path / "old.xls")
    assert qis4("evaluate", path, "-o", tmp_path / "new.xlsx")[0] == 0
    assert_matches(tmp_path / "new.xlsx", "predefined-factors")
    assert qis4("evaluate", path, "--in-place")[0] == 2
    assert qis4("evaluate", path.rename(tmp_path / "renamed.xlsx"), "-o", tmp_path / "other.xlsx")[0] == 0
    assert_matches(tmp_path / "other.xlsx", "predefined-factors")


places = st.sets(st.tuples(st.integers(1, 8), st.integers(1, 8)))


@given(places, places)
def test_rectangles_cover_the_cells_and_spare_the_rest(cells, others):
    covered = {place for area in rectangles(cells, others - cells) for place in area.positions()}
    assert covered >= cells and not covered & (others - cells)
