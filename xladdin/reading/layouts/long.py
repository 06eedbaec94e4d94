"""Triangles from a long table, which has a row for each origin and age."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...data.arrays import Floats, Ints
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted, listing
from ..cells.amounts import NOT_A_NUMBER, is_number
from ..cells.labels import (
    ORIGIN_NAME,
    age_number,
    calendar_months,
    development_months,
    is_period,
    label_text,
    period_name,
    plain_name,
    spacing,
)
from ..files.records import Records, Table
from ..grid import Cell
from ..options import Option, Text
from .diagonal import Diagonal, Lengths, check_size, covering_diagonal, exact_diagonal, last_marked, likeliest_diagonal

LAG_NAME = re.compile(
    r"(dev|development|abwicklungs?)(lag|age|years?|jahr|periods?|quarters?|months?)?|lag\w*|age|dy|delay"
)
CALENDAR_NAME = re.compile(r"(calendar|valuation|evaluation|payment)(year|period|quarter|month|date)?|cy")
LONG_OPTIONS = (
    Option("origin", Text(), "In a long table, the column of origins.", files_only=True),
    Option("lag", Text(), "In a long table, the column of ages or of calendar periods.", files_only=True),
    Option("value", Text(), "In a long table, the column of amounts.", files_only=True),
)


def is_long_name(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (ORIGIN_NAME, LAG_NAME, CALENDAR_NAME))


def _named(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [c for c, name in enumerate(table.names) if pattern.fullmatch(plain_name(name)) and name != "index"]


def looks_long(table: Table) -> bool:
    """Named columns, under which an origin comes again."""
    names = [c for c, name in enumerate(table.names) if name and not is_number(name)]
    if len(names) < 3 or sum(map(is_number, table.names)) > 1:
        return False
    if len(names) == 3 and not any(age_number(table.names[c]) for c in names):
        firsts = [row[names[0]] for row in table.first_rows if len(row) > names[2] and row[names[2]] is not None]
        if len(set(firsts)) < len(firsts):
            return True
    numbered = sum(age_number(name) is not None for name in table.names)
    has_lag = _named(table, LAG_NAME) or _named(table, CALENDAR_NAME)
    return bool(_named(table, ORIGIN_NAME) and has_lag) and numbered < 2


def long_columns(
    table: Table, origin: str | None, lag: str | None, value: str | None, by: tuple[int, ...] = ()
) -> tuple[int, int, int]:
    """The columns of origins, ages and amounts. Where several could be meant, the user has to say which."""
    named = [c for c, name in enumerate(table.names) if name and name != "index" and c not in by]

    def choose(option: str, given: str | None, candidates: list[int]) -> int:
        if given or len(candidates) != 1:
            return table.need(option, given, ())
        return candidates[0]

    lags = _named(table, LAG_NAME)
    lags = [c for c in lags if "lag" in plain_name(table.names[c])] or lags or _named(table, CALENDAR_NAME)
    first = choose("origin", origin, _named(table, ORIGIN_NAME) or (named[:1] if len(named) == 3 else []))
    second = choose("lag", lag, lags or (named[1:2] if len(named) == 3 else []))
    rest = [c for c in named if c not in (first, second) and not is_long_name(plain_name(table.names[c]))]
    numeric = [c for c in rest if any(c < len(row) and is_number(row[c]) for row in table.first_rows)]
    third = choose("value", value, numeric or rest)
    if len({first, second, third, *by}) < 3 + len(by):
        raise Refusal("One column is named for two purposes. Name different ones for 'origin', 'lag' and 'value'.")
    return first, second, third


@dataclass(frozen=True)
class LongTable:
    """Each record's origin and age, counted from the table's first; -1 where the cell is unreadable."""

    records: Records
    columns: tuple[int, int, int]
    origins: Ints
    ages: Ints
    label: Callable[[int], str]
    lengths: Lengths

    @property
    def amounts(self) -> Floats:
        return self.records.amounts[self.columns[2]]


def index_table(records: Records, columns: tuple[int, int, int], period: str | None) -> LongTable:
    origins, lags = (records.coded[column] for column in columns[:2])
    used = [np.unique(coded.codes[records.kept]) for coded in (origins, lags)]
    numbers, origin_months = _origin_numbers({int(code): origins.cells[code] for code in used[0] if code})
    first, stride = min(numbers.values(), default=0), origin_months or 1
    names = {(number - first) // stride: label_text(origins.cells[code]) for code, number in numbers.items()}
    starts = _lookup(numbers, len(origins.cells))[origins.codes]
    cells = {int(code): lags.cells[code] for code in used[1] if code}
    calendar = _months({code: cell for code, cell in cells.items() if is_period(cell)}) if origin_months else {}
    if len(calendar) > len(cells) / 2:
        months = spacing(list(calendar.values())) or stride
        ends = _lookup(calendar, len(lags.cells))[lags.codes]
        distance = np.where((ends >= starts) & (starts >= 0), ends - starts, -1)
        # An origin may be labelled by its last day, so that its first ages lie before its label.
        if (early := (ends < starts) & (ends > starts - stride) & (ends >= 0)).any() and first % 12 == 11:
            distance = np.where(early | (distance >= 0), ends - starts + stride - 1, -1)
        ages, development = distance // months, months
    else:
        found = {code: age[1] for code, cell in cells.items() if (age := age_number(cell)) and 0 <= age[1] < 1e6}
        quarters = {code: round(4 * age) for code, age in found.items() if (4 * age).is_integer()}
        gap, least = spacing(list(quarters.values()) or [0]) or 4, min(quarters.values(), default=0)
        gap = gap if gap in (1, 2, 4, 12, 24, 48) else math.gcd(gap, 4)
        if least > max(gap, 4):
            row = lags.first_row(min(quarters, key=quarters.__getitem__))
            raise records.table.refusal(row, columns[1], ", the lowest age. Start the ages at the first period.")
        ages = _lookup({code: (age - least) // gap for code, age in quarters.items()}, len(lags.cells))[lags.codes]
        development = development_months(gap / 4, records.table.names[columns[1]])  # type: ignore[assignment]

    def label(origin: int) -> str:
        number = first + origin * stride
        return names.get(origin) or (period_name(number, stride) if origin_months else str(number))

    indices = np.where(starts < 0, -1, (starts - first) // stride)
    return LongTable(records, columns, indices, ages, label, Lengths(origin_months, development, period))


def _lookup(numbers: dict[int, int], size: int) -> Ints:
    lookup = np.full(size, -1)
    lookup[list(numbers)] = list(numbers.values())
    return lookup


def _months(cells: dict[int, Cell]) -> dict[int, int]:
    months = calendar_months(list(cells.values())) if cells else None
    return dict(zip(cells, months, strict=True)) if months else {}


def _origin_numbers(cells: dict[int, Cell]) -> tuple[dict[int, int], int | None]:
    """Months and the periods' length if most origins are periods, or else their plain numbers."""
    months = _months({code: cell for code, cell in cells.items() if is_period(cell)})
    if len(months) > len(cells) / 2:
        return months, spacing(list(months.values())) or 12
    found = {code: age[1] for code, cell in cells.items() if (age := age_number(cell))}
    return {code: int(number) for code, number in found.items() if number.is_integer() and 0 <= number < 1e9}, None


class Fault(Exception):
    """A refusal about one record, which is named only if it is shown: finding its line takes a while."""

    def __init__(self, row: int, column: int, words: str) -> None:
        self.row, self.column, self.words = row, column, words


def long_triangle(table: LongTable, rows: Ints, incremental: bool, latest: tuple[int, int] | None = None) -> Triangle:
    """`latest` is (step, calendar period) of the whole table's diagonal, up to which absent increments are zero."""
    origins, ages, amounts = table.origins[rows], table.ages[rows], table.amounts[rows]
    blank = table.records.blank[table.columns[2]][rows]
    for column, faulty, words in (
        (0, origins < 0, ". Enter an origin period such as 2020 or 2020Q1."),
        (1, ages < 0, ". Enter an age such as 0 or 12, or a calendar period from the origin on."),
        (2, np.isnan(amounts) & ~blank, NOT_A_NUMBER),
    ):
        if faulty.any():
            raise Fault(int(rows[faulty.argmax()]), table.columns[column], words)
    if blank.all():
        raise Fault(int(rows[0]), table.columns[2], ", as are all the amounts. Enter them.")
    rows, origins, ages, amounts = rows[~blank], origins[~blank], ages[~blank], amounts[~blank]
    first = int(origins.min())
    origins = origins - first
    count, columns = int(origins.max()) + 1, int(ages.max()) + 1
    check_size(count, columns)
    cells = origins * columns + ages
    entries = np.bincount(cells, minlength=count * columns)
    notes = []
    if entries.max() > 1:
        if not incremental:
            raise Fault(
                int(rows[cells == entries.argmax()][1]),
                table.columns[1],
                ", as does an earlier row of the same origin. Keep one row. For several segments use `qis4 portfolio` "
                "with every column that tells them apart, and for payments set the option 'incremental'.",
            )
        notes.append("Rows with the same origin and age are added up.")
    given = entries.reshape(count, columns) > 0
    values = np.where(given, np.bincount(cells, amounts, count * columns).reshape(count, columns), np.nan)
    labels = tuple(table.label(first + origin) for origin in range(count))
    if latest and incremental:
        diagonal = Diagonal(latest[1] - latest[0] * (first + count - 1), latest[0])
    else:
        diagonal = _diagonal(values, table.lengths, incremental, labels, notes)
    per_year, more = table.lengths.per_year(diagonal.step, count)
    shape = Triangle(values, labels, diagonal.youngest_age, diagonal.step, per_year)
    if (absent := ~given.any(axis=1)).any():
        notes.append(
            f"There is no row for {shape.name_origins(np.flatnonzero(absent))}: it is taken that nothing was paid."
        )
    values = np.nancumsum(values, axis=1) if incremental else np.where(np.c_[absent], 0.0, values)
    return replace(shape, values=np.where(shape.past, values, np.nan), notes=(*notes, *more))


def table_step(table: LongTable) -> int:
    """Development periods in one origin period, by the labels or else by where the whole table's origins end."""
    known = table.records.kept & (table.origins >= 0) & (table.ages >= 0)
    origins = np.unique(table.origins[known])
    if len(table.lengths.steps) == 1 or len(origins) < 3:
        return table.lengths.steps[0]
    last = np.zeros(len(origins), dtype=int)
    np.maximum.at(last, np.searchsorted(origins, table.origins[known]), table.ages[known])
    usual = float(np.median(-np.diff(last[-4:]) / np.diff(origins[-4:])))
    return int(usual) if usual in table.lengths.steps else table.lengths.steps[0]


def _diagonal(
    values: Floats, lengths: Lengths, incremental: bool, labels: tuple[str, ...], notes: list[str]
) -> Diagonal:
    count, columns = values.shape
    last, least = last_marked(~np.isnan(values)), last_marked(np.nan_to_num(values) != 0)
    if diagonal := exact_diagonal(last, columns, lengths.steps):
        return diagonal
    present = last >= 0
    if (last[present] == columns - 1).all():
        if (least > Diagonal(0, lengths.steps[0]).ages(count, columns)).any():
            raise Refusal(
                "Every origin has an amount at the last age, so there is no latest diagonal. Remove the rows after the "
                "valuation date."
            )
        notes.append("The zeros past the latest diagonal are read as empty cells.")
        return Diagonal(0, lengths.steps[0])
    tried = [covering_diagonal(last, step) for step in lengths.steps]
    diagonal = max(tried, key=lambda each: each.hits(last, columns))
    if incremental:
        # Among few rows, some step or other always fits by chance.
        return diagonal if diagonal.hits(last, columns) > max(2, count / 2) else tried[0]
    if (diagonal.ages(count, columns) == last)[present].all():
        return diagonal
    wrong = present & (likeliest_diagonal(last, columns, lengths.steps).ages(count, columns) != last)
    names = listing(labels[origin] for origin in np.flatnonzero(wrong))
    raise Refusal(
        f"The rows of {counted(int(wrong.sum()), 'origin')} do not end on the latest diagonal: {names}. Add or remove "
        "their latest amounts. If the amounts are payments, set the option 'incremental'."
    )


def read_long(
    table: Table, origin: str | None, lag: str | None, value: str | None, incremental: bool, period: str | None
) -> Triangle:
    columns = long_columns(table, origin, lag, value)
    records = table.read(columns[:2], columns[2:])
    try:
        triangle = long_triangle(index_table(records, columns, period), np.flatnonzero(records.kept), incremental)
    except Fault as fault:
        raise table.refusal(fault.row, fault.column, fault.words) from None
    return replace(triangle, notes=(*records.notes, *triangle.notes))
