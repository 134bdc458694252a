"""What every plot shares: its look, its axes, and its way into a page as inline SVG."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

from bearingrate._kernel.quantities.errors import shortened
from bearingrate._kernel.quantities.numbers import format_number

from .document import Figure, visible
from .plot_settings import own_settings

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


def label(text: str) -> str:
    return shortened(visible(text), 28)


def plot(caption: str, height: float, draw: Callable[[Any], None]) -> Figure:
    from matplotlib.figure import Figure as Canvas

    page = io.StringIO()
    with own_settings(_STYLE | {"svg.hashsalt": caption}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in its own fonts
        canvas = Canvas(figsize=(9, height), layout="constrained")
        draw(canvas.subplots())
        canvas.savefig(
            page, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
    svg = page.getvalue()
    head, _, body = svg[svg.index("<svg") :].partition(">")
    return Figure(
        re.sub(r' xmlns(:\w+)?="[^"]*"', "", head) + ">" + re.sub(r'<g id="[^"]*"', "<g", body),
        caption,
    )


def log_axis(axes: Any, name: str) -> None:
    """A logarithmic axis with plain numbers, once the data are drawn."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    getattr(axes, f"set_{name}scale")("log")
    axis = getattr(axes, f"{name}axis")
    low, high = axis.get_view_interval()
    steps: tuple[float, ...] = (
        (1,) if high / low > 500 else (1, 2, 5) if high / low > 8 else (1, 1.5, 2, 3, 4, 5, 7)
    )
    steps = steps if high / low > 2 else tuple(10 ** (n / 20) for n in range(20))
    axis.set_major_locator(LogLocator(subs=steps, numticks=30))
    axis.set_major_formatter(FuncFormatter(lambda value, _: format_number(value, 3)))
    axis.set_minor_formatter(NullFormatter())
    axes.grid(True, axis=name)


def legend(axes: Any, handles: list[Any], names: list[str]) -> None:
    axes.legend(
        handles, [label(name) for name in names], loc="upper left", bbox_to_anchor=(1.01, 1)
    )
