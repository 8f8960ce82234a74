"""XPPAUT as a peer. Its start-up is timed apart, and taken off."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from tools.benchmarks.timing import Trial, best_time

_REPEATS = 100


def trial(equations: str, options: str, dt: float, until: float, every: float) -> Trial:
    """It solves for rows `every` apart. It is timed over a longer span, and the time is scaled."""

    def run(total: float, spacing: float) -> Floats:
        settings = f"@ {options},dt={dt!r},total={total!r},njmp={max(round(spacing / dt), 1)}"
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.ode").write_text(f"{equations}\n{settings},bound=1e300\ndone\n")
            command = ["xppaut", "m.ode", "-silent"]
            subprocess.run(command, cwd=folder, input=b"", capture_output=True, check=True)
            return np.loadtxt(Path(folder, "output.dat"), ndmin=2)[1:, 1:]

    def seconds() -> float:
        repeats = int(np.clip(2e6 * dt / until, 1, _REPEATS))
        long, short = (best_time(partial(run, total, until)) for total in (repeats * until, dt))
        return (long - short) / repeats

    return Trial(
        options.replace(",delay=1", "") + f",dt={dt:g}" * (dt < every),
        partial(run, until, every),
        seconds,
    )
