"""The integrators' inner loops, for numba to compile. They allocate nothing and cannot raise."""

import os

# numba would optimise each kernel anew in every caller. native.py does it once, for the whole.
os.environ["NUMBA_OPT"] = "0"
