"""What a triangle holds, and the profession's words for it."""

import re
from typing import Literal, get_args

Measure = Literal["paid", "incurred", "count"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
WORDS: dict[Measure, dict[str, str]] = {
    "paid": {},
    "incurred": {
        "latest": "incurred",
        "paid": "incurred",
        "a reserve": "an IBNR",
        "a negative reserve": "a negative IBNR",
        "reserves are": "IBNR is",
        "reserves": "IBNR",
        "reserve": "IBNR",
        "best estimate of claims provisions": "estimate of IBNR",
        "undiscounted best estimate": "without case reserves",
        "payments": "movements",
        "payment": "movement",
    },
    "count": {
        "latest": "claims counted",
        "paid": "counted",
        "reserves": "future counts",
        "reserve": "future count",
        "best estimate of claims provisions": "estimate of the number of claims",
        "undiscounted best estimate": "a number of claims",
        "payments": "claims",
        "payment": "claim",
    },
}
"""Our texts are written for paid claims. These words take the place of theirs."""
_KEPT = r"""(?<!\w)'[^']*'|"[^"]*"|\S+\.[A-Za-z]\w+|[Cc]ase reserves?|[Ll]atest(?= (?!and)\w)|\(latest ="""
"""Names of options, sheets and files, and phrases that hold for every measure."""


def reworded(text: str, measure: Measure) -> str:
    """One of our labels or notes, for a triangle of this measure."""
    words = WORDS[measure]
    if not words:
        return text

    def swap(match: re.Match[str]) -> str:
        if match["word"] is None:
            return match[0]
        word = words[match["word"].lower()]
        return word[0].upper() + word[1:] if match["word"][0].isupper() else word

    return re.sub(rf"{_KEPT}|\b(?P<word>(?i:{'|'.join(words)}))\b", swap, text)
