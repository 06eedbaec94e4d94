"""The built files: their VBA compiles on every platform, and their packages are whole."""

import posixpath
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile
from pyopenvba.interpreter import parse_module

from tests.excel.simulator import BRANCHES, branch
from tests.support.office import convert
from tests.support.qis4_books import DATA, values
from xladdin.excel.addin.build import RIBBON_PART, RIBBON_TYPE
from xladdin.excel.macros import ACTIONS
from xladdin.methods.catalogue import all_methods, method_names


def modules(path):
    with ExcelFile(path) as file:
        return file.vba_modules()


def compile_errors(sources, platform, folder):
    """What the parser and the semantic analyser find in one platform's branch."""
    found = []
    if platform == "Mac":
        (folder / "MacOnly.bas").write_text(
            "Public Function AppleScriptTask(a, b, c)\nEnd Function\n", encoding="ascii"
        )
    for name, source in sources.items():
        code = branch(source, platform)
        try:
            parse_module(code, name=name)
        except Exception as error:
            found.append(f"{name}: {error}")
        if name.startswith("Qis4"):
            (folder / f"{name}.bas").write_text(code, encoding="ascii")
    command = [sys.executable, "-m", "pyvbaanalysis", "--fail-level", "error", str(folder)]
    analysis = subprocess.run(command, capture_output=True, text=True)
    return found + [analysis.stdout + analysis.stderr] * bool(analysis.returncode)


@pytest.mark.parametrize("platform", BRANCHES)
def test_the_vba_compiles(addin, example, platform, tmp_path):
    assert (
        compile_errors(modules(addin) | modules(example) | {"Host": modules(addin)["ThisWorkbook"]}, platform, tmp_path)
        == []
    )


@pytest.mark.parametrize(
    "platform, old, new",
    [
        ("64-bit", "    Resume PutBack", "    Resume PutAway"),
        ("32-bit", "wasUpdating = Application", "wasUpdatin = Application"),
        ("Mac", "    lastReply = reply\r\n", '    If reply = "" Then\r\n'),
    ],
)
def test_the_check_fails_on_a_seeded_error(addin, platform, old, new, tmp_path):
    sources = modules(addin)
    assert sources["Qis4Runner"].count(old) == 1
    assert compile_errors(sources | {"Qis4Runner": sources["Qis4Runner"].replace(old, new)}, platform, tmp_path)


def test_the_vba_keeps_within_the_editors_limits(addin):
    for source in modules(addin).values():
        assert source.isascii() and max(map(len, source.splitlines())) < 1023
        assert not re.search(r"(?:[^\n]* _\r\n){25}", source)
        for parameters in re.findall(r"Function QIS4_\w+\((.*?)\) As", source, re.DOTALL):
            assert parameters.count(",") < 60


@pytest.mark.parametrize("kind, main_type", [("addin", "addin"), ("example", "sheet")])
def test_every_part_has_a_type_and_every_relationship_a_target(request, kind, main_type):
    with zipfile.ZipFile(request.getfixturevalue(kind)) as package:
        assert len(set(package.namelist())) == len(package.namelist())
        parts = {name: package.read(name) for name in package.namelist()}
    entries = ElementTree.fromstring(parts.pop("[Content_Types].xml"))
    types = {entry.get("PartName") or entry.get("Extension"): entry.get("ContentType") for entry in entries}
    assert types["/xl/workbook.xml"] == f"application/vnd.ms-excel.{main_type}.macroEnabled.main+xml"
    assert types.get("/xl/vbaProject.bin", types.get("bin")) == "application/vnd.ms-office.vbaProject"
    assert {name[1:] for name in types if name[0] == "/"} <= parts.keys()
    reached = {}
    for name, content in parts.items():
        assert f"/{name}" in types or name.rpartition(".")[2] in types
        root = None if name.endswith(".bin") else ElementTree.fromstring(content)
        for link in root if name.endswith(".rels") else ():
            folder = posixpath.dirname(posixpath.dirname(name))
            reached[posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")] = link.get("Type")
    assert reached.keys() == {name for name in parts if not name.endswith(".rels")}
    assert kind != "addin" or reached[RIBBON_PART] == RIBBON_TYPE


def test_every_button_has_an_icon_a_tip_a_callback_and_an_action(addin, buttons):
    assert buttons.keys() == {*ACTIONS, *method_names()} - {"method"}
    assert len({button.get("id") for button in buttons.values()}) == len(buttons)
    for button in buttons.values():
        assert all(button.get(name) for name in ("label", "imageMso", "screentip", "supertip"))
        assert f"Public Sub {button.get('onAction')}(ByVal control As Object)" in modules(addin)["Qis4Commands"]


def test_the_ribbon_runs_from_qis4_to_the_research_models(addin):
    with zipfile.ZipFile(addin) as package:
        groups = list(ElementTree.fromstring(package.read(RIBBON_PART)).iterfind(".//{*}group"))
    tags = [[button.get("tag") for button in group.iterfind(".//{*}button")] for group in groups]
    assert "evaluation" in tags[0] and "new_calculator" in tags[1] and tags[-1] == ["help"]
    everyday, research = groups[-3:-1]
    assert [menu.get("label") for menu in everyday] == ["Best estimate", "Uncertainty", "Solvency II", "Checks"]
    assert [menu[0].get("tag") for menu in everyday] == ["evaluate", "mack", "technical-provisions", "compare"]
    assert len(research) == 1 and {*tags[-2]} == {method.name for method in all_methods() if method.group == "Models"}
    assert all(button.get("description") for menu in (*everyday, *research) for button in menu)


def test_libreoffice_opens_the_xlsm_and_its_sheet_of_functions_shows_no_error(qis4, tmp_path):
    assert qis4("new", path := tmp_path / "book.xlsm", "--example")[0] == 0
    found = values(convert([path], tmp_path / "office")[0])
    assert found[DATA]["B31"] == 13121 and pytest.approx(14546730, abs=0.5) in [
        v for v in found["functions"].values() if isinstance(v, float)
    ]
    assert not [value for value in found["functions"].values() if str(value).startswith("#")]
