"""A triangle with a row for each origin and a column for each age."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...data.arrays import Bools, Floats, Ints
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted, listing
from ..cells.amounts import NOT_A_NUMBER, cell_at, is_error, is_filler, is_number, read_amounts, refusal_at
from ..cells.captions import measures_named, says_incremental
from ..cells.labels import label_text
from ..cells.numbers import is_dash
from ..cells.periods import calendar_months, is_period, open_year, period_name, plain_years, spacing
from ..cells.words import says
from ..files.text_files import GUESSED_ENCODING
from ..grid import MOST_COLUMNS, TITLE_ROWS, Area, Cell, Grid, is_blank, line_text, quoted_sheet
from .dating import dated
from .diagonal import (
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
from .orientation import is_on_its_side
from .wide_layout import Place, find_layout, other_columns


def read_wide(grid: Grid, options: TriangleOptions) -> Found:
    """The one triangle that these cells hold, by its labels and its shape."""
    lengths = [count for row in grid.rows if (count := len(row) - row.count(None))]
    if lengths and max(len(lengths), *lengths) > MOST_COLUMNS:
        check_size(len(lengths), max(lengths))
    upright = grid
    if is_on_its_side(grid):
        grid = grid.turned()
    reader = _Reader(grid, options)
    layout = reader.layout
    first = min(place for row in layout.places for place in row if place)
    above = [cell for row in grid.rows[first[0] - 1 :: -1] if first[0] for cell in row if isinstance(cell, str)]
    others = other_columns(grid, layout)
    if grid.is_turned:
        above = [cell for row in upright.rows[first[1] - 1 :: -1] if first[1] for cell in row if isinstance(cell, str)]
        reader.notes.append("The origins run across the top, so each column is read as one origin.")
    titles = [*(text for text in above if text not in others and not is_number(text)), *grid.captions]
    triangle = reader.triangle(says_incremental([*titles, grid.sheet or ""]))
    origin_name = (
        label_text(cell_at(grid, (layout.header, layout.labels[0][1])))
        if layout.labels and layout.header is not None
        else ""
    )
    triangle = identified(triangle, [*titles, grid.sheet or ""], origin_name, options.measure, grid.source)
    triangle = dated(triangle, replace(reader.dates, titles=_dating_texts(upright, reader.area)), options)
    columns = {name: partial(reader.column, column) for name, column in others.items()}
    premium = [name for name in columns if says("premium", name)]
    triangle = triangle.cautioned(*_ratio_cautions(triangle, titles, bool(premium)))
    return Found(
        triangle,
        columns,
        companions=dict.fromkeys(["premium"] * (len(premium) == 1), "".join(premium)),
        beside=reader.labels_beside,
        area=reader.area,
    )


def _ratio_cautions(triangle: Triangle, titles: Sequence[str], has_premium: bool) -> list[str]:
    amounts = np.abs(triangle.latest)
    is_small = amounts.max() < 5 and (amounts % 1).any()
    is_titled = any(says("loss_ratio", title) for title in titles) and amounts.max() < 1000
    if is_titled or (is_small and (has_premium or amounts.max() < 1.5)):
        return [
            "The triangle seems to hold loss ratios or shares, not amounts. If so, the total adds percentages up and "
            "is no reserve: multiply each row by its premium first."
        ]
    return []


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
            cell = cell_at(grid, self.layout.places[origin][age])
            # Errors may fill the future, in which no row starts.
            if not is_filler(cell) and not (age and is_error(cell)):
                raise refusal_at(grid, self.layout.places[origin][age], NOT_A_NUMBER)
        self.rows = np.arange(len(self.layout.places))
        self.labels = [label_text(cell_at(grid, place)) for place in self.layout.labels]
        self.origin_months: int | None = None
        self.cautions: list[str] = []
        self.area = grid.area
        self._drop_column_sums()
        self._drop_prior()
        self._join_split_origins()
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
        grid, height, width = (
            self.grid.turned() if self.grid.is_turned else self.grid,
            len(cells.rows),
            len(cells.rows[0]),
        )
        top, left, axis = cells.top - grid.top, cells.left - grid.left, int(height == 1)
        is_inside = 0 <= top <= len(grid.rows) - height and 0 <= left <= max(map(len, grid.rows)) - width
        if grid.sheet is None or cells.sheet != grid.sheet or not is_inside:
            return None
        if any(cell != grid.at(place) for place, cell in cells.filled().items()):
            return None  # a sheet of the same name in another workbook
        lines = self._lines(axis ^ self.grid.is_turned)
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
        if (
            are_numbered
            and not (re.search(r"\d", self.labels[0]) or says("prior", self.labels[0]))
            and not self.layout.has_ages
        ):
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
        cells = [
            label if label.isdecimal() and open_year(cell) else cell
            for label, cell in zip(self.labels, cells, strict=True)
        ]
        cells, unfinished = plain_years(cells)
        if unfinished is not None:
            self.labels[unfinished] = label_text(cells[unfinished])
            if not self.dates.latest and not self.dates.short_by:
                place = self.layout.labels[unfinished]
                self.dates = replace(self.dates, unfinished=partial(refusal_at, self.grid, place))
        months = calendar_months(cells) if len(cells) > 1 else None
        if months is None or len(set(months)) < len(months):
            odd_rows = [row for row, cell in enumerate(cells) if not is_period(cell) and not open_year(cell)]
            if 0 < len(odd_rows) <= len(cells) / 3 and 0 < odd_rows[0] < len(cells) - 1:
                words = ", among origins that are periods. Enter its period, or remove the row if it is no origin."
                raise refusal_at(self.grid, self.layout.labels[odd_rows[0]], words)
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

    def triangle(self, is_titled_incremental: bool) -> Triangle:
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
        self._check_unused_columns(diagonal, count, columns, self.options.incremental or is_titled_incremental)
        per_year, notes = lengths.per_year(diagonal.step, count)
        self.notes += notes
        labels = tuple(self.labels[:count])
        if diagonal.youngest_age >= diagonal.step and not labels and not self.layout.has_ages:
            self.notes.append(
                f"The newest origin already has {diagonal.youngest_age + 1} amounts, as in a book in run-off. If the "
                "first column holds labels, the results are wrong: put a row of headers above the triangle."
            )
        shape = Triangle.of(values[:, :columns], labels, diagonal.youngest_age, diagonal.step, per_year)
        incremental = self.options.incremental or (is_titled_incremental and self._follows_title(shape))
        filled = self._past_amounts(shape, dashes[:, :columns], incremental)
        if (unused := self.labels[count:]) and not self.options.valuation:
            self.cautions.append(
                f"There is no amount for {listing(unused)}, so the reserve covers nothing after {labels[-1]}."
            )
        if self.grid.guessed_encoding and not "".join(labels).isascii():
            self.notes.append(GUESSED_ENCODING)

        def locate(origin: int, age: int) -> str:
            place = self.place(origin, age)
            return self.grid.where(*place) if place else shape.name_cell(origin, age)

        grid, self.area = self.grid, self._area(count, columns)
        shown = self.area._replace(top=max(self.area.top, 1))
        has_addresses = grid.sheet is not None or grid.source
        return replace(
            shape,
            values=filled,
            notes=tuple(self.notes),
            cautions=(*self.layout.cautions, *self.cautions),
            source=f"{quoted_sheet(grid.sheet)}!{shown}" if grid.sheet else f"{grid.source} {shown}".strip(),
            was_incremental=incremental,
            order=listed_order(self.rows[:count]),
            later=tuple(self.labels[count:]) if self.options.valuation else (),
            locate=locate if has_addresses else None,
        )

    def _follows_title(self, shape: Triangle) -> bool:
        """A title that says incremental is believed, unless every row rises."""
        steps = np.diff(shape.values, axis=1)
        if np.count_nonzero(steps < 0):
            self.notes.append(
                "The title says that the amounts are not cumulative, so they are added up along each row."
            )
            return True
        self.cautions.append(
            "The title speaks of increments, but every row rises, so the amounts are taken as cumulative. If they are "
            "not, set the option 'incremental'."
        )
        return False

    def _area(self, count: int, columns: int) -> Area:
        """The range of the amounts with their labels and headers."""
        grid, layout = self.grid, self.layout
        places = [self.place(origin, age) for origin in range(count) for age in range(columns) if not origin or not age]
        rows, across = zip(*filter(None, [*places, *layout.labels[:1]]), strict=True)
        spans = [(min(rows) if layout.header is None else layout.header, max(rows)), (min(across), max(across))]
        (top, bottom), (left, right) = spans[::-1] if grid.is_turned else spans
        return Area(grid.top + top, grid.left + left, grid.top + bottom, grid.left + right)

    def _join_split_origins(self) -> None:
        """Rows such as "2024 north" and "2024 south" that end at one age are the parts of one origin.

        If several origins are split, the rows are segments, and are not added up.
        """
        years = [open_year(label) for label in self.labels]
        values, ends = self.amounts.values, last_marked(~np.isnan(self.amounts.values))
        split = {year for year in years if year and years.count(year) > 1}
        overlap = any(measures_named(name) or says("total", name) or says("basis", name) for name in self.labels)
        for year in split if len(split) == 1 and not overlap else ():
            first, *others = (row for row, own in enumerate(years) if own == year)
            if (
                len({self.labels[row] for row in (first, *others)}) > len(others)
                and (ends[others] == ends[first]).all()
            ):
                names = listing(self.labels[row] for row in (first, *others))
                self.cautions.append(f"The rows {names} are of one age, and are added up as the origin {year}.")
                values[first], self.labels[first] = values[[first, *others]].sum(axis=0), str(year)
                self.rows = self.rows[~np.isin(self.rows, others)]
        self._keep(self.rows.tolist())

    def _keep(self, rows: list[int]) -> None:
        """Drop the other rows from the layout."""
        if len(rows) == len(self.layout.places) or not self.labels:
            return
        places, labels, amounts = self.layout.places, self.layout.labels, self.amounts
        self.layout = replace(self.layout, places=[places[row] for row in rows], labels=[labels[row] for row in rows])
        self.amounts = replace(
            amounts, values=amounts.values[rows], dashes=amounts.dashes[rows], others=amounts.others[rows]
        )
        self.labels, self.rows = [self.labels[row] for row in rows], np.arange(len(rows))

    def _drop_prior(self) -> None:
        """S.19.01 has a row for all earlier years, with one amount in its last column."""
        prior = [
            row
            for row, label in enumerate(self.labels)
            if says("prior", label) and np.isnan(self.amounts.values[row, 0])
        ]
        if prior:
            self.cautions.append(
                f'The row "{self.labels[prior[0]]}" is no origin and is left out, so the reserve lacks those years.'
            )
            self._keep([row for row in self.rows.tolist() if row not in prior])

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

    def _check_unused_columns(self, diagonal: Diagonal, count: int, columns: int, incremental: bool) -> None:
        """Without this, a triangle that lacks its top right corner would pass for a trapezium."""
        headed = len(self.layout.places[0])
        overdue = diagonal.ages(count, headed) >= columns
        if self.layout.has_ages and overdue.sum() == 1:
            cell = cell_at(self.grid, self.place(0, columns))
            if is_blank(cell) or (is_dash(label_text(cell)) and not incremental):
                raise self._blank(0, columns)
        if self.layout.has_ages and overdue.any():
            self.notes.append(f"The development periods after the first {columns} have headers but no amounts.")

    def _past_amounts(self, shape: Triangle, dashes: Bools, incremental: bool) -> Floats:
        count, columns = shape.values.shape
        absent = self.rows[:count, None] < 0
        for origin, age in np.argwhere(self.amounts.others[self.rows[:count], :columns] & shape.past & ~absent)[:1]:
            raise refusal_at(self.grid, self.place(origin, age), NOT_A_NUMBER)
        values = np.where(dashes | absent, 0.0, shape.values)
        for origin, age in enumerate([] if incremental else shape.latest_age.tolist()):
            if age and dashes[origin, age] and values[origin, age - 1] > 0:
                raise self._blank(origin, age)
        zeros = (dashes | (np.isnan(values) & incremental)) & shape.past
        if zeros.any():
            where = self.grid.where(*self.place(*np.argwhere(zeros)[0]) or (0, 0))
            kind = "A dash or a blank increment" if incremental else "A dash"
            self.notes.append(f"{kind} is read as 0 in {counted(int(zeros.sum()), 'cell')}, starting at {where}.")
        return np.where(shape.past, np.nancumsum(values, axis=1) if incremental else values, np.nan)


def _dating_texts(grid: Grid, area: Area) -> list[str]:
    """What may name the valuation date: the titles, the corner cell, the sheet's name, and a footnote with "as at"."""
    above, below = grid.rows[: area.top - grid.top], grid.rows[area.bottom + 1 - grid.top :][:TITLE_ROWS]
    corner = grid.at(area[:2])
    texts = [*map(line_text, above[::-1]), *grid.captions, *(t for t in map(line_text, below) if says("as_at", t))]
    return [*texts, *([corner] if isinstance(corner, str) and not is_period(corner) else []), grid.sheet or ""]
