"""The memory that the integrators work on. Python allocates it; the kernels fill it."""

from enum import IntEnum

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.solve.kernels.memory import Struct

EPSILON = float(np.finfo(float).eps)
LARGEST = 1e300
"""A state beyond this has blown up."""
TERMS = 5
"""Of a step's polynomial, y(t + s h) = p0 + s (p1 + (1 - s) (p2 + s (p3 + (1 - s) p4)))."""


class Status(IntEnum):
    DONE = 0
    PAUSED = 1  # out of steps or of room, or asked to stop; it can go on
    UNDEFINED = 2  # a rate is not a number
    STALLED = 3  # the step has shrunk to the rounding of t
    OVERFLOW = 4


class Stepper(Struct):
    # One Runge-Kutta step in each lane. Row i of lane j is at i * lanes + j.
    rates: int  # the address of the machine code
    rows: int
    lanes: int
    tolerance: float
    stop: Flags
    c: Floats
    t: Floats  # (lanes,)
    stage_time: Floats  # (lanes,)
    h: Floats  # each lane's step, repeated for each row
    y: Floats
    stage: Floats
    y_new: Floats
    k: Floats  # (7, rows * lanes)
    error: Floats  # in units of what is allowed,
    relative: Floats  # which is relative * |y| + absolute
    absolute: Floats
    noise: Floats  # (rows,): a state may err by this share of the largest that it has been
    signed_count: int
    signed_rows: Integers  # the states that are not logarithms
    spare: Floats  # (2, rows * lanes)

    # Finding where the equations switch, for one lane at a time.
    prepare: int  # addresses of machine code
    switches: int
    switch_count: int
    straight: int  # whether every switch function is linear in t
    middle_row: int
    hoisted_row: int
    segment_c: Floats
    probe: Floats  # (1,): a time
    probed: Floats  # (3, 2 * switch_count): the functions, then their slopes, at three times

    # The rest is for a single orbit. Its steps so far:
    states: int  # the rows that are kept; the chains' stages follow them
    count: int  # the slot after the last holds the step being tried
    room: int
    times: Floats  # (room + 1,)
    polynomials: Floats  # (room, TERMS, states)
    ceilings: Floats  # (states,)

    # Its delays.
    lag_count: int
    lags: Floats
    hints: Integers  # for each lag, the step last read
    kink_count: int
    kinks: Floats  # sorted
    chain_count: int
    chain_ends: Integers  # (chain_count + 1,): rows
    chain_owners: Integers
    chain_rates: Floats

    # Its step size and method.
    steps: int
    next_h: float
    longest: float
    forced: int  # steps of the shortest size, taken in spite of their error
    stiff: int
    stiff_step: int  # its address; the loop pauses for it when it is first needed
    explicit_h: float  # the last step before the stiff method took over
    evidence: int  # steps in a row that speak for changing the method
    patience: int  # how many it takes
    matrix: Floats  # (rows, rows), by columns
    pivots: Integers
    u: Floats  # (8, rows): the stiff method's six stages, ∂f/∂t, and a spare row


stepper_at = Stepper.viewer()
