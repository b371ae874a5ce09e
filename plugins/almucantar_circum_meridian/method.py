"""The method ``circum-meridian``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from almucantar import FieldBook
from almucantar.plugin import (
    DEGREE,
    SKY_COLUMNS,
    Equations,
    Field,
    Floats,
    Measure,
    Method,
    Result,
    Run,
    Sky,
    Trial,
    Values,
    adjust,
    measured_altitudes,
    wrap,
)
from almucantar_circum_meridian.planning import PLAN_OPTIONS, Culminations
from almucantar_circum_meridian.worksheet import altitude_curve, reduction_to_meridian

_INTERVAL = Field("pointing_interval", Measure("s", 0, 1800), "Between the two pointings that a row is the mean of.")
_FAR_FROM_MERIDIAN = 30 * DEGREE


class CircumMeridian(Method):
    name = "circum-meridian"
    summary = "Latitude and time from altitudes of the Sun or a star near the meridian"
    instrument = "universal"
    columns = (*SKY_COLUMNS, _INTERVAL)
    options = (_INTERVAL,)
    plan_options = PLAN_OPTIONS
    needs = ("site.latitude", "clock.keeps")
    unknowns = ("latitude", "clock_correction", "longitude", "index_correction")
    solve = ("latitude",)
    reading = "altitude"

    def equations(self, run: Run) -> Equations:
        return _equations(run, Sky(run))

    def reduce(self, run: Run) -> Result:
        sky = Sky(run)
        fit = adjust(run, _equations(run, sky))
        places = sky.place(fit.values)
        if (far := (abs(np.sin(places.azimuth)) > math.sin(_FAR_FROM_MERIDIAN)) & (fit.weights > 0)).any():
            rows = run.observations.name_rows(far)
            run.warn(
                "far-from-meridian",
                f"The azimuth is over 30° from the meridian on {rows}, so the latitude leans on the time.",
            )
        averaging = _averaging(run, sky, fit.values)
        sheets = reduction_to_meridian(run, sky, fit, averaging)
        return fit.result(worksheet=sheets, figures=[*altitude_curve(run, sky, fit), sky.chart(fit.values)])

    def plan(self, run: Run) -> Result:
        return Culminations.of(run).result()

    def programme(self, run: Run) -> Any:
        return Culminations.of(run).table()

    def trials(self) -> Iterator[Trial]:
        for latitude, stars in (("52 22 00", ["Sun"]), ("-33 56 00", ["Achernar", "Hamal"])):
            book = FieldBook(
                self.name,
                solve=["latitude", "clock_correction"],
                site={"latitude": latitude, "longitude": "18 29"},
                clock={"keeps": "local mean", "date": "1883-11-02"},
                weather={"pressure": "1010 hPa", "temperature": "12 C"},
                plan={"stars": stars},
            )
            yield Trial(book, {"latitude": f"{latitude[:-2]}46.6", "clock_correction": "16 s"}, "5 arcsec")


def _averaging(run: Run, sky: Sky, values: Values) -> Floats:
    """By how much the mean of two pointings exceeds the altitude at their mean time."""
    half = run.observations.get("pointing_interval", run.options["pointing_interval"] or 0.0) / 2
    if not half.any():
        return half
    early, late = (
        sky.place({**values, "clock_correction": values["clock_correction"] + shift}) for shift in (-half, half)
    )
    return (early.altitude + late.altitude) / 2 - sky.place(values).altitude


def _equations(run: Run, sky: Sky) -> Equations:
    single = measured_altitudes(run, sky)

    def across_the_zenith(values: Values) -> list[dict[str, float]]:
        """The same altitudes are seen from as far on the other side of the target."""
        hour_angle, declination = (part[0] for part in sky.place(values).equatorial)
        overhead = declination if math.cos(hour_angle) > 0 else math.pi - declination
        return [{"latitude": float(wrap(2 * overhead - values["latitude"]))}]

    return attrs.evolve(
        single,
        residuals=lambda values: single.residuals(values) - _averaging(run, sky, values),
        starts=across_the_zenith,
        ambiguous=False,
    )
