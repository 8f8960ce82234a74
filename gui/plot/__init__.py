"""Plots: pyqtgraph's axes and view, around a layer that paints the engine's marks."""
