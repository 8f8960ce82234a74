"""The .app in a disk image."""

import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from engine import __version__


def wrap(_: Path, dist: Path) -> list[Path]:
    image = dist / f"gause-{__version__}-macos-{platform.machine()}.dmg"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(dist / "Gause.app", Path(folder, "Gause.app"), symlinks=True)
        Path(folder, "Applications").symlink_to("/Applications")
        options = ["-volname", "Gause", "-srcfolder", folder, "-format", "ULMO", "-ov"]
        subprocess.run(["hdiutil", "create", *options, image], check=True)
    return [image]
