import zipfile
from xml.etree import ElementTree

import pytest
import xlwings

from tests.excel.simulator import Excel, stand_in_for_pywin32
from xladdin.books import live
from xladdin.excel.addin import installation
from xladdin.excel.addin.build import RIBBON_PART, build_addin
from xladdin.excel.addin.macro_workbook import add_macros
from xladdin.excel.addin.xlwings_vba import xlwings_version
from xladdin.workbooks.qis4.run import example_triangle, new_workbook


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "qis4.xlam"
    path.write_bytes(build_addin())
    return path


@pytest.fixture(scope="session")
def example(addin):
    path = addin.with_name("Bob's 2024 & more.xlsm")
    path.write_bytes(add_macros(new_workbook(example_triangle(), button=True)))
    return path


@pytest.fixture(scope="session")
def buttons(addin):
    """The ribbon's buttons by their tags."""
    with zipfile.ZipFile(addin) as package:
        ribbon = ElementTree.fromstring(package.read(RIBBON_PART))
    return {element.get("tag"): element for element in ribbon.iter() if element.tag.endswith("}button")}


@pytest.fixture
def machine(tmp_path, monkeypatch, addin):
    """Pretend to be "win32" or "darwin", for a user with a space and an accent in the name."""
    home = tmp_path / "Zoë Müller"
    dlls = [home / "Python" / f"xlwings{bits}-{xlwings_version()}.dll" for bits in (32, 64)]
    dlls[0].parent.mkdir(parents=True)
    for dll in dlls:
        dll.touch()
    for name, folder in (("HOME", home), ("USERPROFILE", home), ("APPDATA", home / "AppData" / "Roaming")):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setattr(installation, "dll_files", lambda: dlls)
    monkeypatch.setattr(installation, "build_addin", addin.read_bytes)

    def pretend(system):
        monkeypatch.setattr(installation, "system", lambda: system)
        monkeypatch.setattr(live, "on_macos", lambda: system == "darwin")
        return home

    return pretend


@pytest.fixture
def start_excel(machine, monkeypatch, tmp_path):
    """Install, and start Excel with what `install` wrote."""

    def start(platform="64-bit", loaded=True):
        home = machine("darwin" if platform == "Mac" else "win32")
        installation.install()
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
        if hasattr(xlwings.Book, "_mock_caller"):
            del xlwings.Book._mock_caller
        addin = installation.places().addin if loaded else None
        return Excel(addin, stand_in_for_pywin32(monkeypatch), {"USERPROFILE": str(home)}, platform)

    return start


@pytest.fixture
def excel(start_excel):
    return start_excel()
