"""Import pyqtgraph without waking every class of Qt, which took a seventh of the launch.

PySide6 makes a class when it is first asked for. pyqtgraph.Qt copies all of them into modules of
its own, so here those modules forward each name instead, and there is nothing to copy.
"""

import importlib
import sys
from contextlib import ExitStack
from functools import partial
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets


def import_pyqtgraph() -> None:
    if "pyqtgraph" in sys.modules:
        return
    with ExitStack() as afterwards:
        for module in (QtCore, QtGui, QtWidgets):
            mirror = ModuleType(module.__name__.replace("PySide6", "pyqtgraph.Qt"))
            vars(mirror)["__getattr__"] = partial(getattr, module)
            sys.modules[mirror.__name__] = mirror
            if own := vars(module).get("__dir__"):
                afterwards.callback(setattr, module, "__dir__", own)
                vars(module)["__dir__"] = list
        importlib.import_module("pyqtgraph")
