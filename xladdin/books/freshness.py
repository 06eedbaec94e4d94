"""A formula that tells, without a macro, whether results still belong to their inputs."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta

from ..reading.grid import Area, Cell, Position, placed, quoted_sheet

STALE_WARNING = "OUT OF DATE: an input has changed since these results were computed. Run Evaluation again."


def watch(
    inputs: Sequence[tuple[str, Area]], cells: Mapping[str, Mapping[Position, Cell]], copy_sheet: str, first_row: int
) -> tuple[dict[Position, float | str | bool | None], str]:
    """A copy of each (sheet, area) of `inputs`, to stand on `copy_sheet`, and a formula that warns when they differ.

    Joining "" tells a blank from a zero. An error value never equals its copy, so those are counted beforehand.
    """
    copies: dict[Position, float | str | bool | None] = {}
    terms, errors, row = [], 0, first_row
    for sheet, area in inputs:
        columns = range(area.left, area.right + 1)
        rows = [[cells[sheet].get((r, c)) for c in columns] for r in range(area.top, area.bottom + 1)]
        copy = Area(row, 1, row + len(rows) - 1, len(columns))
        for place, cell in placed((row, 1), rows).items():
            copies[place] = as_written(cell)
            errors += cell is not None and copies[place] is None
        pair = f'{quoted_sheet(sheet)}!{area}&""={quoted_sheet(copy_sheet)}!{copy}&""'
        terms.append(f"SUMPRODUCT(1-ISNUMBER(1/({pair})))")
        row = copy.bottom + 1
    return copies, f'=IF({"+".join(terms)}={errors},"","{STALE_WARNING}")'


class _Date1904(date):
    """From a workbook that counts its days from 1904."""


class _Moment1904(datetime):
    """The same, with a time of day."""


def since_1904(day: date) -> date:
    """The same date, marked so that `as_written` gives the number that its cell holds."""
    if isinstance(day, datetime):
        return _Moment1904.combine(day.date(), day.time())
    return _Date1904.fromordinal(day.toordinal())


def as_written(cell: Cell) -> float | str | bool | None:
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
        epoch = datetime(1904, 1, 1) if isinstance(cell, _Date1904 | _Moment1904) else datetime(1899, 12, 30)
        return (moment - epoch) / timedelta(days=1)
    return cell if isinstance(cell, float | str | bool) else None
