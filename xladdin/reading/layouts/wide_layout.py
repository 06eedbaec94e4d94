"""Where a triangle stands among a grid's titles, headers, labels, totals and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from ...data.refusal import Refusal
from ...data.wording import listing
from ..cells.amounts import cell_at, is_number, refusal_at
from ..cells.labels import (
    ORIGIN_NAME,
    Ages,
    calendar_months,
    development_months,
    is_period,
    is_total,
    label_text,
    plain_name,
    row_ages,
    spacing,
)
from ..grid import Cell, CellError, Grid, Uncalculated, is_blank

Place = tuple[int, int]
OTHER_COLUMN = re.compile(r".*(total|sum|gesamt|ultimate|premium|prämie|exposure|reserve|ibnr|latest|comment|note).*")
CHOOSE = "Give that block alone, or name it with the option 'range'."


@dataclass
class Layout:
    places: list[list[Place | None]]
    """(origins, ages): each amount's row and column in the grid's rows."""
    labels: list[Place] = field(default_factory=list)
    development_months: int | None = None
    has_ages: bool = False
    notes: list[str] = field(default_factory=list)


def find_layout(grid: Grid) -> Layout:
    filled = [r for r, row in enumerate(grid.rows) if not all(map(is_blank, row))]
    widest = 0
    for index, r in enumerate(filled[:-1]):
        below = filled[index + 1 :]
        if (layout := _under_ages(grid, r, below, widest) or _under_periods(grid, r, below)) is not None:
            return layout
        numbers = sum(map(is_number, grid.rows[r]))
        if index > 50 or min(widest, numbers) > 3:
            break
        widest = max(widest, numbers)
    return _without_ages(grid, filled)


def _columns(grid: Grid, rows: Sequence[int]) -> list[int]:
    return sorted({c for r in rows for c, cell in enumerate(grid.rows[r]) if not is_blank(cell)})


def _cells(grid: Grid, rows: Sequence[int], column: int) -> list[Cell]:
    return [cell_at(grid, (r, column)) for r in rows]


def _has_amounts(grid: Grid, row: int, columns: Sequence[int]) -> bool:
    cells = (cell_at(grid, (row, column)) for column in columns)
    return any(is_number(cell) or isinstance(cell, CellError | Uncalculated) for cell in cells)


def _are_years(cells: Sequence[Cell]) -> bool:
    """Periods in their order. Amounts can lie between 1900 and 2200 too, but not so evenly."""
    months = calendar_months(cells) if len(cells) > 1 and is_period(cells[0]) else None
    if months is None or len(set(months)) < len(months):
        return False
    if len(cells) < 3 and len(label_text(cells[0])) > 4 and is_number(cells[0]):
        return False
    gaps = [abs(after - before) for before, after in pairwise(sorted(months))]
    return min(gaps) <= 12 and max(gaps) <= 2 * min(gaps) and sum(gaps) <= min(gaps) * (len(gaps) + len(gaps) // 3)


def _are_labels(cells: Sequence[Cell]) -> bool:
    return _are_years(cells) or sum(not is_number(cell) and not is_blank(cell) for cell in cells) > len(cells) / 2


def _counts_up(cells: Sequence[Cell]) -> bool:
    texts = [label_text(cell) for cell in cells]
    return all(map(str.isdecimal, texts)) and {int(b) - int(a) for a, b in pairwise(texts)} in ({1}, {-1})


def _under_ages(grid: Grid, header: int, below: list[int], widest: int) -> Layout | None:
    """The layout if this row numbers the development periods."""
    ages = row_ages(grid.rows[header])
    if ages is None or not ages.is_regular or len(ages.columns) < widest:
        return None
    rows = [r for r in below if _has_amounts(grid, r, ages.columns) and not is_total(cell_at(grid, (r, 0)))]
    if not rows:
        return None
    first, notes = min(ages.columns), []
    left = [c for c in _columns(grid, rows[:3]) if c < first]
    if not left and _are_labels(_cells(grid, rows[:12], first)):
        # As R writes it, the header has no cell above the labels.
        ages, left = Ages([c + 1 for c in ages.columns], ages.numbers, ages.words), [first]
    elif not ages.words and _could_be_amounts(grid, header, rows, ages, left):
        return None
    elif not ages.words and not left:
        notes.append(f"The row that starts at {grid.where(header, first)} is read as headers, not as amounts.")
    label = _label_column(grid, rows, left)
    body, more = _body(grid, below, ages.columns, label)
    if first - 1 in left and first - 1 != label:
        _check_not_an_age(grid, (header, first - 1), below)
    layout = Layout(
        [[(r, c) for c in ages.columns] for r in body],
        [] if label is None else [(r, label) for r in body],
        development_months(ages.stride, ages.words or " ".join(map(label_text, _above(grid, header, first)))),
        has_ages=True,
    )
    layout.notes = [*notes, *more, *_other_columns(grid, header, body, {*ages.columns, label})]
    return layout


def _check_not_an_age(grid: Grid, header: Place, rows: list[int]) -> None:
    """With a mistyped header, the first development period would be left out like a column of premium."""
    name, column = plain_name(cell_at(grid, header)), header[1]
    if OTHER_COLUMN.fullmatch(name) or ORIGIN_NAME.fullmatch(name) or _are_labels(_cells(grid, rows[:12], column)):
        return
    if any(_has_amounts(grid, r, [column]) and not _has_amounts(grid, r, [column + 1]) for r in rows):
        raise refusal_at(grid, header, ", above amounts. Number it like the next headers, or remove the column.")


def _above(grid: Grid, header: int, column: int) -> list[Cell]:
    """A heading such as "Development quarter" over the ages."""
    cell = cell_at(grid, (header - 1, column)) if header and column else None
    return [cell] if plain_name(cell).startswith("dev") else []


def _could_be_amounts(grid: Grid, header: int, rows: list[int], ages: Ages, left: list[int]) -> bool:
    """Small counts can run 1, 2, 3 as well."""
    if left:
        labels = _cells(grid, [header, *rows[:3]], left[0])
        shapes = {re.sub(r"\d+", "0", label_text(cell)) for cell in labels}
        return len(shapes) == 1 and "0" in shapes.pop()
    return sum(is_number(cell) for cell in grid.rows[rows[0]]) == len(ages.columns) - 1 or len(ages.columns) < 3


def _label_column(grid: Grid, rows: list[int], left: list[int]) -> int | None:
    def merit(column: int) -> tuple[bool, bool]:
        cells = _cells(grid, rows[:3], column)
        return _are_years(cells), len(set(cells)) == len(cells)

    return max(left, key=merit, default=None)


def _under_periods(grid: Grid, header: int, below: list[int]) -> Layout | None:
    """The layout if this row names periods: calendar periods, or the origins of a triangle on its side."""
    columns = [c for c, cell in enumerate(grid.rows[header]) if not is_blank(cell) and is_period(cell)]
    names = [grid.rows[header][c] for c in columns]
    if not _are_years(names) or any(is_number(cell) and c not in columns for c, cell in enumerate(grid.rows[header])):
        return None
    if not (rows := [r for r in below if _has_amounts(grid, r, columns)]):
        return None
    left = [c for c in _columns(grid, rows[:3]) if c < columns[0]]
    if not left and len(columns) < 3:
        return None
    label = _label_column(grid, rows, left)
    body, notes = _body(grid, below, columns, label)
    labels = [] if label is None else _cells(grid, body, label)
    if label is not None and (ages := row_ages(labels)) and ages.is_regular and len(ages.columns) == len(body):
        places: list[list[Place | None]] = [[(body[k], c) for k in ages.columns] for c in columns]
        notes.append("The origins run across the top, so each column is read as one origin.")
        months = development_months(ages.stride, ages.words)
        return Layout(places, [(header, c) for c in columns], months, True, notes)
    ends, starts = calendar_months(names) or [], calendar_months(labels) if labels else None
    if label is None or starts is None or ends != sorted(ends):
        raise refusal_at(
            grid, (header, columns[0]), " and starts a row of periods. Label each row with its origin or its age."
        )
    places = []
    for r, start in zip(body, starts, strict=True):
        before = [c for c, end in zip(columns, ends, strict=True) if end < start]
        for c in before:
            if is_number(cell := cell_at(grid, (r, c))) and re.search("[1-9]", label_text(cell)):
                raise refusal_at(grid, (r, c), ", in a calendar period before its origin. Check the headers.")
        if start <= ends[0] - 12:
            raise refusal_at(grid, (r, label), ", an origin before the first calendar period. Remove that row.")
        places.append([*((r, c) for c in columns[len(before) :]), *[None] * len(before)])
    notes.append("The columns are calendar periods, so each row is read from its own origin on.")
    return Layout(places, [(r, label) for r in body], spacing(ends), False, notes)


def _without_ages(grid: Grid, filled: list[int]) -> Layout:
    columns = _columns(grid, filled)
    numeric = [r for r in filled if _has_amounts(grid, r, columns)]
    if not numeric:
        name = grid.source or (f"The sheet '{grid.sheet}'" if grid.sheet else "The input")
        raise Refusal(f"{name} holds no triangle of numbers. Give a row for each origin and a column for each age.")
    header = max((r for r in filled if r < numeric[0]), default=None)
    names = {c: plain_name(cell_at(grid, (header, c))) for c in columns} if header is not None else {}
    if sum(map(bool, names.values())) < 3 and not any(map(ORIGIN_NAME.fullmatch, names.values())):
        header, names = None, {}
    columns = _columns(grid, numeric)
    rows = [r for r in numeric if not is_total(cell_at(grid, (r, columns[0])))]
    labels, notes = list[int](), []
    for column in columns[:3]:
        cells = _cells(grid, rows, column)
        if not (_are_labels(cells) or _are_labels(cells[1:]) or ORIGIN_NAME.fullmatch(names.get(column, ""))):
            if labels or len(cells) < 3 or not _counts_up(cells):
                break
            if not all(_has_amounts(grid, r, [c for c in columns if c > column]) for r in rows):
                break
            notes.append(f"The column that starts at {grid.where(rows[0], column)} is read as labels, not as amounts.")
        labels.append(column)
    label = _label_column(grid, rows, labels)
    amounts = [c for c in columns if c not in labels and not OTHER_COLUMN.fullmatch(names.get(c, ""))]
    if not amounts:
        raise refusal_at(grid, (numeric[0], columns[0]), " and has no amounts beside it. Check the file's separator.")
    amounts = [c for c in range(amounts[0], amounts[-1] + 1) if c in amounts or c not in columns]
    body, more = _body(grid, [r for r in filled if r >= numeric[0]], amounts, label)
    if header is not None:
        more += _other_columns(grid, header, body, {*amounts, label})
    labelled = [] if label is None else [(r, label) for r in body]
    return Layout([[(r, c) for c in amounts] for r in body], labelled, notes=notes + more)


def _body(grid: Grid, rows: list[int], columns: list[int], label: int | None) -> tuple[list[int], list[str]]:
    """The origins' rows, and a note on rows of numbers that are none."""
    body: list[int] = []
    left_out: list[int] = []
    is_over = False

    @cache
    def length(row: int) -> int:
        return sum(not is_blank(cell_at(grid, (row, column))) for column in columns)

    def stands_apart(row: int) -> bool:
        """After the rows have grown shorter: a longer one, one after the corner, or one after an empty row."""
        if len(body) < 2 or length(body[-1]) >= length(body[0]):
            return False
        return length(row) > length(body[-1]) or length(body[-1]) == 1 or row - body[-1] > body[-1] - body[-2]

    for r in rows:
        name = None if label is None else cell_at(grid, (r, label))
        has_amounts = _has_amounts(grid, r, columns)
        could_restart = is_over or (body and length(body[-1]) < length(r) - 1 and r != rows[-1] and not is_period(name))
        ages = row_ages(grid.rows[r][: max(columns) + 1]) if could_restart else None
        if ages and ages.is_regular and len(ages.columns) > 2:
            raise grid.refusal(r, ages.columns[0], f"starts a second table. Choose one. {CHOOSE}")
        if any(is_total(cell) for cell in grid.rows[r][: min(columns) + 1]):
            left_out += [r] * has_amounts
            is_over = bool(body)
        elif not has_amounts:
            if not is_over and _continues(grid, body, name, label):
                body.append(r)
        elif is_over and not is_period(name):
            left_out.append(r)
        elif stands_apart(r) and _breaks_off(grid, body, name, label):
            left_out.append(r)
            is_over = True
        else:
            body.append(r)
    if not body:
        raise Refusal("The input has headers but no amounts under them. Check the input.")
    places = listing(grid.where(r, columns[0] if label is None else label) for r in left_out)
    return body, [f"The totals or other figures in the row of {places} are left out."] if left_out else []


def _continues(grid: Grid, body: list[int], name: Cell, label: int | None) -> bool:
    """Whether a row without amounts is an origin, not a heading or a footnote."""
    if label is None or is_blank(name):
        return False
    if not body or is_period(name):
        return is_period(name)
    before = label_text(cell_at(grid, (body[-1], label)))
    return re.sub(r"\d+", "0", label_text(name)) == re.sub(r"\d+", "0", before)


def _breaks_off(grid: Grid, body: list[int], name: Cell, label: int | None) -> bool:
    """Whether the origins so far are numbered and this row is not."""
    if label is None or re.search(r"\d", label_text(name)):
        return False
    return all(re.search(r"\d", label_text(cell)) for cell in _cells(grid, body, label))


def _other_columns(grid: Grid, header: int, body: list[int], used: set[int | None]) -> list[str]:
    others = [c for c in _columns(grid, body) if c not in used and any(_has_amounts(grid, r, [c]) for r in body)]
    for c in others:
        if is_blank(cell_at(grid, (header, c))) and c - 1 in used and c > min(filter(None, used), default=0):
            r = next(r for r in body if _has_amounts(grid, r, [c]))
            raise refusal_at(
                grid,
                (r, c),
                ", in a column without a header. Add the header, or quote numbers that hold the separator.",
            )
    names = [label_text(cell_at(grid, (header, c))) or grid.where(body[0], c) for c in others]
    return (
        [f"The column{'s' * (len(names) > 1)} {listing(names)}: left out, being no development period."]
        if names
        else []
    )
