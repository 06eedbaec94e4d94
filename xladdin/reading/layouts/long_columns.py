"""Which columns of a long table hold the origins, the ages and the amounts."""

import re
from collections.abc import Sequence

from ...data.refusal import Refusal
from ..cells.amounts import is_number
from ..cells.captions import measures_named
from ..cells.labels import ORIGIN_NAME, age_number, plain_name
from ..files.records import Table
from .options import TriangleOptions

LAG_NAME = re.compile(
    r"(dev|development|abwicklungs?)(lag|age|years?|jahr|periods?|quarters?|months?)?|lag\w*|age|dy|delay"
)
CALENDAR_NAME = re.compile(r"(calendar|valuation|evaluation|payment)(year|period|quarter|month|date)?|cy")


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
    table: Table, options: TriangleOptions, by: tuple[int, ...] = (), beside: Sequence[str] = ()
) -> tuple[int, int, int]:
    """The columns of origins, ages and amounts. Where several could be meant, the user has to say which.

    `beside` names the columns that the user has given to other measures.
    """
    named = [c for c, name in enumerate(table.names) if name and name != "index" and c not in by]

    def choose(option: str, given: str | None, candidates: list[int]) -> int:
        if given or len(candidates) != 1:
            return table.need(option, given, ())
        return candidates[0]

    lags = _named(table, LAG_NAME)
    lags = [c for c in lags if "lag" in plain_name(table.names[c])] or lags or _named(table, CALENDAR_NAME)
    first = choose("origin", options.origin, _named(table, ORIGIN_NAME) or (named[:1] if len(named) == 3 else []))
    second = choose("lag", options.lag, lags or (named[1:2] if len(named) == 3 else []))
    rest = [c for c in named if c not in (first, second) and not is_long_name(plain_name(table.names[c]))]
    numeric = [c for c in rest if any(c < len(row) and is_number(row[c]) for row in table.first_rows)]
    free = [c for c in numeric if plain_name(table.names[c]) not in map(plain_name, beside)]
    if beside and len(free) > 1:
        free = [c for c in free if measures_named(table.names[c]) == [options.measure or "paid"]] or free
    if beside and not free:
        free = [c for c in numeric if measures_named(table.names[c]) == ["incurred"]]
    third = choose("value", options.value, free or numeric or rest)
    if len({first, second, third, *by}) < 3 + len(by):
        raise Refusal("One column is named for two purposes. Name different ones for 'origin', 'lag' and 'value'.")
    return first, second, third
