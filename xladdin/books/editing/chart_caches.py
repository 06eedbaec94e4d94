"""A chart keeps a copy of its data, which previews and other programs show in place of the cells."""

import re
from collections.abc import Callable

from lxml import etree
from pyofficeeditor.excel import Workbook

CACHES = ("{*}numCache", "{*}strCache", "{*}multiLvlStrCache")


def drop_stale_caches(workbook: Workbook, is_stale: Callable[[str], bool]) -> None:
    """`is_stale` judges a reference. Excel and LibreOffice draw a chart without its copy from the cells."""
    package = workbook.package
    for part in filter(re.compile(r"xl/(?:drawings/)?charts/chart(?!Ex)[^/]*\.xml").fullmatch, package.part_names()):
        # The copies may hold many thousands of points, which the editing library takes seconds to parse.
        chart = etree.fromstring(package.read(part), etree.XMLParser(resolve_entities=False))
        stale = [
            cache
            for cache in chart.iterdescendants(*CACHES)
            # A series that is filtered out has its reference inside an extension.
            if any(is_stale(source.text or "") for source in cache.getparent().iter("{*}f", "{*}sqref"))
        ]
        for cache in stale:
            cache.getparent().remove(cache)
        if stale:
            package.write(part, etree.tostring(chart.getroottree(), encoding="UTF-8", standalone=True))
