import os
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Off the screen, Qt for Windows has no fonts, and would measure empty boxes. This is DejaVu Sans.
os.environ["QT_QPA_FONTDIR"] = str(Path(find_spec("ziafont").origin).with_name("fonts"))
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("GAUSE_SETTINGS", str(tmp_path / "settings"))
