"""The Compare figure that follows its sliders in the browser, with no call to a server.

view.py says what to draw, and the scripts beside it draw it. The page, the interactive download
and the report all use them.
"""

import re
from functools import cache
from importlib.resources import files

_MODULES = ("elements", "interpolation", "words", "panel", "controls", "figure")


@cache
def source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """The figure's modules and then `entry`, as one module that imports nothing."""
    joined = "\n".join([*(source(f"{name}.js") for name in _MODULES), entry])
    return re.sub(r"^(import .*\n|export (?!default))", "", joined, flags=re.MULTILINE)
