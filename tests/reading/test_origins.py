"""Premium, priors and weights follow their labels. Expected values are those of the oldest-first lists, or by hand."""

import json

import openpyxl
import pandas as pd
import pytest

import xladdin
from tests.support.interim import PREMIUM, ROWS, long, newest_first, saved, wide
from xladdin import Refusal

BF, CAPE_COD = pytest.approx(367.98, abs=0.005), pytest.approx(365.66, abs=0.005)
UPSIDE_DOWN, BACKWARDS = wide(newest_first(ROWS)), newest_first(PREMIUM)
LABELLED = {
    "dictionary": BACKWARDS,
    "shuffled": {str(year): PREMIUM[year] for year in (2021, 2023, 2019, 2022, 2020)},
    "series": pd.Series(BACKWARDS),
    "dated series": pd.Series({pd.Timestamp(year, 12, 31): amount for year, amount in BACKWARDS.items()}),
    "periods": pd.Series({pd.Period(str(year)): amount for year, amount in BACKWARDS.items()}),
    "frame": pd.DataFrame({"earned": BACKWARDS}),
    "two columns": pd.DataFrame({"AY": list(BACKWARDS), "earned": list(BACKWARDS.values())}),
    "several columns": pd.DataFrame({"Policies": dict.fromkeys(BACKWARDS, 7), "Earned premium": BACKWARDS}),
    "pairs": list(BACKWARDS.items()),
    "across": [[f"AY{year}" for year in BACKWARDS], list(BACKWARDS.values())],
    "with a total": [["Year", "Premium"], *BACKWARDS.items(), ["Total", 2290]],
    "text": ",".join(f"{year}={amount}" for year, amount in BACKWARDS.items()),
}


def bf(triangle, premium, **options):
    return xladdin.bornhuetter_ferguson(triangle, premium=premium, **{"loss_ratio": 0.75} | options)


@pytest.mark.parametrize("form", LABELLED)
@pytest.mark.parametrize(
    "triangle", [wide(ROWS), UPSIDE_DOWN, long(newest_first(ROWS))], ids=["wide", "upside down", "long"]
)
def test_labelled_premium_follows_its_labels(triangle, form):
    assert bf(triangle, LABELLED[form]).reserve == BF
    assert xladdin.cape_cod(triangle, premium=LABELLED[form]).reserve == CAPE_COD


@pytest.mark.parametrize("triangle", [UPSIDE_DOWN, long(newest_first(ROWS)), list(newest_first(ROWS).values())])
@pytest.mark.parametrize("form", [list, pd.Series, lambda values: ",".join(map(str, values))])
def test_a_bare_list_in_the_triangles_order_is_refused_with_both_pairings(triangle, form):
    with pytest.raises(Refusal, match=r"(2019|0) = 720.*evidently follows.*(2019|0) = 250"):
        bf(triangle, form(list(BACKWARDS.values())))
    oldest_first = bf(triangle, form(list(PREMIUM.values())))
    assert oldest_first.reserve == BF and "= 250; " in oldest_first.notes[0]


def test_a_list_that_looks_reversed_beside_an_ordinary_triangle_leads_the_notes():
    assert "the other way round" in bf(wide(ROWS), list(BACKWARDS.values())).notes[0]
    assert "paired" not in " ".join(bf(wide(ROWS), list(PREMIUM.values())).notes)


@pytest.mark.parametrize(
    "premium, words",
    [
        (dict.fromkeys(range(2019, 2023), 1), "no value for accident year 2023"),
        (PREMIUM | {2018: 200}, "a value for 2018"),
        (PREMIUM | {2021: None}, "no value for accident year 2021"),
        (PREMIUM | {2021: "n.a."}, '"n.a." for 2021'),
        ([*PREMIUM.items(), (2020, 1)], "several values for 2020"),
        (list(PREMIUM), "holds the origins' labels"),
        ("nowhere", "no file, sheet, range or column"),
    ],
)
def test_a_missing_or_unknown_label_is_refused_by_name(premium, words):
    with pytest.raises(Refusal, match=words):
        bf(wide(ROWS), premium)


def test_years_beside_a_triangle_without_labels_run_from_the_oldest():
    assert bf(list(ROWS.values()), pd.Series(BACKWARDS)).reserve == BF
    with pytest.raises(Refusal, match="out of order"):
        bf(list(ROWS.values()), pd.Series(list(PREMIUM.values()))[::-1])


def test_priors_and_weights_follow_their_labels():
    prior = {year: 0.75 * amount for year, amount in BACKWARDS.items()}
    assert xladdin.bornhuetter_ferguson(UPSIDE_DOWN, prior=prior).reserve == BF
    assert (
        bf(UPSIDE_DOWN, dict.fromkeys(PREMIUM, 1000), loss_ratio={y: p / 1000 for y, p in prior.items()}).reserve == BF
    )
    without_2022 = (150 + 198 + 250) / (100 + 130 + 170)
    rows = {2022: [0], 2021: [1], 2020: [1], 2019: [1]}
    for weights in (rows, pd.DataFrame(rows).T, [["AY", "12-24"], *([year, *row] for year, row in rows.items())]):
        for method in (xladdin.averages, xladdin.mack):
            assert method(UPSIDE_DOWN, weights=weights).factors[0] == pytest.approx(without_2022)
    by_origin = xladdin.averages(
        UPSIDE_DOWN, average="origin-volume", origin_weights={y: w[0] for y, w in rows.items()}
    )
    assert by_origin.factors[0] == pytest.approx(without_2022)
    with pytest.raises(Refusal, match="evidently follows"):
        xladdin.mack(UPSIDE_DOWN, weights=[[], [0], [1, 1], [1, 1, 1], [1, 1, 1, 1]])


def test_the_command_takes_a_column_a_file_a_sheet_or_a_range(qis4, tmp_path):
    table = wide(newest_first(ROWS), Premium=PREMIUM)
    rows = [[*row, PREMIUM.get(row[0], "Earned")] for row in long(newest_first(ROWS))]
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    other = book.create_sheet("EP")
    for row in [["Earned premium"], ["Year", "Amount"], *BACKWARDS.items()]:
        other.append(row)
    book.save(tmp_path / "book.xlsx")
    own, on_sheet = saved(tmp_path / "own.csv", table), [tmp_path / "book.xlsx", "--sheet", "Sheet", "--premium"]
    for words in (
        [own],
        [own, "--premium", "premium"],
        [saved(tmp_path / "long.csv", rows), "--premium", "Earned"],
        [own, "--premium", saved(tmp_path / "premium.csv", [["AY", "EP"], *BACKWARDS.items()])],
        *([*on_sheet, where] for where in ("EP", "EP!A3:B7", "G2:G6", "G1:G6")),
    ):
        status, output, error = qis4("run", "bornhuetter-ferguson", *words, "--loss-ratio", "75%", "--json")
        assert status == 0, error
        assert json.loads(output)["reserve"] == BF


def test_value_reads_that_column_alone():
    rows = [[*row, PREMIUM.get(row[0], "Premium"), "n.a."] for row in long(ROWS)]
    assert xladdin.evaluate(rows, value="paid").reserve == xladdin.evaluate(wide(ROWS)).reserve
    with pytest.raises(Refusal, match="'premium' is needed"):
        xladdin.cape_cod(rows, value="paid")


def test_a_measure_that_the_method_does_not_use_is_checked_and_named():
    counts = wide({year: [1] * len(row) for year, row in ROWS.items()})
    assert "does not use 'reported_count'" in xladdin.mack(wide(ROWS), reported_count=counts).notes[0]
    with pytest.raises(Refusal, match="'closed_count'.*lacks 2019"):
        xladdin.mack(wide(ROWS), closed_count=[counts[0][:-1], *(row[:-1] for row in counts[2:])])
