"""What the names of a review's columns and triangles say of their unit and basis, and of amounts left unread."""

from collections.abc import Iterable, Mapping

from ...data.refusal import Refusal
from ...data.wording import listing
from ..cells.captions import measures_named, unit_named
from ..cells.words import says
from ..files.records import Table


def common_unit(texts: Iterable[str]) -> int | None:
    units = {unit: text for text in texts if (unit := unit_named(text))}
    if len(units) > 1:
        raise Refusal(f"{_quoted(units.values())} name different units. Bring all amounts to one.")
    return next(iter(units), None)


def check_one_basis(paid: str, others: Mapping[str, str]) -> None:
    """`others` are the columns that were found by their names alone, by measure."""
    for measure, name in others.items():
        if (says("gross", paid) and says("net", name)) or (says("net", paid) and says("gross", name)):
            raise Refusal(
                f'"{paid}" and "{name}" are on different bases. Give both gross or both net. If they do belong '
                f"together, name the second in the option '{measure}'."
            )


def unread_notes(table: Table, used: Iterable[int], has_incurred: bool) -> list[str]:
    taken = {*used}
    names = [name for column, name in enumerate(table.names) if column not in taken and not says("time", name)]
    reserves = [n for n in names if says("reserve", n) or says("case", n) or measures_named(n) == ["incurred"]]
    sides = [n for n in names if says("side_amount", n) and not says("premium", n)]
    notes = []
    if reserves and not has_incurred:
        notes.append(
            f"{_quoted(reserves)} is not read. For case reserves or incurred claims, name a column in the option "
            "'case_reserve' or 'incurred'."
        )
    if sides:
        notes.append(f"{_quoted(sides)} is not read. To count such amounts, add them to the payments.")
    return notes


def written_premium_notes(names: Iterable[str]) -> list[str]:
    return [
        f'"{name}" is taken as the premium of each origin period. For accident periods, give the earned premium.'
        for name in names
        if says("written", name) and says("premium", name)
    ][:1]


def _quoted(names: Iterable[str]) -> str:
    return listing(f'"{name}"' for name in names)
