"""The one reader of triangles behind every door."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.arrays import Floats
from ...data.refusal import Refusal
from ...data.triangle import PERIODS_PER_YEAR, Triangle
from ..cells.dates import YEARS
from ..cells.labels import plain_name
from ..cells.numbers import LARGEST_AMOUNT
from ..files.records import Table
from ..files.sources import FILE_OPTIONS, Opening, read_grid
from ..grid import Grid
from ..options import Choice, Flag, Option
from .diagonal import Lengths, check_size, exact_diagonal, last_marked
from .long import LONG_OPTIONS, is_long_name, looks_long, read_long
from .wide import read_wide

PERIOD = Choice(
    tuple(PERIODS_PER_YEAR),
    aliases=(
        ("yearly", "year"),
        ("annual", "year"),
        ("half", "half-year"),
        ("quarterly", "quarter"),
        ("monthly", "month"),
    ),
)
NUMBERS = {float, int, type(None)}
AMOUNT_OPTIONS = (
    Option("incremental", Flag(), "The amounts are each period's own payments, not cumulative.", default=False),
    Option("period", PERIOD, "The length of a development period. Default: as the labels say, or else year."),
)
TRIANGLE_OPTIONS = (*AMOUNT_OPTIONS, *LONG_OPTIONS, *FILE_OPTIONS)


def read_triangle(
    source: Any,
    *,
    incremental: bool = False,
    period: str | None = None,
    origin: str | None = None,
    lag: str | None = None,
    value: str | None = None,
    **opening: str | None,
) -> Triangle:
    """A file name, `Grid`, nested lists, array or DataFrame as a triangle, or a stack of them."""
    if isinstance(source, Triangle):
        return source
    named = [plain_name(name) for name in (origin, lag, value) if name]
    if isinstance(source, list | tuple) and source and _is_table(source[0]):
        return _stack(source, incremental=incremental, period=period, origin=origin, lag=lag, value=value, **opening)
    if (array := _as_array(source)) is not None and not named and not any(opening.values()):
        if array.ndim == 3:
            stack = _bare(array, incremental, period) if len(array) else None
            return stack or _stack(array, incremental=incremental, period=period)
        if not _may_have_labels(array) and (triangle := _bare(array, incremental, period)):
            return replace(triangle, locate=source.where) if isinstance(source, Grid) and source.sheet else triangle
    how = Opening(**opening)
    grid = read_grid(source, how)
    table = Table(grid, how, lambda name: name in named or is_long_name(name))
    if named or looks_long(table):
        return read_long(table, origin, lag, value, incremental, period)
    return read_wide(grid, incremental, period, how.decimal)


def _as_array(source: Any) -> Floats | None:
    """The source if it is an array or a block of nothing but numbers and blanks."""
    rows = source.rows if isinstance(source, Grid) else source
    if isinstance(rows, list) and rows and all(type(row) is list and {*map(type, row)} <= NUMBERS for row in rows):
        with suppress(OverflowError):
            width = max(map(len, rows))
            return np.array([[*row, *[None] * (width - len(row))] for row in rows], dtype=float)
    if isinstance(source, np.ndarray) and source.dtype.kind in "fiu" and source.ndim in (2, 3):
        return np.ma.filled(source.astype(float), np.nan) if np.ma.isMaskedArray(source) else np.array(source, float)
    return None


def _is_table(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return bool(item) and isinstance(item[0], list | tuple | np.ndarray)
    return getattr(item, "ndim", 0) == 2


def _may_have_labels(array: Floats) -> bool:
    if min(array.shape) < 2 or not np.isnan(array[-1, 1]):
        return True
    corner, beside, below = array[0, 0], array[0, 1], array[1, 0]
    starts_years = not corner % 1 and YEARS[0] <= corner <= YEARS[-1] and abs(below - corner) <= 2
    return bool(starts_years or corner != corner or abs(below - corner) == 1 or beside - corner in (1, 3, 6, 12))


def _bare(array: Floats, incremental: bool, period: str | None) -> Triangle | None:
    """The quick way for amounts that end on a diagonal and need no remark."""
    check_size(*array.shape[-2:])
    known = ~np.isnan(array)
    shared = np.asarray(known if array.ndim == 2 else known.any(axis=0))
    diagonal = exact_diagonal(last_marked(shared), array.shape[-1])
    if diagonal is None or not shared[0, -1] or (np.abs(array) > LARGEST_AMOUNT).any():
        return None
    per_year, notes = Lengths(period=period).per_year(diagonal.step, array.shape[-2])
    triangle = Triangle(array, (), diagonal.youngest_age, diagonal.step, per_year, tuple(notes))
    if not incremental:
        return None if np.isnan(triangle.latest).any() else triangle
    return replace(triangle, values=np.cumsum(array, axis=-1)) if (known == triangle.past).all() else None


def _stack(sources: Any, **options: Any) -> Triangle:
    """Each triangle read on its own, so that its labels and headers count."""
    if not len(sources):
        raise Refusal("The stack holds no triangle. Check the input.")
    triangles = []
    for index, source in enumerate(sources):
        try:
            triangles.append(read_triangle(source, **options))
        except Refusal as refusal:
            raise Refusal(f"Triangle {index} of the stack: {refusal}") from None
        first, last = triangles[0], triangles[-1]
        if last.is_stack or first.values.shape != last.values.shape:
            raise Refusal(
                "The triangles of a stack must have one shape. For mixed sizes, use a long table and portfolio."
            )
        if (first.youngest_age, first.step, first.periods_per_year) != (
            last.youngest_age,
            last.step,
            last.periods_per_year,
        ):
            raise Refusal(
                f"Triangle {index} of the stack has another diagonal or period than the first. Run it on its own."
            )
    shared = [note for note in first.notes if all(note in each.notes for each in triangles)]
    own = [f"Triangle {i}: {note}" for i, each in enumerate(triangles) for note in each.notes if note not in shared]
    labels = first.labels if all(each.labels == first.labels for each in triangles) else ()
    return replace(first, values=np.array([each.values for each in triangles]), labels=labels, notes=(*shared, *own))
