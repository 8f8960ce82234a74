"""The explicit method: Dormand and Prince's 5(4) pair, with Shampine's dense output."""

import numpy as np

from engine.arrays import Floats
from engine.solve.kernels.compiling import kernel
from engine.solve.kernels.control import allowed_error
from engine.solve.kernels.memory import shifted
from engine.solve.kernels.rates import evaluate_rates
from engine.solve.kernels.stepper import Stepper

C = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
A = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)


@kernel
def explicit_step(s: Stepper) -> None:
    """From `y`, whose rates are in `k[0]`, fill `y_new`, its rates `k[6]`, and `error`."""
    size, y, h, k, error = s.rows * s.lanes, s.y, s.h, s.k, s.error
    for stage in range(1, 7):
        point = s.stage if stage < 6 else s.y_new
        for i in range(size):
            total = 0.0
            for j in range(
                6
            ):  # a fixed length vectorises; a weight of 0 reads k[0], which is finite
                total += A[stage, j] * k[(j if j < stage else 0) * size + i]
            point[i] = y[i] + h[i] * total
        for lane in range(s.lanes):
            s.stage_time[lane] = s.t[lane] + C[stage] * h[lane]
        evaluate_rates(s, point, shifted(k, stage * size))
    y_new, relative, absolute = s.y_new, s.relative, s.absolute
    for i in range(size):
        total = 0.0
        for j in range(7):
            total += ERROR[j] * k[j * size + i]
        error[i] = abs(h[i] * total) / (relative[i] * max(abs(y[i]), abs(y_new[i])) + absolute[i])


@kernel
def explicit_polynomial(s: Stepper, p: Floats) -> None:
    n, h = s.states, s.h[0]
    for i in range(n):
        total = 0.0
        for j in range(7):
            total += DENSE[j] * s.k[j * s.rows + i]
        rise = s.y_new[i] - s.y[i]
        bend = h * s.k[i] - rise
        p[i], p[n + i], p[2 * n + i] = s.y[i], rise, bend
        p[3 * n + i], p[4 * n + i] = rise - h * s.k[6 * s.rows + i] - bend, h * total


@kernel
def is_held_back(s: Stepper) -> bool:
    """Whether stability, not accuracy, limits the step: the last two stages estimate |h λ|."""
    rise = run = 0.0
    for i in range(s.rows):
        weight = 1 / allowed_error(s, i)
        rise += ((s.k[6 * s.rows + i] - s.k[5 * s.rows + i]) * weight) ** 2
        run += ((s.y_new[i] - s.stage[i]) * weight) ** 2
    return bool(s.h[0] ** 2 * rise > run)
