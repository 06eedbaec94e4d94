"""Several triangles under one header, or beside one column of origins."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xladdin
from tests.reading.test_layouts import PAID, RIGHT, YEARS, plain_reserve, table
from xladdin import Refusal

OTHER = [[200, 260, 290, 300], [220, 280, 315], [230, 310], [200]]
AGES = [12, 24, 36, 48]


def padded(row):
    return [*row, *[None] * (4 - len(row))]


def long(triangles, key="line"):
    cells = [
        (n, y, k, a) for n, rows in triangles for y, row in zip(YEARS, rows, strict=True) for k, a in enumerate(row)
    ]
    return [[key, "origin", "dev", "amount"], *map(list, cells)]


def wide(triangles, key="line"):
    return [
        [key, "AY", *AGES],
        *([n, y, *padded(r)] for n, rows in triangles for y, r in zip(YEARS, rows, strict=True)),
    ]


def as_pivot(rows):
    """Each label of the first column only where it changes."""
    return [
        rows[0],
        *([None if row[0] == above[0] else row[0], *row[1:]] for above, row in zip(rows, rows[1:], strict=False)),
    ]


BOTH = [("Incurred", OTHER), ("Paid", PAID)]
BY_ORIGIN = [["AY", "Type", *AGES], *sorted([y, n, *cells] for n, y, *cells in wide(BOTH)[1:])]
BESIDE = [[y, *padded(i), *padded(p)] for y, p, i in zip(YEARS, PAID, OTHER, strict=True)]


@pytest.mark.parametrize(
    "rows",
    [
        long(BOTH, "measure"),
        wide(BOTH, "measure"),
        BY_ORIGIN,
        as_pivot(BY_ORIGIN),
        [[None, "Incurred", None, None, None, "Paid"], ["AY", *AGES, *AGES], *BESIDE],
        [["AY", *(f"{name} {age}" for name in ("Incurred", "Paid") for age in AGES)], *BESIDE],
    ],
)
def test_paid_and_incurred_in_one_table_make_one_segment(rows):
    assert xladdin.evaluate(rows).reserve == RIGHT
    assert xladdin.evaluate(rows).by_origin.index.tolist() == [*map(str, YEARS)]
    assert xladdin.evaluate(rows, measure="incurred").reserve == pytest.approx(plain_reserve(OTHER))


@pytest.mark.parametrize("layout", [long, wide, lambda triangles: as_pivot(wide(triangles))])
def test_segments_are_listed_with_the_option_that_reads_each(layout, tmp_path):
    rows, file = layout([("Fire", OTHER), ("Motor", PAID)]), tmp_path / "lines.csv"
    file.write_text("\n".join(",".join("" if c is None else str(c) for c in row) for row in rows), encoding="utf-8")
    for source in (rows, file):
        with pytest.raises(Refusal, match='--where "line=Fire"\n.*--where "line=Motor"'):
            xladdin.evaluate(source)
        assert xladdin.evaluate(source, where="Line=motor").reserve == RIGHT


@settings(max_examples=25)
@given(
    st.permutations(long([(f"line {n}", [[a * n for a in row] for row in PAID]) for n in range(1, 8)])[1:]),
    st.integers(1, 7),
)
def test_the_rows_of_a_segment_may_stand_anywhere(rows, number):
    result = xladdin.evaluate([["line", "origin", "dev", "paid"], *rows], where=f"line=line {number}")
    assert result.reserve == pytest.approx(number * plain_reserve(PAID))


def test_a_faulty_cell_keeps_its_address():
    rows = wide([("Fire", OTHER), ("Motor", PAID)])
    rows[6][3] = "x"
    with pytest.raises(Refusal, match="row 7, column 4"):
        xladdin.evaluate(rows, where="line=Motor")


@pytest.mark.parametrize(
    ("where", "words"), [("line=Marine", '"line=Fire" and'), ("class=Fire", "class"), ("Fire", "line=Motor")]
)
def test_a_condition_that_picks_nothing_is_refused(where, words):
    with pytest.raises(Refusal, match=words):
        xladdin.evaluate(long([("Fire", OTHER), ("Motor", PAID)]), where=where)


def test_many_segments_point_to_the_portfolio():
    with pytest.raises(Refusal, match='30 triangles.*--by "line".*--where "line=L0"'):
        xladdin.evaluate(long([(f"L{n}", PAID) for n in range(30)]))


def test_a_portfolio_does_not_add_gross_and_net():
    rows = [[*row, basis] for row in long([("Fire", OTHER), ("Motor", PAID)])[1:] for basis in ("Gross", "Net")]
    with pytest.raises(Refusal, match="do not add up"):
        xladdin.portfolio([["line", "origin", "dev", "amount", "basis"], *rows], by="line", incremental=True)


@pytest.mark.parametrize(
    "rows",
    [
        as_pivot([row[1:] for row in long([("", PAID)])]),
        [["AY", *YEARS[::-1]], *([year, *padded(row[::-1])] for year, row in zip(YEARS, PAID, strict=True))],
        [
            ["AY", *(f"YE {y}" for y in YEARS)],
            *([y, *[None] * (y - 2021), *r] for y, r in zip(YEARS, PAID, strict=True)),
        ],
        [*table()[:-1], [2024, 80, None, "amounts in thousands", None]],
        [
            [f"{name}_R1" if name == "amount" else name for name in [*long([])[0], "Bulk_R1"]],
            *([*r, 0] for r in long([("x", PAID)])[1:]),
        ],
    ],
)
def test_further_layouts(rows):
    assert xladdin.evaluate(rows, **{"value": "amount_R1"} if "amount_R1" in rows[0] else {}).reserve == RIGHT


@pytest.mark.parametrize(("row", "column"), [(1, 4), (2, 3), (2, 2)])
def test_a_remark_in_place_of_an_amount_is_refused(row, column):
    rows = table()
    rows[row][column] = "to follow"
    with pytest.raises(Refusal, match=f"row {row + 1}, column {column + 1}"):
        xladdin.evaluate(rows)


def test_a_table_copied_from_latex(tmp_path):
    (file := tmp_path / "paper.txt").write_text("\n".join(" & ".join(map(str, row)) for row in PAID), encoding="utf-8")
    assert xladdin.evaluate(file).reserve == RIGHT


def test_a_mark_on_some_rows_does_not_run_on_to_the_others():
    rows = [["flag", "claim_id", "occurrence_date", "payment_date", "amount"]]
    for number, year in enumerate([2022, 2022, 2023, 2023, 2024, 2024]):
        rows.append([None if number % 2 else "large", number, f"{year}-03-05", "2024-06-07", 10**number])
    assert xladdin.triangle(rows, where="flag=large").triangle_total == 10101
