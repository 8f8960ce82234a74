"""A .deb, and an archive that needs no root."""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from engine import __version__
from tools.packaging.extras import ICON, save_icon
from tools.packaging.libraries import needed_by, package_of

HERE = Path(__file__).parent

_CONTROL = """\
Package: gause
Version: {version}
Architecture: {architecture}
Maintainer: The Gause developers
Installed-Size: {kilobytes}
Depends: {depends}
Recommends: shared-mime-info, desktop-file-utils, hicolor-icon-theme
Section: science
Priority: optional
Description: see who wins when species compete
 Lotka-Volterra and chemostat competition in constant, seasonal and delayed
 environments, with live pictures and the theorem behind each verdict.
"""
_READ_AT_RUN_TIME = ("fontconfig-config", "fonts-dejavu-core", "xkb-data", "libx11-data")


def strip(app: Path) -> None:
    """Only Python and LLVM: stripping the libraries that wheels have patched can break them."""
    patterns = ("libpython*", "python3*/lib-dynload/*.so", "llvmlite/binding/*.so")
    files = [path for pattern in patterns for path in (app / "_internal").glob(pattern)]
    subprocess.run(["strip", "--strip-unneeded", *files], check=True)


def wrap(app: Path, dist: Path) -> list[Path]:
    archive = dist / f"gause-{__version__}-linux-{platform.machine()}.tar.xz"
    tar: list[str | Path] = [
        "tar",
        "--create",
        "--xz",
        "--owner=0",
        "--group=0",
        "-f",
        archive,
        "-C",
        app.parent,
    ]
    subprocess.run([*tar, app.name], check=True, env={**os.environ, "XZ_OPT": "-T0"})
    return [archive, _deb(app, dist)] if shutil.which("dpkg-deb") else [archive]


def _deb(app: Path, dist: Path) -> Path:
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    package = dist / f"gause_{__version__}_{architecture}.deb"
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        shutil.copytree(app, root / "usr/lib/gause", symlinks=True)
        for source, target in (
            (HERE / "gause.desktop", "applications/gause.desktop"),
            (HERE / "gause-mime.xml", "mime/packages/gause.xml"),
            (ICON, "icons/hicolor/scalable/apps/gause.svg"),
        ):
            (root / "usr/share" / target).parent.mkdir(parents=True)
            shutil.copy(source, root / "usr/share" / target)
        save_icon(root / "usr/share/icons/hicolor/48x48/apps/gause.png", 48)
        (root / "usr/bin").mkdir()
        (root / "usr/bin/gause").symlink_to("../lib/gause/gause")
        size = sum(path.lstat().st_size for path in root.rglob("*"))
        control = _CONTROL.format(
            version=__version__,
            architecture=architecture,
            kilobytes=size // 1024,
            depends=", ".join(_depends(app)),
        )
        (root / "DEBIAN").mkdir()
        (root / "DEBIAN/control").write_text(control)
        subprocess.run(["chmod", "-R", "go=u,go-w", root], check=True)
        subprocess.run(
            ["dpkg-deb", "--build", "--root-owner-group", "-Zxz", root, package], check=True
        )
    return package


def _depends(app: Path) -> list[str]:
    """The packages of the libraries that something in the app needs and that it does not carry."""
    files = [path for path in app.rglob("*") if ".so" in path.name or path.parent == app]
    outside = {name for path in files for name in needed_by(path)} - {path.name for path in files}
    if strangers := [name for name in outside if not package_of(name)]:
        raise SystemExit(f"No installed package has {', '.join(strangers)}.")
    packages = sorted({str(package_of(name)) for name in outside} - {"libc6"})
    return [f"libc6 (>= {platform.libc_ver()[1]})", *packages, *_READ_AT_RUN_TIME]
