"""The method ``equal-altitudes``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from almucantar import FieldBook
from almucantar.plugin import (
    ALMUCANTAR_PLAN_FIELDS,
    GROUP,
    SKY_COLUMNS,
    Equations,
    Method,
    Result,
    Run,
    Sky,
    Trial,
    adjust,
    equal_altitudes,
    observed_pairs,
    plan_all_round,
    plan_pairs,
)
from almucantar_equal_altitudes.worksheet import almucantars, pair_sheets

_PAIRS_IN_FULL = 12


class EqualAltitudes(Method):
    name = "equal-altitudes"
    summary = "Time, or time and latitude, from passages through one altitude"
    instrument = "universal"
    columns = (*SKY_COLUMNS, GROUP)
    plan_options = ALMUCANTAR_PLAN_FIELDS
    needs = ("site.latitude", "clock.keeps")
    unknowns = ("clock_correction", "clock_rate", "latitude", "longitude", "level_division")
    solve = ("clock_correction",)

    def equations(self, run: Run) -> Equations:
        return equal_altitudes(run, Sky(run, refraction="cancels"))

    def reduce(self, run: Run) -> Result:
        sky = Sky(run, refraction="cancels")
        fit = adjust(run, equal_altitudes(run, sky))
        pairs = observed_pairs(run, sky, fit)[:_PAIRS_IN_FULL] if "latitude" not in run.solve else []
        sheets = [sheet for pair in pairs for sheet in pair_sheets(pair)]
        return fit.result(worksheet=[*sheets, almucantars(run, fit)], figures=[sky.chart(fit.values)])

    def plan(self, run: Run) -> Result:
        return (plan_all_round if "latitude" in run.solve else plan_pairs)(run).result()

    def programme(self, run: Run) -> Any:
        return (plan_all_round if "latitude" in run.solve else plan_pairs)(run).table()

    def trials(self) -> Iterator[Trial]:
        for latitude, longitude in (("47 22 30", "8 33"), ("-33 56 00", "-70 40")):
            book = FieldBook(
                self.name,
                solve=["latitude", "clock_correction"],
                site={"latitude": latitude, "longitude": longitude},
                clock={"keeps": "UTC", "date": "2024-03-09"},
                plan={"count": 12},
            )
            yield Trial(book, {"latitude": f"{latitude[:-2]}12.5", "clock_correction": "-7.25 s"}, "0.5 arcsec")
