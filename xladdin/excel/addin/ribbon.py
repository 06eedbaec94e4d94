"""The ribbon: its fixed buttons from vba_stub/, and a menu for each group of methods."""

from xml.sax.saxutils import quoteattr

from ...methods import GROUPS
from ...methods.catalogue import all_methods
from ...methods.declaration import Method
from .stubs import stub

ICONS: dict[str, str] = {
    "Best estimate": "AutoSum",
    "Uncertainty": "ChartTypeAreaInsertGallery",
    "Solvency II": "ChartTypeColumnInsertGallery",
    "Models": "ChartTypeXYScatterInsertGallery",
    "Checks": "ErrorChecking",
}
HOW = "Each runs on the selected cells, or on this QIS4 workbook's triangle, and opens a report."


def ribbon_xml() -> str:
    methods = all_methods()
    menus = [
        _menu(group, members) for group in GROUPS.values() if (members := [m for m in methods if m.group == group])
    ]
    return stub("addin/ribbon.xml").replace("<!-- methods -->", "\n".join(menus))


def _attributes(**values: str) -> str:
    return " ".join(f"{name}={quoteattr(value)}" for name, value in values.items())


def _menu(group: str, methods: list[Method]) -> str:
    own = _attributes(
        id=f"qis4Group{[*GROUPS.values()].index(group)}", label=group, size="large", imageMso=ICONS[group]
    )
    buttons = "".join(f"<button {_button(method)}/>" for method in methods)
    return f"<menu {own} {_attributes(screentip=group, supertip=HOW)}>{buttons}</menu>"


def _button(method: Method) -> str:
    return _attributes(
        id=f"qis4Method_{method.python_name}",
        tag=method.name,
        # In a label, one ampersand marks the access key.
        label=method.title.replace("&", "&&"),
        imageMso=ICONS[method.group],
        onAction="Qis4OnMethod",
        screentip=method.title,
        supertip=method.help,
    )
