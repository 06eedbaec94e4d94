"""A long table of many segments, each as a triangle or as the reason why it is none."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.arrays import Ints
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted
from ...progress import progress
from ..cells.amounts import refusal_at
from ..cells.labels import label_text, plain_name
from ..files.records import Records, Table
from ..files.sources import Opening
from .long import Fault, LongTable, index_table, is_long_name, long_columns, long_triangle, table_step

MOST_SEGMENTS = 1_000_000


@dataclass(frozen=True)
class Segment:
    names: tuple[str, ...]
    triangle: Triangle | None
    refusal: str = ""


@dataclass(frozen=True)
class Segments:
    by: list[str]
    segments: list[Segment]
    """In the order of their first rows."""
    notes: list[str]


def read_segments(
    source: Any,
    *,
    by: tuple[str, ...],
    incremental: bool,
    period: str | None,
    origin: str | None,
    lag: str | None,
    value: str | None,
    **opening: str | None,
) -> Segments:
    named = {plain_name(name) for name in (*by, origin, lag, value) if name}
    table = Table(source, Opening(**opening), lambda name: name in named or is_long_name(name))
    keys = tuple(table.need("by", name, ()) for name in by)
    columns = long_columns(table, origin, lag, value, keys)
    records = table.read([*keys, *columns[:2]], columns[2:])
    long, groups = index_table(records, columns, period), _groups(records, keys)
    step = table_step(long)
    periods = np.where((long.origins < 0) | (long.ages < 0), -1, step * long.origins + long.ages)
    ends = [int(periods[rows].max()) for rows in groups]
    # Not the very latest, which one mistyped year could set for every segment.
    usual = int(np.quantile(ends, 0.75, method="higher"))
    segments: list[Segment] = []
    faults: dict[int, Fault] = {}
    with progress("Reading segments", len(groups), " segments") as advance:
        for rows, end in zip(groups, ends, strict=True):
            cells = [records.coded[key].cells[records.coded[key].codes[rows[0]]] for key in keys]
            names = tuple(cell if isinstance(cell, str) else label_text(cell) or _word(cell) for cell in cells)
            try:
                segments.append(Segment(names, _triangle(long, rows, incremental, step, end, usual)))
            except Fault as found:
                faults[len(segments)] = found
                segments.append(Segment(names, None))
            except Refusal as refusal:
                segments.append(Segment(names, None, str(refusal)))
            advance(1)
    places = table.cells([fault.row for fault in faults.values()])
    for (index, fault), (grid, row) in zip(faults.items(), places, strict=True):
        segments[index] = replace(segments[index], refusal=str(refusal_at(grid, (row, fault.column), fault.words)))
    return Segments([table.names[key] for key in keys], segments, records.notes)


def _word(cell: Any) -> str:
    return "" if cell is None else str(getattr(cell, "code", cell))


def _groups(records: Records, keys: tuple[int, ...]) -> list[Ints]:
    rows = np.flatnonzero(records.kept)
    number = np.zeros(len(rows), dtype=np.int64)
    for key in keys:
        coded = records.coded[key]
        number = np.unique(number * len(coded.cells) + coded.codes[rows], return_inverse=True)[1]
    if (count := int(number.max()) + 1) > MOST_SEGMENTS:
        raise Refusal(f"The table has {count:,} segments, and the limit is {MOST_SEGMENTS:,}. Check the option 'by'.")
    groups = np.split(rows[np.argsort(number, kind="stable")], np.cumsum(np.bincount(number))[:-1])
    return sorted(groups, key=lambda group: group[0])


def _triangle(long: LongTable, rows: Ints, incremental: bool, step: int, end: int, usual: int) -> Triangle:
    triangle = long_triangle(long, rows, incremental, (step, max(end, usual)))
    if end > usual or (end < usual and not incremental):
        note = (
            f"Its latest diagonal is {counted(abs(end - usual), 'period')} {'after' if end > usual else 'before'} that "
            "of most segments, and it is valued at its own date. Check its rows."
        )
        return replace(triangle, notes=(*triangle.notes, note))
    return triangle
