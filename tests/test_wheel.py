"""The wheel holds the data folders, so the product works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.data import ROOT, public_csv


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
