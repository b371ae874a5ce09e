"""What a clock's rate may depend on, and the integral of each such thing over time."""

from __future__ import annotations

import math
from collections.abc import Mapping

import attrs
import numpy as np

from almucantar.plugin import Floats
from almucantar_clock.log import Log


@attrs.frozen
class RateTerm:
    """A coefficient in ``unit``. It multiplies a power of a ``condition``'s excess over its reference, or else time."""

    name: str
    unit: str
    condition: str = ""
    power: int = 1
    aliases: tuple[str, ...] = ()


TERMS = {
    term.name: term
    for term in (
        RateTerm("barometric_coefficient", "s / (d hPa)", "pressure", aliases=("pressure_coefficient",)),
        RateTerm(
            "density_coefficient",
            "m3 s / (d kg)",
            "density",
            aliases=("air_density_coefficient", "air_density", "density"),
        ),
        RateTerm("temperature_coefficient", "s / (d K)", "temperature"),
        RateTerm("amplitude_coefficient", "s / (arcmin d)", "amplitude", aliases=("amplitude_linear", "amplitude")),
        RateTerm("amplitude_quadratic", "s / (arcmin2 d)", "amplitude", 2, ("amplitude_quadratic_coefficient",)),
        RateTerm("drift", "s / d2"),
        RateTerm("daily[cos]", "s / d", aliases=("daily", "daily_term", "daily_cos")),
        RateTerm("daily[sin]", "s / d", aliases=("daily", "daily_term", "daily_sin")),
    )
}
AIR = ("barometric_coefficient", "density_coefficient")
CONDITION_UNITS = {"pressure": "hPa", "density": "kg / m3", "temperature": "deg_C", "amplitude": "arcmin"}


@attrs.frozen(eq=False)
class Forcing:
    """The course of what each term multiplies. Dates are MJDs, and the drift counts from ``epoch``."""

    logs: Mapping[str, Log]
    """By the name of the term."""
    references: Mapping[str, float]
    """By the name of the condition."""
    epoch: float

    def integral(self, term: str, mjd: Floats) -> Floats:
        """What a coefficient of 1 adds to the correction, in seconds from an arbitrary zero."""
        if term == "rate":
            return np.asarray(mjd - self.epoch)
        if term == "drift":
            return np.asarray((mjd - self.epoch) ** 2 / 2)
        if term.startswith("daily"):
            angle = mjd % 1 * math.tau
            return np.asarray((np.sin(angle) if term == "daily[cos]" else -np.cos(angle)) / math.tau)
        return self.logs[term].integral(mjd)

    def effect(self, coefficients: Mapping[str, float], mjd: Floats) -> Floats:
        """What these terms together add to the correction, in seconds from an arbitrary zero."""
        total = np.zeros(len(mjd))
        for term, coefficient in coefficients.items():
            total += coefficient * self.integral(term, mjd)
        return total
