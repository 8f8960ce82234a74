"""python -m tools.benchmarks [PART ...] runs the parts named, or all of them."""

import subprocess
import sys

from tools.benchmarks import delayed, launching, maps, seasonal
from tools.benchmarks.timing import conditions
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
with conditions(), virtual_screen():
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
        sys.stdout.flush()
