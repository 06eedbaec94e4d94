"""The one exception for input that cannot be used."""


class Refusal(ValueError):
    """Says what is wrong, where, and what to do. `sheet` and `cell` let a macro select the place."""

    def __init__(self, message: str, *, sheet: str | None = None, cell: str | None = None) -> None:
        super().__init__(message)
        self.sheet = sheet
        self.cell = cell
