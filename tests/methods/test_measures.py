"""A triangle knows what it holds, and every result says so."""

import re

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.support.data import GUIDE_CSV, peer_file, plain_triangle
from tests.support.interim import PREMIUM, ROWS, long, saved, wide
from tests.support.qis4_books import values
from xladdin import Refusal
from xladdin.methods.catalogue import all_methods
from xladdin.methods.declaration import TRIANGLE

FRIEDLAND = peer_file("friedland_us_industry_auto.csv")
INCURRED = {year: [amount + 60 * 0.5**k for k, amount in enumerate(row)] for year, row in ROWS.items()}
# With paid claims beside incurred, frequency-severity's reserve is unpaid and not IBNR. It has a test of its own.
ON_ANY_TRIANGLE = [
    m for m in all_methods() if m.input is TRIANGLE and "paid" not in m.needs and m.name != "frequency-severity"
]


@pytest.mark.parametrize(
    "source, measure",
    [
        (wide(ROWS, title="Motor: cumulative incurred claims"), "incurred"),
        (wide(ROWS, corner="Reported losses"), "incurred"),
        (long(ROWS, head=("origin", "lag", "IncurLoss")), "incurred"),
        (long(ROWS, head=("origin", "lag", "Reported Claim Counts")), "count"),
        (wide(ROWS, title="Cumulative paid losses reported at year end"), "paid"),
        (wide(ROWS, corner="Incurred year"), "paid"),
        (wide(ROWS, Incurred=PREMIUM), "paid"),
    ],
)
def test_the_column_or_title_names_the_measure(source, measure):
    assert xladdin.mack(source).to_dict()["settings"]["Measure"] == measure
    assert xladdin.mack(source, measure="paid").to_dict()["settings"]["Measure"] == "paid"


def test_a_sheets_name_counts_and_a_files_name_is_a_caution(tmp_path):
    pd.DataFrame(wide(ROWS)).to_excel(tmp_path / "book.xlsx", sheet_name="Incurred", header=False, index=False)
    assert "IBNR" in repr(xladdin.evaluate(tmp_path / "book.xlsx"))
    assert "'measure'" in xladdin.evaluate(saved(tmp_path / "motor_incurred.csv", wide(ROWS))).notes[0]


@pytest.mark.parametrize("method", ON_ANY_TRIANGLE, ids=lambda method: method.name)
def test_every_method_calls_it_incurred_and_ibnr_and_keeps_its_keys(method):
    options = {name: value for name, value in method.example.resolved_options().items() if name != "incurred"}
    paid, incurred = (method.run(method.example.path, measure=measure, **options) for measure in ("paid", "incurred"))
    labels = [f.label for f in incurred.figures] + [c.label for t in incurred.tables for c in t.columns]
    labels += [part.title for part in (incurred, *incurred.tables, *incurred.charts)]
    assert [label for label in labels if re.search(r"\bpaid|(?<!case )\breserves?\b", label, re.I)] == []
    assert any("case reserves come on top" in note for note in incurred.notes[:2])
    assert incurred.to_dict().keys() == paid.to_dict().keys() and incurred.reserve == paid.reserve
    assert getattr(incurred, "discounted", None) is None
    assert "cash_flows" not in method.tables or incurred.cash_flows.payments.isna().all()


@pytest.mark.parametrize("method", ["technical-provisions", "valuation-portfolio"])
def test_provisions_refuse_incurred_alone(qis4, method):
    status, _, error = qis4("run", method, FRIEDLAND, "--value", "Reported Claims")
    assert status == 2 and "needs paid claims" in error


def test_provisions_on_friedlands_incurred_give_the_books_unpaid_amount():
    result = xladdin.technical_provisions(FRIEDLAND, incurred="Reported Claims", tail=1, curve=0)
    assert result.reserve == pytest.approx(71.1e6, rel=0.005) and result.best_estimate == pytest.approx(result.reserve)
    assert result.by_origin.case_reserve.sum() == pytest.approx(45.4e6, rel=0.002)


def test_the_incurred_ultimate_less_paid_is_timed_by_the_paid_pattern_by_hand():
    paid, incurred = [[50, 80, 100], [60, 96], [70]], [[100, 110, 110], [120, 132], [150]]
    result = xladdin.technical_provisions(paid, incurred=incurred, tail=1, curve=0)
    # Unpaid: 10, 36 and 95. The newest has paid half, and pays 30% and 20% of the ultimate in the next two years.
    assert list(result.cash_flows.claims) == pytest.approx([10 + 36 + 95 * 0.6, 95 * 0.4])
    slower = xladdin.technical_provisions(paid, incurred=incurred, tail=1, paid_tail=1.25, curve=0)
    assert list(slower.cash_flows.claims) == pytest.approx(
        [10 + 36 * 4 / 9 + 95 * 0.4, 36 * 5 / 9 + 95 * 4 / 15, 95 / 3]
    )


def test_a_paid_pattern_whose_steps_nearly_cancel_out_times_by_its_rising_steps():
    paid, incurred = [[100, 150, 101], [100, 150], [100]], [[200, 200, 200], [200, 200], [200]]
    result = xladdin.technical_provisions(paid, incurred=incurred, tail=1, curve=0)
    assert result.cash_flows.claims.iloc[0] == pytest.approx(99 + 50 + 100)


@pytest.mark.parametrize("method", ["craighead", "loss_ratio_regression", "technical_provisions"])
def test_incremental_applies_to_both_triangles(method):
    paid, incurred = (
        {year: np.diff(row, prepend=0).tolist() for year, row in rows.items()} for rows in (ROWS, INCURRED)
    )
    found = getattr(xladdin, method)(wide(paid), incurred=wide(incurred), incremental=True)
    assert found.reserve == pytest.approx(
        getattr(xladdin, method)(wide(ROWS), incurred=wide(INCURRED)).reserve, rel=1e-6
    )


def test_two_triangles_have_to_share_their_origins_and_be_paid_and_incurred():
    later = {year + 1: row for year, row in INCURRED.items()}
    with pytest.raises(Refusal, match="lacks 2019 and has 2024 besides"):
        xladdin.technical_provisions(wide(ROWS), incurred=wide(later))
    with pytest.raises(Refusal, match="goes beside a paid triangle"):
        xladdin.craighead(wide(INCURRED, title="Incurred"), incurred=wide(ROWS))
    assert any(
        "not swapped" in note for note in xladdin.technical_provisions(wide(INCURRED), incurred=wide(ROWS)).notes
    )


def test_a_qis4_workbook_remembers_that_it_holds_incurred_until_cleanup(qis4, tmp_path):
    book = tmp_path / "book.xlsx"
    assert qis4("evaluate", GUIDE_CSV, "--measure", "incurred", "-o", book)[0] == 0
    assert qis4("evaluate", book, "--in-place")[0] == 0
    cells = values(book)
    assert (cells["cumulative data"]["B43"], cells["results"]["E6"], cells["results"]["B7"]) == ("IBNR", "IBNR", "n/a")
    assert cells["cumulative data"]["J44"] == pytest.approx(14_546_730, abs=1)
    assert "needs paid" in qis4("run", "technical-provisions", book)[2]
    assert "all agree" in qis4("audit", book, "-o", tmp_path / "audit.xlsx")[1]
    assert qis4("cleanup", book, "--in-place")[0] == 0 and values(book)["cumulative data"]["B43"] == "Reserve"


def test_a_triangle_from_claims_says_what_it_holds_when_it_is_read_back():
    claims = GUIDE_CSV.with_name("claims.csv")
    assert "IBNR" in repr(xladdin.mack(xladdin.triangle(claims, type="incurred", valuation="2023").cumulative))


def test_one_threshold_makes_a_tail_suspect_in_every_door():
    table = [["line", "origin", "lag", "paid"], *(["a", *row] for row in long(ROWS)[1:])]
    for tail, is_suspect in ((1.25, False), (1.26, True)):
        results = [
            method(wide(ROWS), tail=tail)
            for method in (xladdin.evaluate, xladdin.averages, xladdin.mack, xladdin.technical_provisions)
        ]
        for result in (*results, xladdin.portfolio(table, by="line", tail=tail)):
            assert ("suspect" in " ".join(result.notes)) == is_suspect, result.title


def test_a_typed_tail_has_a_note_where_its_timing_matters():
    notes = {
        tail: " ".join(xladdin.technical_provisions(plain_triangle(GUIDE_CSV), tail=tail).notes)
        for tail in (1.001, 1.47)
    }
    assert (
        "paid in one period" in notes[1.47]
        and "risk margin is lower" in notes[1.47]
        and "one period" not in notes[1.001]
    )
