"""Install the project's wheel in a Windows Python under Wine, and run tests/windows against it.

Started by `python .ci/start.py windows [pytest's arguments]`. All of Windows lives in one temporary folder.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.wheel import WheelBuilder

from tests.support.data import ROOT
from tests.windows.wine import Wine

PYTHON = "3.12.14"
UCRT = "10.0.26100.0"
"""Microsoft's C runtime. Wine's own lacks functions that numpy calls."""
LARGE = ("numpy", "scipy", "pandas", "pyarrow")
"""Wheels that only need unpacking, which takes ten times as long under Wine."""
PROGRAMS = {
    "wine": "Wine. On Debian or Ubuntu: apt-get install wine wine64",
    "micromamba": "micromamba on the PATH, to fetch conda-forge's Python for Windows. Install it as its manual says.",
}
STEP_SECONDS, TEST_SECONDS = 600, 1500


def fetch(*command: str | Path, **variables: str) -> None:
    """Twice if need be, since it depends on the network."""
    for _ in range(2):
        done = subprocess.run(
            command, env=os.environ | variables, capture_output=True, text=True, errors="replace", timeout=STEP_SECONDS
        )
        if not done.returncode:
            return
    sys.exit(f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")


def fetch_python(home: Path, downloads: Path) -> None:
    fetch(
        *("micromamba", "create", "--yes", "--quiet", "--always-copy", "--platform", "win-64", "--prefix", home),
        *("--override-channels", "--channel", "conda-forge", f"python={PYTHON}", f"ucrt={UCRT}"),
        MAMBA_ROOT_PREFIX=str(downloads / "conda"),
        MAMBA_REGISTER_ENVS="false",
    )
    # conda's own pip lands in `lib`, which Windows would confuse with `Lib`.
    shutil.rmtree(home / "lib", ignore_errors=True)
    # Wine cannot answer _wmi, and `platform` does without it.
    (home / "DLLs" / "_wmi.pyd").unlink()


def fetch_wheels(wheel: Path) -> None:
    fetch(
        *(sys.executable, "-m", "pip", "download", "--quiet", "--dest", wheel.parent, "--only-binary", ":all:"),
        *("--platform", "win_amd64", "--python-version", PYTHON),
        *("--requirement", ROOT / ".ci/windows-packages.txt", wheel),
    )


def set_up(wine: Wine, downloads: Path) -> None:
    (wheel,) = map(Path, WheelBuilder(str(ROOT)).build(directory=str(downloads), versions=["standard"]))
    home = wine.home / "Python312"
    with ThreadPoolExecutor() as pool:
        wheels = pool.submit(fetch_wheels, wheel)
        wine.start()
        fetch_python(home, downloads)
        wine.run(home / "python.exe", "-m", "venv", "--without-pip", wine.venv)
        wheels.result()
    for file in [*home.glob("Lib/ensurepip/_bundled/pip-*"), *(next(downloads.glob(f"{n}-*")) for n in LARGE)]:
        shutil.unpack_archive(file, wine.venv / "Lib/site-packages", "zip")
    offline = ["--isolated", "--no-index", "--find-links", downloads, "--disable-pip-version-check"]
    wine.python("-m", "pip", "install", "--quiet", "--no-compile", *offline, wheel, seconds=STEP_SECONDS)
    # The DLL waits only so long for the server, so what that imports is compiled first.
    wine.python("-c", "import xladdin.excel.windows", seconds=STEP_SECONDS)


def main(*arguments: str) -> int:
    for program, advice in PROGRAMS.items():
        if not shutil.which(program):
            sys.exit(f"These tests need {advice}")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with TemporaryDirectory(prefix="qis4-wine-", ignore_cleanup_errors=True) as folder:
        wine, started = Wine(Path(folder) / "prefix"), time.monotonic()
        try:
            set_up(wine, Path(folder) / "downloads")
            print(f"Windows was set up in {time.monotonic() - started:.0f} s.", flush=True)
            return subprocess.run(
                [sys.executable, "-m", "pytest", "tests/windows", "--durations=5", *arguments],
                cwd=ROOT,
                env=os.environ | {"QIS4_WINE_PREFIX": str(wine.prefix)},
                timeout=TEST_SECONDS,
            ).returncode
        finally:
            wine.stop()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
