"""What the frozen app needs beyond the source: kernels, icons and licences."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import resources
from engine.solve.native import write_assemblies
from tools.packaging.libraries import needed_by, package_of

ICON = resources.FOLDER / "icons" / "gause.svg"

Entries = list[tuple[str, str, str]]
"""PyInstaller's: the name in the app, the source, the kind."""


def make(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "kernels").mkdir(parents=True)
    write_assemblies(folder / "kernels")
    save_icon(folder / "gause.ico", 256)
    save_icon(folder / "gause.icns", 1024)
    return folder


def save_icon(path: Path, size: int) -> None:
    image = QImage(size, size, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.frombytes("RGBA", (size, size), bytes(image.constBits())).save(path)


def without_orphans(binaries: Entries, datas: Entries) -> tuple[Entries, Entries]:
    """Drop the Linux libraries that only the plugins that we left out had asked for."""
    if sys.platform != "linux":
        return binaries, datas
    sources = {Path(name).name: source for name, source, _ in binaries}
    roots = [
        Path(name).name
        for name, _, kind in binaries
        if kind == "EXTENSION"
        or any(word in name for word in ("plugins/", "llvmlite", "libpython"))
    ]
    kept = set(roots)
    while roots:
        fresh = set(needed_by(Path(sources[roots.pop()]))) & sources.keys() - kept
        kept |= fresh
        roots += fresh
    links = [e for e in datas if e[2] != "SYMLINK" or Path(e[0]).name in kept]
    return [entry for entry in binaries if Path(entry[0]).name in kept], links


def licence_entries(binaries: Entries) -> Entries:
    """Qt's wheels carry no licence text, and the system's libraries have theirs elsewhere."""
    common = Path(os.environ.get("GAUSE_LICENCES", "/usr/share/common-licenses"))
    texts = {
        "Qt (LGPL 3)": common / "LGPL-3",
        "Qt (GPL 3, which the LGPL extends)": common / "GPL-3",
    }
    if missing := [path for path in texts.values() if not path.exists()]:
        sys.exit(f"{missing[0]} is missing. Set GAUSE_LICENCES to a folder with LGPL-3 and GPL-3.")
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    for path in filter(Path.exists, (Path(place, "LICENSE.txt") for place in places)):
        texts["Python"] = path
    for _, source, _ in binaries:
        if source.startswith(("/lib", "/usr/lib")) and (package := package_of(Path(source).name)):
            texts[package] = Path("/usr/share/doc", package, "copyright")
    return [
        (f"resources/licences/{name}.txt", str(path.resolve()), "DATA")
        for name, path in texts.items()
        if path.exists()
    ]
