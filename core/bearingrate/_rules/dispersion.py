"""How lives scatter: what relates the mean life, L10, L50 and any other share failed."""

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

from attrs import field, frozen

from .._quantities.errors import InputError, at, unknown
from .._quantities.numbers import exactly, figures, read_number
from .declaration import Example, Input, Limit, Parameter
from .formula import Formula

# Anderson (1937), Part IV: L10 lies at about a fifth of the average life.
_MEAN_OVER_L10 = 5.0
# Tata, Ball Bearing Design and Applications (2011): per cent failed, and life over L10.
_TATA = ((1, 0.21), (2, 0.33), (5, 0.62), (10, 1.0), (50, 4.0), (60, 5.0))


@frozen
class Dispersion:
    """A named model of the scatter of lives. Make one with `Dispersion.parse("weibull:1.5")`."""

    name: str
    _curve: Callable[[float], float] = field(eq=False, repr=False)
    _mean: float
    _covers: tuple[float, float] = (0, 100)

    @classmethod
    def parse(cls, text: "Dispersion | str") -> "Dispersion":
        if isinstance(text, Dispersion):
            return text
        name, _, slope = (part.strip() for part in text.casefold().partition(":"))
        if name == "weibull" and slope:
            with at("Weibull slope"):
                return _weibull(read_number(slope))
        if name not in _MODELS or slope:
            raise InputError(unknown("dispersion model", text, [*_MODELS, "weibull:SLOPE"]))
        return _MODELS[name]

    def over_l10(self, statistic: str) -> float:
        """The life at `statistic` (`mean`, `L1`, `L50`) as a multiple of L10."""
        return self._mean if statistic == "mean" else self._curve(float(statistic[1:]))

    def ratio(self, statistic: str, other: str) -> float:
        """The life at `statistic` over the life at `other`, for one group of bearings."""
        return self.over_l10(statistic) / self.over_l10(other)

    def assumption(self, statistic: str, other: str) -> str:
        """What converting between two statistics assumes, in words."""
        longer, shorter = sorted((statistic, other), key=self.over_l10, reverse=True)
        times = figures(self.ratio(longer, shorter))
        text = f"{longer} life taken as {times} times {shorter} ({self.name} dispersion"
        least, most = self._covers
        if any(s != "mean" and not least <= float(s[1:]) <= most for s in (statistic, other)):
            text += f", extrapolated beyond its range of L{least:g} to L{most:g}"
        return text + ")"


def _hazard(failed: float) -> float:
    """The cumulative hazard at `failed` per cent, over that at 10 per cent."""
    return math.log1p(-failed / 100) / math.log1p(-0.1)


def _through(points: tuple[tuple[float, float], ...], failed: float) -> float:
    """Straight lines on Weibull paper from each point to the next."""
    spans = list(pairwise(points))
    (low, low_life), (high, high_life) = next((s for s in spans if failed <= s[1][0]), spans[-1])
    share = math.log(_hazard(failed) / _hazard(low)) / math.log(_hazard(high) / _hazard(low))
    return float(low_life * (high_life / low_life) ** share)


RELIABILITY = Formula(
    id="reliability-factor",
    title="The life at a reliability of 90 % or more, over L10",
    source="ISO 281:2007 and 1990, from GOST 18855-2013 and makers' catalogues",
    inputs={"S": Input(description="reliability, per cent")},
    parameters={
        "x0": Parameter(
            "iso-2007",
            description="life free of failure, over L10",
            named={"iso-2007": 0.05, "iso-1990": 0},
        )
    },
    steps={"a1": "(1 - x0) * (ln(100 / S) / ln(100 / 90))^(2/3) + x0"},
    limits=[Limit("reliability", "90 <= S <= 99.95", "Beyond the standard's table of a1")],
    examples=[
        Example(
            inputs={"S": S, "x0": edition}, step="a1", expect=a1, tolerance=0.01, source="the table"
        )
        for S, edition, a1 in [
            (95, "iso-2007", 0.64),
            (99.9, "iso-2007", 0.093),
            (99, "iso-1990", 0.21),
        ]
    ],
)


@cache
def _iso_281(edition: str, failed: float) -> float:
    """ISO 281's reliability factor up to 10 per cent failed, then a line on to L50."""
    if failed >= 10:
        return _through(((10, 1), (50, _MEAN_OVER_L10)), failed)
    a1 = RELIABILITY.expression("a1")
    values = {"S": 100 - failed, "x0": RELIABILITY.parameters["x0"].named[edition]}
    return float(a1.subs({symbol: values[symbol.name] for symbol in a1.free_symbols}))


def _weibull(slope: float) -> Dispersion:
    if not 0.2 <= slope <= 20:
        raise InputError(f"{figures(slope)} is not from 0.2 to 20; bearings show about 1.1 to 1.5")
    mean = math.gamma(1 + 1 / slope) / (-math.log1p(-0.1)) ** (1 / slope)
    return Dispersion(f"weibull:{exactly(slope)}", lambda f: _hazard(f) ** (1 / slope), mean)


CONVENTIONAL = Dispersion("conventional", partial(_iso_281, "iso-2007"), _MEAN_OVER_L10, (0.05, 50))
_MODELS = {
    model.name: model
    for model in (
        CONVENTIONAL,
        Dispersion("iso-1990", partial(_iso_281, "iso-1990"), _MEAN_OVER_L10, (1, 50)),
        # Tata gives no mean; it is taken as his L50, as the other models take it.
        Dispersion("tata", partial(_through, _TATA), _through(_TATA, 50), (1, 60)),
    )
}
