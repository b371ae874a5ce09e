"""Each pair reduced on its own from its mean times, with the three small corrections that this needs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import astropy.units as u
import numpy as np

from almucantar.plugin import SECOND_OF_TIME, Estimate, Figure, Layer, Pair, Passage, Series, Sheet

_DIURNAL_ABERRATION = 0.02133 * SECOND_OF_TIME  # the equator's speed over c
_STEPS = ("from_mean_times", "level", "curvature", "aberration")


def _curvature(side: Passage) -> float:
    """From the mean of the times to the time of the mean zenith distance: C Σ(U − Ū)² / 2n."""
    c = 1 / math.tan(side.hour_angle) - math.tan(side.altitude) / side.m
    return c * float(side.times.var()) / 2


def _steps(pair: Pair, aberration: bool) -> list[float]:
    sides = (pair.east, pair.west)
    means = np.array([side.times.mean() for side in sides])
    levelled = means + [side.m * side.level for side in sides]
    straightened = levelled + [_curvature(side) for side in sides]
    plain, with_level, with_both = (float(pair.solve(*times)[1]) for times in (means, levelled, straightened))
    return [
        plain,
        with_level - plain,
        with_both - with_level,
        aberration * _DIURNAL_ABERRATION * math.sin(pair.east.altitude),
    ]


def pair_sheet(pairs: Sequence[Pair], aberration: bool) -> Sheet:
    steps = np.array([_steps(pair, aberration) for pair in pairs]) / SECOND_OF_TIME
    total = steps.sum(axis=1)
    columns = {
        "pair": Series([pair.label for pair in pairs]),
        "east": Series([pair.east.name for pair in pairs]),
        "west": Series([pair.west.name for pair in pairs]),
        "zenith_distance": Series.angles([math.pi / 2 - pair.east.altitude for pair in pairs], style="dms", digits=-1),
        **{name: Series(values, "s", style="span", digits=3) for name, values in zip(_STEPS, steps.T, strict=True)},
        "u": Series(total, "s", style="span", digits=3),
    }
    sigma = total.std(ddof=1) / math.sqrt(len(total)) * u.s if len(total) > 1 else None
    note = "u is what the sidereal times lack at the clock's epoch: its correction, or that of the given longitude."
    return Sheet("Pairs", columns, {"mean_u": Estimate(total.mean() * u.s, sigma, style="span", digits=3)}, note)


def pair_figure(sheet: Sheet) -> Figure:
    departures = (sheet["u"] - sheet["mean_u"]).to_value(u.ms)
    return Figure(
        "Each pair on its own", [Layer("points", np.arange(1, len(sheet) + 1), departures)], "pair", "u − mean [ms]"
    )
