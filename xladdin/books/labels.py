"""Checking by its labels that a sheet's layout has not moved."""

from collections.abc import Mapping

from ..reading.grid import Grid, Position, cell_refusal, describe


def check_labels(grid: Grid, labels: Mapping[Position, str]) -> None:
    """Inputs are found by address, so a row or column that has moved would be read as another."""
    for place, label in labels.items():
        if grid.at(place) != label:
            raise cell_refusal(
                str(grid.sheet),
                place,
                f'{describe(grid.at(place))}, but should read "{label}". Undo the inserting or deleting of rows or '
                "columns, or put the label back.",
            )
