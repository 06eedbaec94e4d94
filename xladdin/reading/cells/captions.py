"""What titles, headers and the names of sheets say of a triangle: its measure, its kind of origin and its date."""

import re

from ...data.measures import Measure
from .periods import read_periods

_PERIOD = r"(?! ?(?:year|yr|month|quarter|period|date|in\b|on\b|by\b|at\b|as\b))"
"""Incurred month and reported at year-end name a time, not a measure."""
MEASURE_WORDS: dict[Measure, str] = {
    "count": r"counts?|(?:number|no|nb) of \w*\s?claims|claim numbers|(?:schaden)?anzahl|nombre",
    "paid": rf"(?:cum)?paid(?:loss(?:es)?)?|payments?{_PERIOD}|\w*zahlungen|bezahlt\w*|paiements|r[eè]glements",
    "incurred": rf"(?:cum)?incur(?:red)?(?:loss(?:es)?)?(?! but){_PERIOD}|\w*aufwand|charges? (?:des? )?sinistres?",
}
REPORTED = rf"(?<!not )reported{_PERIOD}"
"""A word for incurred only where no other word says more."""
PREMIUM_WORDS = r"\w*premiums?|prem|\w*prämien?|primes?"
UNDERWRITING = r"underwriting|uw|uw?y|policy (?:year|yr|quarter|period)|year of account|yoa|zeichnungsjahr|souscription"
AS_AT = r"\b(?:as at|as of|valued|valuation|evaluated|ended|ending|at|to|per|au|zum|stand)\b"


def _words(text: str) -> str:
    """CumPaidLoss and cum_paid_loss as "cum paid loss"."""
    return " ".join(
        re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text))
    ).casefold()


def says(pattern: str, text: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", _words(text)) is not None


def measures_named(text: str) -> list[Measure]:
    named = [measure for measure, pattern in MEASURE_WORDS.items() if says(pattern, text)]
    return ["count"] if "count" in named else named or (["incurred"] if says(REPORTED, text) else [])


def date_named(text: str) -> int | None:
    """The month of a title's "as at 30 September 2024"."""
    for match in re.finditer(AS_AT, text[:300], re.IGNORECASE):
        words = re.split(
            r"[\s,;:()]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text[match.end() : match.end() + 40]).strip()
        )
        words = [word for word in words if word.casefold() not in ("", "date", "end", "of", "the")]
        for count in (3, 2, 1):
            periods = read_periods([" ".join(words[:count]).rstrip(".")])
            if periods and not periods[0].is_year and re.search(r"\d{4}|\d[./]\d+[./]\d", " ".join(words[:count])):
                return periods[0].last - (periods[0].spelling == "first day")
    return None
