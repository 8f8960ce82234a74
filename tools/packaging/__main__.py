"""Freeze the app, smoke-test it, and wrap it for this system. The results are in dist/."""

import argparse
import subprocess
import sys
from pathlib import Path

from tools.packaging import linux, macos, windows
from tools.packaging.smoke import smoke_test

ROOT = Path(__file__).parent.parent.parent

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--no-installer", action="store_true", help="stop after the smoke test")
arguments = parser.parse_args()

freeze = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN"]
subprocess.run([*freeze, "pyinstaller.spec"], cwd=ROOT, check=True)
if sys.platform == "linux":
    linux.strip(ROOT / "dist" / "gause")
smoke_test(ROOT / "dist")
if not arguments.no_installer:
    wrap = {"win32": windows.wrap, "darwin": macos.wrap}.get(sys.platform, linux.wrap)
    for path in wrap(ROOT / "dist" / "gause", ROOT / "dist"):
        print(f"{path.relative_to(ROOT)}: {path.stat().st_size / 1e6:.0f} MB")
