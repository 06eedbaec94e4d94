"""Made-up books with a known pattern, and a plain implementation of a valuation between year-ends."""

import numpy as np

ROWS = {
    2019: [100, 150, 175, 185, 188],
    2020: [130, 198, 229, 243],
    2021: [170, 250, 295],
    2022: [220, 335],
    2023: [280],
}
PREMIUM = {2019: 250, 2020: 330, 2021: 430, 2022: 560, 2023: 720}
SHARES = (0.4, 0.7, 0.85, 0.95, 1.0)
ULTIMATES = {year: 10_000 + 1_000 * (year - 2019) for year in range(2019, 2025)}


def share(months, shares=SHARES):
    """Linear between the year-ends and 1 a year after the last; below 12 months, by the square of the age."""
    if months < 12:
        return shares[0] * (months / 12) ** 2
    return float(np.interp(months, 12 * np.arange(1, len(shares) + 2), [*shares, 1]))


def age(year, month=9):
    return 12 * (2024 - year) + month


def part_year_rows(month=9, shares=SHARES):
    """{origin: amounts} at the end of this month of 2024."""
    return {
        year: [ultimate * share(months, shares) for months in [*range(12, age(year, month), 12), age(year, month)]]
        for year, ultimate in ULTIMATES.items()
    }


def occurred_flows(month=9, shares=SHARES):
    """The payments in each twelve months from the valuation date, for the claims that have occurred."""
    flows = np.zeros(8)
    for year, ultimate in ULTIMATES.items():
        ages = age(year, month) + 12 * np.arange(9)
        flows += ultimate * min(ages[0] / 12, 1) * np.diff([share(t, shares) / min(t / 12, 1) for t in ages])
    return np.trim_zeros(flows.round(9), "b")


def wide(rows, corner="AY", ages=None, title=None, **columns):
    """With a header row; `columns` are further ones, by origin."""
    width = max(map(len, rows.values()))
    head = [corner, *(ages or range(12, 12 * width + 1, 12)), *columns]
    body = [[y, *row, *[None] * (width - len(row)), *(c[y] for c in columns.values())] for y, row in rows.items()]
    return [[title]] * bool(title) + [head, *body]


def long(rows, lag=lambda year, k: k + 1, head=("origin", "lag", "paid")):
    return [list(head), *([year, lag(year, k), amount] for year, row in rows.items() for k, amount in enumerate(row))]


def newest_first(by_origin):
    return dict(reversed(by_origin.items()))


def saved(path, rows):
    path.write_text("\n".join(",".join("" if c is None else str(c) for c in row) for row in rows), encoding="utf-8")
    return path


def quarterly_book():
    """Yearly origins by quarter at 31 March 2024. Each quarter earns 250 at 80%, and pays from its own quarter on."""
    paid = np.cumsum(np.convolve([200] * 4, [0.3, 0.25, 0.2, 0.15, 0.1] + [0] * 5))
    return {2021 + k: paid[: 13 - 4 * k].tolist() for k in range(4)}
