"""python -m tools.benchmarks [PART ...] runs the parts named, or all of them."""

import os
import platform
import subprocess
import sys

from tools.benchmarks import delayed, launching, maps, seasonal
from tools.benchmarks.timing import best_time
from tools.screen import virtual_screen


def solvers() -> None:
    seasonal.one_orbit()
    seasonal.many_orbits()
    delayed.delayed_orbit()


def dragging() -> None:
    subprocess.run([sys.executable, "-m", "tools.benchmarks.dragging"], check=True)


PARTS = {
    "solvers": solvers,
    "maps": maps.maps,
    "scaling": maps.scaling,
    "stopping": maps.stopping,
    "launching": launching.launching,
    "dragging": dragging,
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"{min(unknown)} is not one of {', '.join(PARTS)}.")
yardstick = best_time(lambda: sum(i * i for i in range(10**6)))
print(f"{os.cpu_count()} cores, Python {platform.python_version()}")
print(f"Python sums a million squares in {1e3 * yardstick:.0f} ms")
with virtual_screen():
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
        sys.stdout.flush()
