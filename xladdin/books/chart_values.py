"""The copy of its data that a new chart carries."""

from typing import Any

import xlsxwriter


class Workbook(xlsxwriter.Workbook):
    """XlsxWriter gives a chart 0 for a blank or for "n/a", which previews then draw. This leaves the point out."""

    def _add_chart_data(self) -> None:
        super()._add_chart_data()
        for chart in filter(None, [*self.charts, *(chart.combined for chart in self.charts)]):
            values = {series["val_data_id"] for series in chart.series}
            for index, data in enumerate(chart.formula_data):
                if data and index in values:
                    chart.formula_data[index] = [point if _is_number(point) else None for point in data]
                elif data:
                    chart.formula_data[index] = [None if point == "" else point for point in data]


def _is_number(point: Any) -> bool:
    try:
        float(point)
    except (TypeError, ValueError):
        return False
    return True
