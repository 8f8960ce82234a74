"""Where Gause keeps what is not the user's own work."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs


def cache_folder(*parts: str) -> Path:
    """A folder for what can be made again."""
    root = os.environ.get("GAUSE_CACHE") or platformdirs.user_cache_dir("gause", False)
    return writable(Path(root, *parts))


def writable(folder: Path) -> Path:
    """The folder, made if need be. If it cannot be written, a temporary one stands in."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="gause-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def settings_folder() -> Path:
    return Path(os.environ.get("GAUSE_SETTINGS") or platformdirs.user_config_dir("gause", False))
