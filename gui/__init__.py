"""The window. It computes nothing: it asks `engine`, and draws the answers."""

from gui.quick_import import import_pyqtgraph

import_pyqtgraph()
