"""Import pyqtgraph without waking every class of Qt, which took a seventh of the launch.

PySide6 makes a class when it is first asked for. pyqtgraph.Qt copies all of them into modules of
its own, so here those modules forward each name instead, and there is nothing to copy.
"""

import importlib
import sys
from functools import partial
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets


def import_pyqtgraph() -> None:
    if "pyqtgraph" in sys.modules:
        return
    modules = (QtCore, QtGui, QtWidgets)
    for module in modules:
        mirror = ModuleType(module.__name__.replace("PySide6", "pyqtgraph.Qt"))
        vars(mirror)["__getattr__"], vars(module)["__dir__"] = partial(getattr, module), list
        sys.modules[mirror.__name__] = mirror
    try:
        importlib.import_module("pyqtgraph")
    finally:
        for module in modules:
            del vars(module)["__dir__"]
