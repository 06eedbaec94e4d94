"""A claims table's triangle, and the reconciliation of its total to the table's."""

import numpy as np

from ...reading.claims.columns import CLAIMS_OPTIONS
from ...reading.claims.table import ClaimsTriangle, read_claims
from ...results.parts import Column, Figure, Table, triangle_table
from ...results.result import Result
from ..declaration import Example, Input, Method

TABLES = {
    "cumulative": "The cumulative triangle.",
    "incremental": "Each period's own amounts.",
    "reconciliation": "From the table's total to the triangle's.",
}


def reconciliation_table(claims: ClaimsTriangle) -> Table:
    whole, *left_out, used = claims.entries
    total = float(claims.triangle.latest.sum())
    difference = total - (whole.amount - sum(entry.amount for entry in left_out))
    # What is left of adding millions of floats in two orders is no difference.
    noise = 1e-11 * max(np.abs(claims.amounts).sum(), *(abs(entry.amount) for entry in claims.entries))
    rows = [
        (whole.label, whole.rows, whole.amount),
        *((f"Left out: {entry.label.lower()}", -entry.rows, -entry.amount) for entry in left_out),
        ("Latest diagonal of the triangle", used.rows, total),
        ("Difference", used.rows + sum(e.rows for e in left_out) - whole.rows, difference * (abs(difference) > noise)),
    ]
    labels, counts, amounts = zip(*rows, strict=True)
    columns = [Column("part", "Part", labels, "text"), Column("rows", "Rows", counts, "count")]
    return Table(
        "reconciliation", "Reconciliation to the claims table", [*columns, Column("amount", "Amount", amounts)]
    )


def claims_result(claims: ClaimsTriangle) -> Result:
    triangle, whole = claims.triangle, claims.entries[0]
    figures = [
        Figure("table_total", "Total of the table", whole.amount),
        Figure("triangle_total", "Total of the triangle", triangle.latest.sum()),
        Figure("rows", "Rows in the table", whole.rows, "count"),
        Figure("rows_left_out", "Rows left out", whole.rows - claims.entries[-1].rows, "count"),
    ]
    tables = [
        reconciliation_table(claims),
        triangle_table("cumulative", "Cumulative triangle", triangle.origins, triangle.values),
        triangle_table("incremental", "Incremental triangle", triangle.origins, triangle.increments),
    ]
    return Result("Triangle from a claims table", figures, tables, list(triangle.notes), settings=claims.described)


TOOL = Method(
    name="triangle",
    title="Triangle from a claims table",
    help="Add a claims table up to a cumulative triangle, and reconcile the two totals.",
    compute=claims_result,
    tables=TABLES,
    input=Input("claims", "The claims table with its header row.", read_claims, CLAIMS_OPTIONS),
    example=Example("claims.csv", {"valuation": "2023-12"}),
)
