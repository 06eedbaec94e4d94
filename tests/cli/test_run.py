"""Every declared method goes through the command, Python and the report workbook alike."""

import json

import openpyxl
import pytest

import xladdin
from tests.support.data import GUIDE_CSV
from tests.support.reports import summary_text
from xladdin.methods.catalogue import find_method, method_names


@pytest.mark.parametrize("name", method_names())
def test_the_example_gives_the_same_through_each_door(qis4, tmp_path, name):
    method, path = find_method(name), tmp_path / "report.xlsx"
    status, out, error = qis4("run", name, "--example", "--json", "-o", path)
    assert status == 0, error
    printed = json.loads(out)
    result = getattr(xladdin, method.python_name)(method.example.path, **method.example.resolved_options())
    assert printed == result.to_dict() and {"reserve", "standard_error", "notes"} <= printed.keys()
    assert printed["notes"] or None not in (printed["reserve"], printed["standard_error"])
    assert printed["tables"].keys() <= method.tables.keys()
    for key, rows in printed["tables"].items():
        assert len(getattr(result, key)) == len(rows)
    summary = [cell for row in openpyxl.load_workbook(path)["summary"].values for cell in row]
    text = summary_text([summary]).replace("_", " ")
    assert all(note.replace("_", " ") in text for note in printed["notes"])
    assert printed["reserve"] is None or pytest.approx(printed["reserve"]) in summary


@pytest.mark.parametrize("name", method_names())
def test_help_names_every_option(qis4, name):
    status, out, _ = qis4("run", name, "--help")
    assert status == 0
    assert all(f"--{option.name.replace('_', '-')}" in out for option in find_method(name).all_options)


@pytest.mark.parametrize(
    "words, remedy",
    [
        (["nothing", GUIDE_CSV], "Choose one of"),
        (["evaluate"], "--example"),
        (["evaluate", GUIDE_CSV, "--tail", "much"], "such as 1.05"),
        (["evaluate", GUIDE_CSV, "--rate", "3"], "not 3"),
        (["evaluate", GUIDE_CSV, "-o", "report.pdf"], ".xlsx"),
    ],
)
def test_a_mistake_gets_its_remedy(qis4, words, remedy):
    status, out, error = qis4("run", *words)
    assert (status, out) == (2, "") and remedy in error


def test_python_suggests_the_option_that_was_meant():
    with pytest.raises(xladdin.Refusal, match="Did you mean 'fit_from'"):
        xladdin.evaluate(GUIDE_CSV, fitfrom=3)


def test_a_label_that_looks_like_a_formula_stays_text(qis4, tmp_path):
    labels = ["=1+1", "{=2+2}", "@SUM(A1)"]
    source = tmp_path / "paid.csv"
    source.write_text("origin,0,1,2\n{},10,20,25\n{},12,22,\n{},14,,\n".format(*labels), encoding="utf-8")
    for words in (["run", "evaluate"], ["evaluate"], ["audit"]):
        assert qis4(*words, source, "-o", tmp_path / "out.xlsx")[0] == 0
        book = openpyxl.load_workbook(tmp_path / "out.xlsx")
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value in labels]
        assert {cell.value for cell in cells} == set(labels) and {cell.data_type for cell in cells} == {"s"}


def test_a_method_takes_the_triangle_of_an_evaluated_workbook_and_not_its_forecasts(qis4, tmp_path):
    assert qis4("demo", "-o", tmp_path / "demo.xlsx")[0] == 0
    found = json.loads(qis4("run", "mack", tmp_path / "demo.xlsx", "--json")[1])
    assert (round(found["reserve"]), round(found["standard_error"])) == (14_546_730, 3_728_870)
