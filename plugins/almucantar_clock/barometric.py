"""The method ``clock-barometric``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from almucantar import FieldBook
from almucantar.plugin import Method, Result, Run, Trial
from almucantar_clock import fields
from almucantar_clock.fitting import UNKNOWNS, solve
from almucantar_clock.model import METHOD, FittedClock
from almucantar_clock.presenting import present
from almucantar_clock.simulation import simulate


class ClockBarometric(Method):
    name = METHOD
    summary = "A pendulum clock's rate, and how air, warmth and amplitude change it"
    columns = (*fields.COLUMNS, *fields.UNNAMED)
    options = fields.OPTIONS
    unknowns = UNKNOWNS
    solve = ("rate", "barometric_coefficient")

    def reduce(self, run: Run) -> Result:
        return present(solve(run))

    def simulate(self, run: Run, truth: Mapping[str, Any], noise: Any, rng: np.random.Generator) -> FieldBook:
        return simulate(run, truth, noise, rng)

    def clock_model(self, result: Result) -> FittedClock:
        return FittedClock.of(result)

    def trials(self) -> Iterator[Trial]:
        """Undated rates; then nightly corrections and dated rates of a clock that has all three kinds of noise."""
        truth = {"rate": "0.2 s/d", "barometric_coefficient": "0.011 s/(d hPa)"}
        table = {"pressure [hPa]": np.linspace(990, 1030, 9), "weight": [1, 2, 4, 4, 6, 4, 4, 2, 1]}
        yield Trial(FieldBook(self.name, observations=table), truth, "0.04 s/d")

        truth = truth | {"timing_noise": "0.02 s", "white_rate_noise": "0.02 s/d", "random_walk_rate_noise": "0.01 s/d"}
        days = np.arange(80.0)
        pressure = 1010 + 9 * np.sin(days / 1.3) + 6 * np.sin(days / 3.7)
        table = {"mjd": 60000 + days, "pressure [hPa]": pressure}
        yield Trial(FieldBook(self.name, observations=table), truth)
        table = {"start [mjd]": 60000 + 2 * days, "end [mjd]": 60002 + 2 * days, "pressure [hPa]": pressure}
        yield Trial(FieldBook(self.name, observations=table), truth)
