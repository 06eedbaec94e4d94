"""The non-life lines of business of Solvency II (Delegated Regulation (EU) 2015/35, Annex I)."""

DIRECT = (
    "Medical expense",
    "Income protection",
    "Workers' compensation",
    "Motor liability",
    "Other motor",
    "Marine, aviation, transport",
    "Fire and property",
    "General liability",
    "Credit and suretyship",
    "Legal expenses",
    "Assistance",
    "Miscellaneous financial loss",
)
LINES = dict(
    enumerate(
        [
            *DIRECT,
            *(f"{name}, proportional reinsurance" for name in DIRECT),
            *(f"Non-proportional {name} reinsurance" for name in ("health", "casualty", "marine", "property")),
        ],
        start=1,
    )
)


def line_name(line: int) -> str:
    return f"{line} {LINES[line]}"
