"""Try the frozen app from a read-only folder with an awkward name, as a new user."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import resources
from tools.packaging.workbook import TRUTH, write_workbook

_PROGRAMS = {"win32": "gause/gause-cli.exe", "darwin": "Gause.app/Contents/MacOS/gause"}
_LECTURE = """\
[[scene]]
model = "lotka-volterra"

[[scene]]
model = "seasonal-chemostat"
set.b = 60
"""

Command = Callable[..., str]
"""It runs the app with these words, and gives what that prints."""


def smoke_test(dist: Path) -> None:
    relative = Path(_PROGRAMS.get(sys.platform, "gause/gause"))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = Path(folder)
        app = home / "Mes programmes à moi"
        shutil.copytree(dist / relative.parts[0], app / relative.parts[0], symlinks=True)
        before = set(app.rglob("*"))
        for path in filter(Path.is_dir, before):
            path.chmod(0o555)
        _check_resources(app)
        _try(app / relative, home)
        assert set(app.rglob("*")) == before, "the app wrote into its own folder"
    print("The frozen app passes its smoke test.")


def _check_resources(app: Path) -> None:
    """Some, such as the ready lectures and their pictures, are read only by the gallery."""
    shipped = next(app.rglob("resources/examples")).parent
    for path in resources.FOLDER.glob("[!_]*/**/*"):
        assert (shipped / path.relative_to(resources.FOLDER)).exists(), f"it lacks {path}"


def _try(program: Path, home: Path) -> None:
    cache = home / "cache"
    environment = {
        **os.environ,
        "GAUSE_CACHE": str(cache),
        "GAUSE_SETTINGS": str(home / "settings"),
    }

    def gause(words: str, cwd: Path = home, **more: str) -> str:
        command = [str(program), *words.split()]
        return subprocess.check_output(
            command, cwd=cwd, env=environment | more, encoding="utf-8", timeout=300
        )

    def decays(**more: str) -> bool:
        end = gause("run decay.ode --until 1", home, **more).split(",")[-1]
        return math.isclose(float(end), math.exp(-1), rel_tol=1e-5)

    _try_window(program, environment, cache)
    assert "hsu-1" in json.loads(gause("list --json"))["scenarios"]
    kernels = {path: path.stat().st_mtime_ns for path in cache.glob("kernels/*/*")}
    assert (
        json.loads(gause("analyze cushing-1b --json", cwd=home.parent))["outcome"] == "coexistence"
    )
    assert all(path.stat().st_mtime_ns == made for path, made in kernels.items()), "compiled again"
    assert json.loads(gause("analyze ecoevo --json"))["survivors"] == [
        "n1",
        "n2",
    ]  # typed and stiff
    assert "coexistence" in gause("map hsu-1 --x b=40:55 --y w=0.3:1 --size 8")
    _try_figures(gause, home)
    _try_fit(gause, home)
    (home / "lecture.gause").write_text(_LECTURE)
    assert gause("analyze lecture.gause --scene 2").startswith("Species 2 wins")
    assert any(cache.glob("formulas/*/*.svg")), "no formula was typeset"
    (home / "decay.ode").write_text("x'=-x\ninit x=1\ndone\n")
    for path in kernels:
        path.write_bytes(path.read_bytes()[:500])
    assert decays(), "with a damaged cache"
    assert decays(GAUSE_CACHE=str(home / "decay.ode" / "no folder")), "without a cache"
    assert not (home / "settings" / "gause.log").exists(), "a fault was logged"


def _try_figures(gause: Command, home: Path) -> None:
    for source, panel, name, mark in (
        ("hsu-zhao-2", "verdict", "a.svg", b"<path"),
        ("hsu-zhao-2", "outcome-map", "a.pdf", b"%PDF"),
        ("hsu-zhao-2", "window", "a.png", b"PNG"),
        ("storage-effect", "why --y graph", "why.svg", b"<path"),
        ("gauses-practical", "data", "data.pdf", b"%PDF"),
    ):
        gause(f"figure {source} --panel {panel} --out {name}")
        assert mark in (home / name).read_bytes()


def _try_fit(gause: Command, home: Path) -> None:
    """Only a fit loads these parts of scipy, and they must do without those that are left out."""
    write_workbook(home / "comptés.xlsx")
    free = ",".join([*TRUTH, "N1", "N2"])
    fit = json.loads(gause(f"fit lotka-volterra comptés.xlsx --free {free} --scale log --json"))
    for name, value in TRUTH.items():
        low, high = fit["intervals"][name]
        assert 0.7 * value < low < fit["estimates"][name] < high < 1.3 * value, name
    assert fit["survivors"] == ["N1"] and "of resampled fits" in fit["sentence"]


def _try_window(program: Path, environment: dict[str, str], cache: Path) -> None:
    """The window's process compiles one kernel, and the analysis process the other."""
    windowed = program.with_name(program.name.replace("-cli", ""))
    with subprocess.Popen([windowed], env=environment | {"QT_QPA_PLATFORM": "offscreen"}) as window:
        try:
            deadline = time.monotonic() + 120
            while not {"advance", "flow_many", "newton_steps"} <= {
                path.name for path in cache.glob("kernels/*/*")
            }:
                assert window.poll() is None and time.monotonic() < deadline, "the window failed"
                time.sleep(0.2)
        finally:
            window.kill()
