"""Set LaTeX as SVG. That takes much Python, so the window leaves it to the analysis process."""

import re
from collections.abc import Iterator

from engine.stopping import Stop

EM = 24
EDITION = 2
"""Of the pictures. Those of another are not taken from the cache."""
_CURLY = re.compile(r"\\(?=(?:phi|epsilon)(?![a-zA-Z]))")
"""Letters whose usual forms in LaTeX are not the φ and ε of the sliders."""


def typeset(latex: str, _: Stop) -> Iterator[tuple[str, str]]:
    """The LaTeX and its picture, in black; an empty one if it cannot be set."""
    from ziamath.config import config  # 175 ms of the launch
    from ziamath.zmath import Latex

    config.svg2 = False  # Qt reads no <symbol>
    try:
        svg = Latex(_CURLY.sub(r"\\var", latex), size=EM, color="black").svg()
    except Exception:  # a user's symbol can be any text, and ziamath has no error type
        svg = ""
    yield latex, svg
