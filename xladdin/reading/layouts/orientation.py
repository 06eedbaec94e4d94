"""Whether a triangle lies on its side, with a column for each origin. Its labels and its shape tell."""

from collections.abc import Sequence
from itertools import pairwise

from ..cells.amounts import is_number
from ..cells.labels import is_amount, row_ages, unit_months
from ..cells.periods import calendar_months, is_period, period_of
from ..cells.words import says
from ..grid import Cell, Grid, is_blank
from .diagonal import MOST_PERIODS

LOOKED_AT = 12
"""So many of the first rows may hold the headers."""


def is_on_its_side(grid: Grid) -> bool:
    rows = [row for row in grid.rows if not all(map(is_blank, row))]
    header = next((index for index, row in enumerate(rows[:LOOKED_AT]) if _period_columns(row)), None)
    body = [row for row in rows[0 if header is None else header + 1 :] if any(map(is_number, row[1:]))]
    first = min((next(c for c, cell in enumerate(row) if not is_blank(cell)) for row in body[:LOOKED_AT]), default=0)
    for column in range(first, first + 3):
        labels = [row[column] if column < len(row) else None for row in body]
        if header is not None and column >= _period_columns(rows[header])[0]:
            break
        if _are_ages(labels, need_words=header is None):
            return True
        if header is not None and _are_calendar_periods(labels, body, _period_columns(rows[header])):
            return True
    return False


def _period_columns(row: Sequence[Cell]) -> list[int]:
    """The columns of a header row of periods, if it is one."""
    numbers = sum(map(is_number, row))
    if not any(is_period(cell) for cell in [cell for cell in row if not is_blank(cell)][1:5]):
        return []
    columns = [c for c, cell in enumerate(row) if not is_blank(cell) and is_period(cell)]
    months = calendar_months([row[c] for c in columns]) or []
    gaps = {abs(after - before) for before, after in pairwise(months)}
    is_even = len(months) > 1 and gaps <= {1, 3, 6, 12} and len(gaps) == 1
    return columns if is_even and numbers == sum(is_number(row[c]) for c in columns) else []


def _are_ages(labels: Sequence[Cell], need_words: bool) -> bool:
    ages = row_ages(labels[: MOST_PERIODS + 1])
    if (
        ages is None
        or not ages.is_regular
        or ages.columns != list(range(ages.columns[0], ages.columns[0] + len(ages.columns)))
    ):
        return False
    is_worded = (
        says("lag", ages.words) or says("later", ages.words) or (ages.stride > 1 and unit_months(ages.words) == 1)
    )
    return ages.columns[0] < 2 and (is_worded or not need_words)


def _are_calendar_periods(labels: Sequence[Cell], body: Sequence[Sequence[Cell]], columns: list[int]) -> bool:
    """The earliest period down the side has an amount for the earliest origin alone, and the latest has one for all."""
    dated = sorted((period.last, index) for index, label in enumerate(labels) if (period := period_of(label)))
    if len(dated) < 2:
        return False
    first, last = (
        [c for c in columns if c < len(body[index]) and is_amount(body[index][c])] for _, index in (dated[0], dated[-1])
    )
    return len(first) < len(last)
