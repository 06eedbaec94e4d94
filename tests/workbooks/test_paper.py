"""What a reader sees, on paper and on the screen."""

import re
import zipfile

import openpyxl
import pytest

from tests.support.interim import saved
from tests.support.office import convert
from tests.support.qis4_books import made_up_rows
from tests.support.reports import QUICK, shown, summary_text
from xladdin.methods.catalogue import all_methods
from xladdin.results.text import without_keys
from xladdin.workbooks.report.pages import result_pages


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_no_key_and_no_numbered_step_reaches_a_reports_results(method):
    result = method.run(
        method.example.path, **method.example.resolved_options() | QUICK.get(method.name, {})
    ).for_readers()
    texts = [
        cell for page in result_pages(result, []).values() for cell in page.cells.values() if isinstance(cell, str)
    ]
    texts += [chart.title for chart in result.charts]
    assert [text for text in texts if re.search(r"\b[a-z]{2,}_[a-z]{2,}\b|^0 to 1$", text)] == []


def test_a_comparison_leads_with_its_range_and_programs_keep_their_keys(qis4, tmp_path):
    status, out, _ = qis4("run", "compare", "--example", "--json", "-o", path := tmp_path / "report.xlsx")
    assert status == 0 and '"reserve": null' in out and '"options": "premium, loss_ratio"' in out
    sheets = shown(path)
    assert (
        sheets["summary"]["A4"] == "Lowest reserve without tail" and "premium, loss ratio" in sheets["totals"].values()
    )
    assert max(map(len, sheets["method notes"].values())) <= 100


def test_steps_are_in_months_and_the_tail_is_plotted_on_a_logarithmic_axis(qis4, tmp_path):
    words = ["run", "tail-curves", "--example", "--json", "-o", path := tmp_path / "report.xlsx"]
    assert '"step": "3 to 4"' in qis4(*words)[1] and shown(path)["fitted"]["A4"] == "48-60"
    with zipfile.ZipFile(path) as package:
        assert b'<c:logBase val="10"/>' in package.read("xl/charts/chart1.xml")
    fitted, plotted = shown(path)["fitted"], openpyxl.load_workbook(path)["QIS4 charts"]
    assert plotted["B2"].value == pytest.approx(fitted["B4"] - 1)


def test_a_sheets_name_is_no_key():
    assert without_keys("Set 'loss_ratio' on the sheet 'my_data', 'my_data'!A1") == (
        "Set 'loss ratio' on the sheet 'my_data', 'my_data'!A1"
    )


def test_the_workbooks_print_on_few_pages(qis4, tmp_path):
    rows = made_up_rows(30)
    rows[3][2], rows[5][0], rows[28][1], rows[29][0] = None, 0.0, -5.0, 0.0
    paths = [tmp_path / f"{name}.xlsx" for name in ("demo", "large", "calculator")]
    assert qis4("demo", "-o", paths[0])[0] == qis4("new", paths[2], "--calculator", "--example")[0] == 0
    assert qis4("evaluate", saved(tmp_path / "paid.csv", rows), "-o", paths[1])[0] == 0
    assert "Notes, continued" in summary_text(openpyxl.load_workbook(paths[1])["results"].values)
    counts = [len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) for pdf in convert(paths, tmp_path / "pdf", "pdf")]
    assert counts[:2] == [6, 5] and counts[2] <= 20
    # Without a print area, the page takes in every note.
    assert not openpyxl.load_workbook(paths[1])["results"].print_area


def test_years_that_round_to_nil_are_hidden_until_a_run_fills_them(qis4, tmp_path):
    def hidden():
        sheet = openpyxl.load_workbook(path)["cash flows"]
        return [row for row, look in sheet.row_dimensions.items() if look.hidden]

    qis4("run", "technical-provisions", "--example", "-o", path := tmp_path / "report.xlsx")
    cells = shown(path)["cash flows"]
    assert hidden() == [row for row in range(4, 53) if cells[f"B{row}"] < 0.5] != []
    assert f"{len(hidden())} years that round to 0 are hidden" in cells["A1"]
    assert openpyxl.load_workbook(path)["summary"].page_setup.fitToHeight in (None, 1)
    assert qis4("evaluate", path, "--fit-from", "7", "--in-place")[0] == 0
    cells = shown(path)["cash flows"]
    assert all(cells[f"B{row}"] < 0.5 for row in hidden())
    assert qis4("evaluate", path, "--tail", "1.1", "--in-place")[0] == 0 and hidden() == []
