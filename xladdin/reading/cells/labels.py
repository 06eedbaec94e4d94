"""What the labels of origins and the headers of development periods say."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ..grid import Cell
from .numbers import tidy

TOTAL = re.compile(
    r"[ *]*(grand |sub)?(totals?|totale|totaal|totaux|sum|summe?|summa|suma|somme|(ins)?gesamt\w*|all|celkem|razem)\b",
    re.I,
)
ORIGIN_NAME = re.compile(
    r"index|[auyp]w?y|year|jahr|origin\w*|(acc|accident|underwriting|uw|occurr?ence|loss|policy|claim|report|reporting)"
    r"(year|yr|period|quarter|half|month|date)|accident|(anfall|schaden|zeichnungs)jahr|\w*survenance"
)
_SCIENTIFIC = re.compile(r"\d(\.\d+)?[eE][-+]\d\d")
UNIT_MONTHS = {r"m|mo|mos|mths?|months?|monate?|mois": 1, r"q|qtrs?|quarters?|quartal": 3, r"h|half": 6}


def plain_name(cell: Cell) -> str:
    """A column's name without what two spellings of it may differ in."""
    return re.sub(r"[\W_]", "", tidy(label_text(cell)).casefold())


def label_text(cell: Cell) -> str:
    if isinstance(cell, str) and _SCIENTIFIC.fullmatch(cell):
        cell = float(cell)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell.strip()) if isinstance(cell, str) else ""


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and TOTAL.match(cell) is not None


def age_number(cell: Cell) -> tuple[str, float] | None:
    """The words and the number of a header such as 12, "Dev 1" or "24 months"."""
    if isinstance(cell, float):
        return ("", cell) if math.isfinite(cell) else None
    text = tidy(label_text(cell)).casefold() if isinstance(cell, str) and len(cell) < 60 else ""
    if match := re.fullmatch(r"([^\d-]*|\D+)(\d+(?:[.,]\d\d?)?)(\D*)", text):
        words = " ".join(word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", f"{match[1]} {match[3]}"))
        return words, float(match[2].replace(",", "."))
    return None


@dataclass(frozen=True)
class Ages:
    columns: list[int]
    """In the order of the ages."""
    numbers: list[float]
    words: str

    @property
    def stride(self) -> float:
        return self.numbers[1] - self.numbers[0]

    @property
    def short_by(self) -> int:
        """The months that the last of ages such as 12, 24, 33 lacks."""
        lacking = self.numbers[0] + (len(self.numbers) - 1) * self.stride - self.numbers[-1]
        return int(lacking) if self.stride in (3, 6, 12) and 0 < lacking < self.stride and not lacking % 1 else 0

    @property
    def is_regular(self) -> bool:
        """Evenly spaced, and starting before the end of the second period."""
        evenly = self.numbers[: -1 if self.short_by else None]
        if any(number != self.numbers[0] + k * self.stride for k, number in enumerate(evenly)):
            return False
        return self.stride in (0.25, 0.5, 1, 3, 6, 12) and is_first_age(self.numbers[0], self.stride)


def row_ages(row: Sequence[Cell], first: int = 0) -> Ages | None:
    """The numbered cells of a row from the column `first`: the largest group that has the same words."""
    found = {column: age for column, cell in enumerate(row) if column >= first and (age := age_number(cell))}
    if len(found) < 2:
        return None
    words = Counter(words for words, _ in found.values()).most_common(1)[0][0]
    ordered = sorted((number, column) for column, (own, number) in found.items() if own == words)
    return Ages([c for _, c in ordered], [n for n, _ in ordered], words) if len(ordered) > 1 else None


def development_months(stride: float, words: str) -> int | None:
    """The length of a development period, where the headers' spacing or words give it away."""
    if stride != 1:
        return int(stride if stride > 1 else 12 * stride)
    split = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words).casefold())
    return next((n for unit, n in UNIT_MONTHS.items() if any(re.fullmatch(unit, word) for word in split)), None)


def is_first_age(number: float, stride: float) -> bool:
    return 0 <= number <= max(stride, 1) or (stride >= 3 and 0 < number < 2 * stride and number % 3 == 0)


def first_age_months(number: float, stride: float) -> int | None:
    """The first column's age, where the ages are months or fractions of a year and not a count from 0 or 1."""
    months = number if stride > 1 else 12 * number if number < 1 else 0
    return int(months) if months and not months % 1 else None
