"""The integrators' inner loops, compiled by numba. They release the GIL and allocate nothing."""
