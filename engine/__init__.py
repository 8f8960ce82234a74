"""Gause's mathematics and files. Nothing here imports Qt.

The command line and the file formats are the stable interface; the modules below are internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
