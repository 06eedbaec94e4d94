"""Rows and columns that look like part of a triangle and are none: the right reserve, or a refusal."""

import pytest

import xladdin
from xladdin import Refusal

RESERVE = 120
"""168 * (175 / 150 - 1) + 120 * (318 / 210 * 175 / 150 - 1)"""
BODY = "2022,100,150,175/2023,110,168/2024,120"
BY_CALENDAR = "2022,100,150,175/2023,,110,168/2024,,,120"
INCREMENTS = [(2022, 0, 100), (2022, 1, 50), (2022, 2, 25), (2023, 0, 110), (2023, 1, 58), (2024, 0, 120)]
CUMULATIVE = [(2022, 0, 100), (2022, 1, 150), (2022, 2, 175), (2023, 0, 110), (2023, 1, 168), (2024, 0, 120)]


@pytest.fixture
def evaluate(tmp_path):
    def run(text, **options):
        (tmp_path / "in.csv").write_text(text.replace("/", "\n"), encoding="utf-8")
        return xladdin.evaluate(tmp_path / "in.csv", **options)

    return run


def by_kind(column, *kinds):
    rows = [
        f"{origin},{age},{amount * share},{kind}"
        for share, kind in enumerate(kinds, 1)
        for origin, age, amount in INCREMENTS
    ]
    return "/".join([f"AY,Dev,Incremental amount,{column}", *rows])


@pytest.mark.parametrize(
    "text",
    [
        f"Dev year,1,2,3/Months,12,24,36/{BODY}",
        f"AY,12,24,36/Prior,900,920,925/{BODY}",
        f"AY,12,24,36/2010-2021,900,920,925/{BODY}",
        f"AY,12,24,36/LDF,1.51,1.17/{BODY}",
        f"AY,2022,2023,2024/Prior,900,920,925/{BY_CALENDAR}",
        f"AY,2022,2023,2024/,1,2,3/{BY_CALENDAR}",
        f"AY,N,N+1,N+2/{BODY}",
        f"AY,12,24,36/{BODY},,excl. 2 large claims",
        "AY,12,24,36/2022,100,150,175/,,1.5,1.167/2023,110,168/,,1.527/2024,120",
        "AY,12,24,36/2022,100,150,175/2023,110,168,0/2024,120,0,0/2025,0,0,0",
        "Claims paid/AY,12,24,36/2022,(100),(150),(175)/2023,(110),(168)/2024,(120)",
        "AY,Dev,Paid in year/2022,0,100/,1,50/,2,25/2022 Total,,175/2023,0,110/,1,58/2023 Total,,168/2024,0,120",
        "Paid (non-cumulative)/Line,Motor/Currency,EUR/Basis,x/Unit,y/Year,0,1,2/2022,100,50,25/2023,110,58/2024,120",
    ],
)
def test_the_triangle_alone_counts(evaluate, text):
    assert evaluate(text).reserve == pytest.approx(RESERVE)


def test_an_oldest_origin_that_takes_in_earlier_years_stays(evaluate):
    result = evaluate("AY,12,24,36,48/2021 and prior,90,150,175,175/2022,100,150,175/2023,110,168/2024,120")
    assert len(result.by_origin) == 4


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (
            f"Row Labels,12,24,36/Home,60,50,30/2022,20,25,30/2023,20,25/2024,20/Motor,330,318,175/{BODY}",
            "Row Labels=Motor",
        ),
        (
            "Row Labels,12,24,36/2022,120,175,205/Home,20,25,30/Motor,100,150,175/2023,130,193/Home,20,25/"
            "Motor,110,168/2024,140/Home,20/Motor,120/Grand Total,390,368,205",
            "Row Labels=Motor",
        ),
        (
            "Line,AY,12,24,36/Motor,2022,100,150,175/Motor,2023,110,168/Motor,2024,120/Cyber,2023,50,90/Cyber,2024,70",
            "Line=Motor",
        ),
        (by_kind("Line", "Motor", "Home", "Total"), "Line=Motor"),
        (by_kind("Type", "Paid", "Outstanding"), "Type=Paid"),
        (by_kind("Type", "Paid", "Premium"), "Type=Paid"),
        (by_kind("Unit", "EUR", "USD"), "Unit=EUR"),
        (by_kind("Extract date", "2024-12-31", "2025-12-31"), "Extract date=2024-12-31"),
    ],
)
def test_parts_that_do_not_add_up_are_listed(evaluate, text, where):
    with pytest.raises(Refusal, match=f'--where "{where}"'):
        evaluate(text)
    assert evaluate(text, where=where).reserve == pytest.approx(RESERVE)


def test_lines_are_added_up_with_a_leading_note(evaluate):
    result = evaluate(by_kind("Line", "Motor", "Home"))
    assert result.reserve == pytest.approx(3 * RESERVE) and '"Line" (Motor and Home)' in result.notes[0]


@pytest.mark.parametrize(
    "name", ["n_paid", "# paid", "Paid claims no.", "Paid %", "Commission paid", "Closed with payment"]
)
def test_a_column_that_only_mentions_paid_is_not_taken(evaluate, name):
    with pytest.raises(Refusal, match="'value'"):
        evaluate("/".join([f"AY,Dev,{name},Amount", *(f"{o},{k},{k + 3},{a}" for o, k, a in CUMULATIVE)]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"AY,2022,2023,9M24/{BY_CALENDAR}", "valuation"),
        (f"AY,2022,2023,Current/{BY_CALENDAR}", "Current"),
        (f"AY,2022,2023,2024*/{BY_CALENDAR}/* nine months to 30 September", "valuation"),
        (f"AY,12,24,36/{BODY}/Valued as at 30 September 2024", "valuation"),
        (f"Motor/Paid/AY,12,24,36/{BODY}//Home/Incurred/AY,12,24,36/2022,40,45,46/2023,42,48/2024,44", "2 blocks"),
    ],
)
def test_what_only_the_user_can_settle(evaluate, text, words):
    with pytest.raises(Refusal, match=words):
        evaluate(text)


ACROSS = "1,100,110,120/2,150,168/3,175"
QUARTERS = "2023,Q3,100,150,175/{},Q4,110,168/2024,Q1,120"


@pytest.mark.parametrize(
    "text",
    [
        "AY,12,24,36/2022,100,150,175/2023,110,168/2023 Total,210,318,175/2024,120",
        "Paid,7/,/AY,3,6,9/2023Q3,100,150,175/2023Q4,110,168/2023 Total,210,318,175/2024Q1,120/,/Reserve,5,6",
        *(f"Development year,{years}/{ACROSS}" for years in ("FY22,FY23,FY24", "AY1,AY2,AY3", "22,23,24", "N-2,N-1,N")),
        f"Dev \\ Origin,1,2,3/{ACROSS}",
        "Months,1,2,3/12,100,110,120/24,150,168/36,175",
        f",Accident year/Development year,1,2,3/{ACROSS}",
        "Development year,Year 1,Year 2,Year 3/1,100,150,175/2,110,168/3,120",
        ",2022,2023,2024/Accident year,100,110,120/One year later,150,168/Two years later,175",
        f"Jahr,Anfalljahr,1. Folgejahr,2. Folgejahr/{BODY}",
        "Claims paid (non-cumulative)/AY,0,1,2/2022,-100,-50,-25/2023,-110,-58/2024,-120",
        "Paid (not cumulated)/AY,0,1,2/2022,100,50,25/2023,110,58/2024,120",
        "12,24,36,AY/100,150,175,2022/110,168,,2023/120,,,2024",
        *(f"Year,Quarter,0,1,2/{QUARTERS.format(year)}" for year in ("2023", "")),
        "Accident year,Accident quarter,Lag,Paid/"
        + "/".join(f"2024,{origin - 2021},{age},{paid}" for origin, age, paid in CUMULATIVE),
    ],
)
def test_subtotals_short_years_and_quarters_apart(evaluate, text):
    assert evaluate(text).reserve == pytest.approx(RESERVE)


@pytest.mark.parametrize("row", ["2018-2020,330,480,520,540,550", "of which flood,30,40"])
def test_a_row_between_origins_does_not_end_the_triangle(evaluate, row):
    above = "AY,12,24,36,48,60/2018,100,150,175,180,182/2019,110,160,170,178/2020,120,170,175"
    with pytest.raises(Refusal, match="line 5.*[Rr]emove"):
        evaluate(f"{above}/{row}/2021,130,180/2022,140")


def test_a_year_that_is_labelled_as_its_total_is_not_dropped(evaluate):
    text = "AY,12,24,36/2022,100,150,175/2023,110,168/2024 Total,120"
    assert evaluate(text, valuation="2024-12-31").reserve == pytest.approx(RESERVE)


def test_rising_rows_under_an_incremental_title_may_be_either(evaluate):
    with pytest.raises(Refusal, match="may be either"):
        evaluate(f"Incremental paid/AY,12,24,36/{BODY}")
