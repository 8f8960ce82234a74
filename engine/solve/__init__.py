"""From equations to machine code, and the integrators that run it."""
