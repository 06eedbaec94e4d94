"""Premium that stands in a table of its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.arrays import Floats
from ...data.refusal import Refusal
from ...data.segment import Segment
from ...data.triangle import Triangle
from ..cells.amounts import NOT_A_NUMBER, cell_at
from ..cells.labels import is_total, label_text, plain_name
from ..cells.periods import is_period
from ..cells.words import says
from ..files.sources import AS_IT_COMES, Opening, is_path, read_grid
from ..grid import Grid, is_blank
from ..layouts.found import Found, Listed, listed_cells
from ..options import Number
from ..origins.alignment import Aligner, ByOrigin, origin_finder


def by_labels(listed: Listed, triangle: Triangle) -> Floats:
    """By origin, and NaN for one that has none. Premium of other years is passed over."""
    premium = np.full(triangle.origin_count, np.nan)
    origins = origin_finder(triangle.origins, triangle.calendar.origin_months)(listed.labels or ())
    assert listed.refusal is not None
    for index, (origin, value) in enumerate(zip(origins, listed.values, strict=True)):
        if origin is not None and not is_blank(value):
            if not isinstance(value, float):
                raise listed.refusal(index, NOT_A_NUMBER)
            if not np.isnan(premium[origin]):
                raise listed.refusal(index, ", a second premium for its origin. Keep one.")
            premium[origin] = value
    return premium


def with_premium(segments: Sequence[Segment], given: Any, source: Any, opening: Opening) -> list[Segment]:
    """`given` is a list for a lone segment, or a table with a column for each segment or one that names it."""
    aligner = Aligner(Found(segments[0].triangle), source, replace(opening, where=()))
    if len(segments) == 1 and not (is_path(given) and _names_segment(aligner, given, segments[0])):
        premium = aligner.aligned("premium", ByOrigin(Number(), is_volume=True, may_lack="any"), given)
        return [replace(segments[0], premium=premium, triangle=segments[0].triangle.cautioned(*aligner.cautions))]
    grid = read_grid(*aligner.elsewhere("premium", str(given))) if is_path(given) else read_grid(given, AS_IT_COMES)
    return from_table(segments, grid, opening.decimal)


def _names_segment(aligner: Aligner, given: Any, segment: Segment) -> bool:
    try:
        return _cells_of(read_grid(*aligner.elsewhere("premium", str(given))), segment.name) is not None
    except Refusal:
        return False


def from_table(segments: Sequence[Segment], grid: Grid, decimal: str | None) -> list[Segment]:
    filled = []
    for segment in segments:
        if (cells := _cells_of(grid, segment.name) or (_cells_of(grid, "") if len(segments) == 1 else None)) is None:
            raise Refusal(
                f'The table of premium has nothing for the segment "{segment.name}". Give it a column of origins, and '
                "either a column for each segment, or a column that names the segment beside one headed Premium."
            )
        places = [(row, column) for row, _, column in cells]
        labels = [cell_at(grid, (row, column)) for row, column, _ in cells]
        filled.append(
            replace(segment, premium=by_labels(listed_cells(grid, [*places], labels, decimal), segment.triangle))
        )
    return filled


def _cells_of(grid: Grid, name: str) -> list[tuple[int, int, int]] | None:
    """For each of a segment's amounts: its row, the column of its origin, and its own column."""
    wanted = plain_name(name)
    for top, header in enumerate(grid.rows[:20]):
        own = [c for c, cell in enumerate(header) if plain_name(cell) == wanted != ""]
        headed = [c for c, cell in enumerate(header) if says("premium", label_text(cell))]
        rows = [r for r in range(top + 1, len(grid.rows)) if any(grid.rows[r]) and not any(map(is_total, grid.rows[r]))]
        dated = [c for c in range(len(header)) if rows and all(is_period(cell_at(grid, (r, c))) for r in rows[:3])]
        if not dated or sum(not is_blank(cell) for cell in header) < 2:
            continue
        if len(own) == 1:
            return [(row, dated[0], own[0]) for row in rows]
        if len(headed) == 1:
            keys = [c for c in range(len(header)) if c not in (dated[0], headed[0])]
            names = ([plain_name(cell_at(grid, (row, c))) for c in keys] for row in rows)
            rows = [row for row, cells in zip(rows, names, strict=True) if wanted in ("", *cells, "".join(cells))]
            return [(row, dated[0], headed[0]) for row in rows] or None
    return None
