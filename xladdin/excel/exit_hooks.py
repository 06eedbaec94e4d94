"""What xlwings does when Python exits, and we do not want."""

import atexit
import sys
from types import ModuleType


def disarmed_xlwings() -> ModuleType:
    """On Windows it would kill every Excel that shows no workbook, and on macOS run any macro named CleanUp."""
    try:
        import xlwings
    finally:
        for name in ("xlwings._xlwindows", "xlwings._xlmac"):
            if hook := getattr(sys.modules.get(name), "cleanup", None):
                atexit.unregister(hook)
    return xlwings
