"""Data files: the built-in models, the examples and the icon."""

from pathlib import Path

FOLDER = Path(__file__).parent

MANUAL = FOLDER / "manual" if (FOLDER / "manual").exists() else FOLDER.parent / "docs"
"""The manual is docs/ in a checkout, and is packed here in an installed copy."""
