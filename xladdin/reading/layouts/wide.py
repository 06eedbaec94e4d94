"""A triangle with a row for each origin and a column for each age."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...data.arrays import Bools, Floats, Ints
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted, listing
from ..cells.amounts import NOT_A_NUMBER, cell_at, is_filler, read_amounts, refusal_at
from ..cells.labels import label_text
from ..cells.periods import calendar_months, period_name, plain_years, spacing
from ..files.text_files import GUESSED_ENCODING
from ..grid import Cell, Grid, is_blank
from .dating import dated
from .diagonal import (
    MOST_PERIODS,
    Diagonal,
    Lengths,
    check_size,
    covering_diagonal,
    exact_diagonal,
    last_marked,
    likeliest_diagonal,
    square_diagonal,
)
from .found import Found, Listed, identified, listed_cells, listed_order
from .options import TriangleOptions
from .wide_layout import Place, find_layout, other_columns

PRIOR = re.compile(r".*(prior|before|earlier|older|pre|vor|früher|avant|ant[eé]rieur|\d).*", re.IGNORECASE)
ROOM = 200
"""For titles, totals and notes around the largest triangle."""


def read_wide(grid: Grid, options: TriangleOptions) -> Found:
    lengths = [count for row in grid.rows if (count := len(row) - row.count(None))]
    if lengths and max(len(lengths), *lengths) > MOST_PERIODS + ROOM:
        check_size(len(lengths), max(lengths))
    reader = _Reader(grid, options)
    layout, triangle = reader.layout, reader.triangle()
    first = min(place for row in layout.places for place in row if place)
    above = [cell for row in grid.rows[first[0] - 1 :: -1] if first[0] for cell in row if isinstance(cell, str)]
    others = other_columns(grid, layout)
    titles = [*(text for text in above if text not in others), *grid.captions]
    origin_name = (
        label_text(cell_at(grid, (layout.header, layout.labels[0][1])))
        if layout.labels and layout.header is not None
        else ""
    )
    triangle = identified(triangle, [*titles, grid.sheet or ""], origin_name, options.measure, grid.source)
    triangle = dated(triangle, replace(reader.dates, titles=titles), options)
    columns = {name: partial(reader.column, column) for name, column in others.items()}
    return Found(triangle, columns, beside=reader.labels_beside)


def _is_newest_first(values: Floats) -> bool:
    """The rows grow longer. Where zeros fill them all, an amount must also lie where the future would be."""
    last = last_marked(~np.isnan(values))
    if np.ptp(last) == 0:
        last = last_marked(np.nan_to_num(values) != 0)
        if covering_diagonal(last, 1).youngest_age == 0:
            return False
    return bool(np.sign(np.diff(last)).sum() > 0)


class _Reader:
    """`rows` lists the layout's rows oldest first, with -1 for an origin that has no row."""

    def __init__(self, grid: Grid, options: TriangleOptions) -> None:
        self.grid, self.options, self.layout = grid, options, find_layout(grid, options)
        self.dates = self.layout.dates
        self.amounts = read_amounts(grid, self.layout.places, options.opening.decimal)
        self.notes = [*self.layout.notes, *self.amounts.notes]
        for origin, age in np.argwhere(self.amounts.others):
            if not is_filler(cell_at(grid, self.layout.places[origin][age])):
                raise refusal_at(grid, self.layout.places[origin][age], NOT_A_NUMBER)
        self.rows = np.arange(len(self.layout.places))
        self.labels = [label_text(cell_at(grid, place)) for place in self.layout.labels]
        self.origin_months: int | None = None
        self._drop_column_sums()
        self._check_labels()
        self._put_in_order()

    def place(self, origin: int, age: int) -> tuple[int, int] | None:
        return self.layout.places[self.rows[origin]][age] if self.rows[origin] >= 0 else None

    def _lines(self, axis: int) -> dict[int, Cell]:
        """The origin of each row (axis 0) or column of the grid that holds one origin alone."""
        names = self.labels or [str(origin) for origin in range(len(self.rows))]
        lines: dict[int, Cell] = {}
        for name, row in zip(names, self.rows.tolist(), strict=True):
            places = [*self.layout.places[row], *self.layout.labels[row : row + 1]] if row >= 0 else []
            if len(own := {place[axis] for place in places if place}) == 1 and len(places) > 1:
                lines[own.pop()] = name
        return lines

    def column(self, column: int) -> Listed:
        """Another column of the table, each cell labelled by its row."""
        lines = self._lines(0)
        places: list[Place | None] = [(row, column) for row in lines]
        return listed_cells(self.grid, places, list(lines.values()), self.options.opening.decimal)

    def labels_beside(self, cells: Grid) -> list[Cell] | None:
        grid, height, width = self.grid, len(cells.rows), len(cells.rows[0])
        top, left, axis = cells.top - grid.top, cells.left - grid.left, int(height == 1)
        is_inside = 0 <= top <= len(grid.rows) - height and 0 <= left <= len(grid.rows[0]) - width
        if grid.sheet is None or cells.sheet != grid.sheet or not is_inside:
            return None
        if any(cell != grid.at(place) for place, cell in cells.filled().items()):
            return None  # a sheet of the same name in another workbook
        lines = self._lines(axis)
        labels = [lines.get((top, left)[axis] + index) for index in range(height * width)]
        return labels if sum(label is not None for label in labels) > 1 else None

    def _drop_column_sums(self) -> None:
        values = self.amounts.values
        sums = np.nansum(values[:-1], axis=0)
        is_unlabelled = not self.labels or not self.labels[-1]
        if is_unlabelled and len(values) > 2 and sums[1:].any() and np.allclose(np.nan_to_num(values[-1]), sums):
            self.notes.append(f"The totals in the row of {self.grid.where(*self.place(-1, 0) or (0, 0))} are left out.")
            self.rows, self.labels = self.rows[:-1], self.labels[:-1]

    def _check_labels(self) -> None:
        places, seen = self.layout.labels, set()
        are_numbered = len(self.labels) > 2 and all(re.search(r"\d", name) for name in self.labels[1:])
        if are_numbered and not PRIOR.fullmatch(self.labels[0]) and not self.layout.has_ages:
            raise refusal_at(
                self.grid,
                places[0],
                ", unlike the origins below it. If its row holds headers, number the development periods evenly "
                "from the first: 0, 1, 2 or 12, 24, 36. If it holds amounts, enter its origin.",
            )
        for name, place in zip(self.labels, places, strict=False):
            if not name or name in seen:
                words = ", as does an earlier row. Give one triangle, with one row" if name else ". Enter a label"
                raise refusal_at(self.grid, place, f"{words} for each origin.")
            seen.add(name)

    def _put_in_order(self) -> None:
        cells = [cell_at(self.grid, place) for place in self.layout.labels[: len(self.labels)]]
        cells, unfinished = plain_years(cells)
        if unfinished is not None:
            self.labels[unfinished] = label_text(cells[unfinished])
            if not self.dates.latest and not self.dates.short_by:
                place = self.layout.labels[unfinished]
                self.dates = replace(self.dates, unfinished=partial(refusal_at, self.grid, place))
        months = calendar_months(cells) if len(cells) > 1 else None
        if months is None or len(set(months)) < len(months):
            if _is_newest_first(self.amounts.values[self.rows]):
                self.rows, self.labels = self.rows[::-1], self.labels[::-1]
            return
        self.origin_months = length = spacing(months)
        row_of = dict(zip(months, self.rows.tolist(), strict=True))
        every = range(min(months), max(months) + 1, length)
        if len(every) > 2 * len(months):
            odd = max(months, key=lambda month: abs(month - float(np.median(months))))
            raise refusal_at(self.grid, self.layout.labels[row_of[odd]], ", far from the other origins. Correct it.")
        self.labels = [self.labels[row_of[m]] if m in row_of else period_name(m, length) for m in every]
        self.rows = np.array([row_of.get(month, -1) for month in every])
        if absent := [name for name, row in zip(self.labels, self.rows, strict=True) if row < 0]:
            self.notes.append(f"There is no row for {listing(absent)}: it is taken that nothing was paid.")

    def triangle(self) -> Triangle:
        """With every diagonal taken as full."""
        lengths = Lengths(self.origin_months, self.layout.development_months, self.options.period)
        values = np.where(self.rows[:, None] < 0, np.nan, self.amounts.values[self.rows])
        dashes = self.amounts.dashes[self.rows] & (self.rows[:, None] >= 0)
        used = ~np.isnan(values) | dashes
        count = int(np.flatnonzero(used.any(axis=1)).max(initial=-1)) + 1
        columns = int(last_marked(~np.isnan(values)).max()) + 1
        check_size(count, columns)
        # A row of dashes is an origin that has paid nothing, unless the row above leaves no room for it.
        while count > 2 and np.isnan(values[count - 1]).all() and np.isnan(values[count - 2, 1:]).all():
            count -= 1
        values, dashes = values[:count, :columns], dashes[:count, :columns]
        diagonal = self._diagonal(values, dashes, lengths)
        if count < len(self.rows) and diagonal.youngest_age >= diagonal.step:
            raise self._blank(count, diagonal.youngest_age - diagonal.step)
        columns = int(diagonal.ages(count, columns)[0]) + 1
        check_size(count, columns)
        self._check_unused_columns(diagonal, count, columns)
        per_year, notes = lengths.per_year(diagonal.step, count)
        self.notes += notes
        labels = tuple(self.labels[:count])
        if diagonal.youngest_age >= diagonal.step and not labels and not self.layout.has_ages:
            self.notes.append(
                f"The newest origin already has {diagonal.youngest_age + 1} amounts, as in a book in run-off. If the "
                "first column holds labels, the results are wrong: put a row of headers above the triangle."
            )
        shape = Triangle.of(values[:, :columns], labels, diagonal.youngest_age, diagonal.step, per_year)
        filled = self._past_amounts(shape, dashes[:, :columns], self.options.incremental)
        if self.grid.guessed_encoding and not "".join(labels).isascii():
            self.notes.append(GUESSED_ENCODING)

        def locate(origin: int, age: int) -> str:
            place = self.place(origin, age)
            return self.grid.where(*place) if place else shape.name_cell(origin, age)

        has_addresses = self.grid.sheet is not None or self.grid.source
        return replace(
            shape,
            values=filled,
            notes=tuple(self.notes),
            order=listed_order(self.rows[:count]),
            later=tuple(self.labels[count:]) if self.options.valuation else (),
            locate=locate if has_addresses else None,
        )

    def _diagonal(self, values: Floats, dashes: Bools, lengths: Lengths) -> Diagonal:
        count, columns = values.shape
        last = last_marked(~np.isnan(values))
        if diagonal := exact_diagonal(last, columns, lengths.steps):
            return diagonal
        # Zeros and dashes may fill the future, and may be real amounts too.
        present = self.rows[:count] >= 0
        least = last_marked(np.nan_to_num(values) != 0)
        most = np.where(present, last_marked(~np.isnan(values) | dashes), columns)
        fitting = [
            diagonal
            for diagonal in (covering_diagonal(least, step) for step in lengths.steps)
            if diagonal.youngest_age < columns - 1 and (diagonal.ages(count, columns) <= most).all()
        ]
        if fitting:
            diagonal = max(fitting, key=lambda each: each.hits(least, columns))
            if self._is_plain(diagonal, least, columns):
                if zeros := int((values[np.arange(columns) > diagonal.ages(count, columns)[:, None]] == 0).sum()):
                    self.notes.append(f"The {counted(zeros, 'zero')} past the latest diagonal are read as empty cells.")
                return diagonal
        is_filled = (last[present] == columns - 1).all()
        if is_filled and self.options.valuation:
            return square_diagonal(count, columns, lengths)
        raise self._misfit(least if is_filled else last, present, columns, lengths)

    @staticmethod
    def _is_plain(diagonal: Diagonal, least: Ints, columns: int) -> bool:
        """One stray amount among the zeros must not move the whole diagonal."""
        ages = diagonal.ages(len(least), columns)
        inner = ages < columns - 1
        on_it = int((ages == least)[inner].sum())
        return diagonal == Diagonal(0, 1) or on_it >= max(2, inner.sum() / 2)

    def _misfit(self, last: Ints, present: Bools, columns: int, lengths: Lengths) -> Refusal:
        count = len(last)
        if (last[present] == columns - 1).all():
            return refusal_at(
                self.grid,
                self.place(count - 1, columns - 1),
                ", so every row reaches the last column and there is no latest diagonal. Set the option 'valuation' "
                "to its date, or clear the forecasts that fill the future. Leave out any column of totals.",
            )
        ages = likeliest_diagonal(last, columns, lengths.steps).ages(count, columns)
        wrong = np.flatnonzero((ages != last) & present)
        origin = int(wrong[0]) if wrong.size else count - 1
        names = listing(self.labels[o] if self.labels else f"row {o + 1}" for o in wrong)
        others = f" The rows that miss the diagonal: {names}." if len(wrong) > 1 else ""
        if last[origin] <= ages[origin]:
            return self._blank(origin, int(ages[origin]), others)
        words = f", past the latest diagonal on which the other rows end. Clear it, or complete those rows.{others}"
        return refusal_at(self.grid, self.place(origin, int(last[origin])), words)

    def _blank(self, origin: int, age: int, more: str = "") -> Refusal:
        name = f"origin {self.labels[origin]}" if self.labels else "its row"
        return refusal_at(
            self.grid,
            self.place(origin, age),
            f", but it lies on the latest diagonal. Enter the latest amount of {name} (0 if nothing has been paid), "
            f"or remove what does not belong to the triangle.{more}",
        )

    def _check_unused_columns(self, diagonal: Diagonal, count: int, columns: int) -> None:
        """Without this, a triangle that lacks its top right corner would pass for a trapezium."""
        headed = len(self.layout.places[0])
        overdue = diagonal.ages(count, headed) >= columns
        if self.layout.has_ages and overdue.sum() == 1 and is_blank(cell_at(self.grid, self.place(0, columns))):
            raise self._blank(0, columns)
        if self.layout.has_ages and overdue.any():
            self.notes.append(f"The development periods after the first {columns} have headers but no amounts.")

    def _past_amounts(self, shape: Triangle, dashes: Bools, incremental: bool) -> Floats:
        count, columns = shape.values.shape
        absent = self.rows[:count, None] < 0
        for origin, age in np.argwhere(self.amounts.others[self.rows[:count], :columns] & shape.past & ~absent)[:1]:
            raise refusal_at(self.grid, self.place(origin, age), NOT_A_NUMBER)
        values = np.where(dashes | absent, 0.0, shape.values)
        zeros = (dashes | (np.isnan(values) & incremental)) & shape.past
        if zeros.any():
            where = self.grid.where(*self.place(*np.argwhere(zeros)[0]) or (0, 0))
            kind = "A dash or a blank increment" if incremental else "A dash"
            self.notes.append(f"{kind} is read as 0 in {counted(int(zeros.sum()), 'cell')}, starting at {where}.")
        return np.where(shape.past, np.nancumsum(values, axis=1) if incremental else values, np.nan)
