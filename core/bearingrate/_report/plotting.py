"""What every plot shares: its look, its axes, and its way into an HTML page as inline SVG.

A feature's view calls `plot` with a function that draws on matplotlib's axes.
"""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

from bearingrate._kernel.quantities.errors import shortened
from bearingrate._kernel.quantities.numbers import format_number

from .document import Figure, escape_control_characters
from .plot_settings import isolated_settings

INK, BLUE, AMBER, GREY = "#1c2430", "#2b6399", "#c9781a", "#8a95a1"
# Okabe and Ito's colours, which colour-blind readers can tell apart, and some darker ones.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
MARKERS = "os^Dv"

_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e2e7ec",
    "legend.frameon": False,
}


def short_label(text: str) -> str:
    """Return a user's text made printable, and short enough for a plot."""
    return shortened(escape_control_characters(text), 28)


def plot(caption: str, height: float, draw: Callable[[Any], None]) -> Figure:
    """Return the figure that `draw` makes on new axes. `height` is in inches."""
    from matplotlib.figure import Figure as Canvas

    buffer = io.StringIO()
    with isolated_settings(_STYLE | {"svg.hashsalt": caption}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in its own fonts
        canvas = Canvas(figsize=(9, height), layout="constrained")
        draw(canvas.subplots())
        canvas.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
    return Figure(_inline_svg(buffer.getvalue()), caption)


def _inline_svg(svg: str) -> str:
    """Return an SVG file without its prologue, namespaces and group ids, to stand inside HTML."""
    opening_tag, _, body = svg[svg.index("<svg") :].partition(">")
    opening_tag = re.sub(r' xmlns(:\w+)?="[^"]*"', "", opening_tag)
    return opening_tag + ">" + re.sub(r'<g id="[^"]*"', "<g", body)


def _ticks_in_a_decade(span: float) -> tuple[float, ...]:
    """Return where to put ticks from 1 to 10, on an axis whose ends have the ratio `span`."""
    if span > 500:
        return (1,)
    if span > 8:
        return (1, 2, 5)
    if span > 2:
        return (1, 1.5, 2, 3, 4, 5, 7)
    return tuple(10 ** (step / 20) for step in range(20))


def log_axis(axes: Any, name: str) -> None:
    """Make the axis `x` or `y` logarithmic, with plain numbers. Call it after drawing the data."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    getattr(axes, f"set_{name}scale")("log")
    axis = getattr(axes, f"{name}axis")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(high / low), numticks=30))
    axis.set_major_formatter(FuncFormatter(lambda value, _: format_number(value, 3)))
    axis.set_minor_formatter(NullFormatter())
    axes.grid(True, axis=name)


def legend(axes: Any, handles: list[Any], names: list[str]) -> None:
    """Put a legend to the right of the axes."""
    axes.legend(
        handles, [short_label(name) for name in names], loc="upper left", bbox_to_anchor=(1.01, 1)
    )
