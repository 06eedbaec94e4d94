"""The wheel holds the data folders, so the product works away from the checkout."""

import json
import os
import re
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.data import ROOT, public_csv
from tests.support.stub import STUB, stub_text


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    assert sorted(path.name.split("-")[0] for path in (tmp_path / "site").iterdir()) == ["xladdin", "xladdin"]

    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *map(str, words)], cwd=tmp_path, env=environment, text=True)

    assert run("-c", "import xladdin; print(xladdin.__file__)").startswith(str(tmp_path))
    assert "14,546,730" in run("-m", "xladdin", "demo", "-o", "demo.xlsm")
    assert "qis4.xlam" in run("-m", "xladdin", "build-addin", "-o", "qis4.xlam")
    source = public_csv("GenIns", tmp_path)
    found = json.loads(run("-m", "xladdin", "evaluate", source, "-o", "out.xlsx", "--json"))
    assert (round(found["reserve"]), round(found["standard_error"])) == (18_680_856, 2_447_095)  # Mack (1993)


def test_the_stub_file_is_current():
    assert STUB.read_text(encoding="utf-8") == stub_text(), "Renew it: python -m tests.support.stub"


def test_a_type_checker_knows_the_installed_methods_options_and_figures(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    lines = [
        "import xladdin",
        "t = [[100, 150], [110]]",
        "xladdin.makc(t)",
        "xladdin.mack(t, tial=1)",
        "xladdin.mack(t).standard_errors",
        "word: str = xladdin.mack(t).reserve",
        "amount: float = xladdin.mack(t, tail=1.05, valuation='2024-09').standard_error + 1",
        "result: xladdin.Result = xladdin.cape_cod(t, premium={2019: 1})",
        "print(xladdin.portfolio('table.csv', by=['line']).segments, result.notes, xladdin.Refusal)",
    ]
    (tmp_path / "program.py").write_text("\n".join(lines), encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-m", "mypy", "program.py"]
    output = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    assert re.findall(r"^(.*?:\d+): error", output, re.M) == [f"program.py:{line}" for line in (3, 4, 5, 6)], output
