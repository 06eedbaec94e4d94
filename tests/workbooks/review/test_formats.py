"""A review of each format opens whole: it evaluates, rolls forward and files."""

import shutil

import pytest

import xladdin
from tests.support.data import DATA
from tests.support.reviews import Sheets, evaluate, made_up_book


def test_format_1(tmp_path):
    path = shutil.copy(DATA / "formats" / "review-1.xlsx", tmp_path / "review.xlsx")
    saved, formulas = Sheets(path, values=True), Sheets(path).everything()
    result = evaluate(path, in_place=True)
    assert result.reserve == pytest.approx(saved.one(None, "total_reserve")) and "typed over" not in str(result.notes)
    after = Sheets(path).everything()
    assert all(after[key] == text for key, text in formulas.items() if str(text).startswith("="))
    provisions = xladdin.provisions(path)
    assert provisions.claims_provision == pytest.approx(
        saved.one(None, "total_discounted") + 0.04 * result.segments.discounted["Motor"]
    )
    rolled = xladdin.review(made_up_book(months=12, first_year=2021), prior=path, output=tmp_path / "next.xlsx")
    assert rolled.prior_ultimate == pytest.approx(result.ultimate)
    assert Sheets(tmp_path / "next.xlsx").get("Motor", "reason")[1] == "Large claim"
