"""A chart keeps a copy of its data, which previews and other programs show in place of the cells."""

import re
from collections.abc import Callable

from pyofficeeditor.excel import Workbook

CACHES = ("numCache", "strCache", "multiLvlStrCache")


def drop_stale_caches(workbook: Workbook, is_stale: Callable[[str], bool]) -> None:
    """`is_stale` judges a reference. Excel and LibreOffice draw a chart without its copy from the cells."""
    package = workbook.package
    for part in filter(re.compile(r"xl/(?:drawings/)?charts/chart(?!Ex)[^/]*\.xml").fullmatch, package.part_names()):
        for cache in [found for name in CACHES for found in package.xml(part).root.descendants(name)]:
            reference = cache.parent
            if reference is None:
                continue
            # A series that is filtered out has its reference inside an extension.
            sources = [source.text for name in ("f", "sqref") for source in reference.descendants(name)]
            if any(map(is_stale, sources)):
                reference.remove(cache)
