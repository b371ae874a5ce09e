"""What both methods ask of the adjustment, and say of it."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from almucantar.plugin import Equations, Fit, Notice, Run


def reporting(equations: Equations, solve: tuple[str, ...], *names: str) -> tuple[Equations, tuple[str, ...]]:
    """The equations and the unknowns, with those of ``names`` that would be solved for in silence made reported."""
    shown = [parameter.name for parameter in equations.parameters if parameter.nuisance and parameter.name in names]
    parameters = [attrs.evolve(p, nuisance=False) if p.name in shown else p for p in equations.parameters]
    return attrs.evolve(equations, parameters=parameters), (*solve, *shown)


def missing_limb(run: Run, fit: Fit, limbs: str) -> Iterator[Notice]:
    """A warning for rows on the Sun or the Moon that name no limb, since an observer seldom points at the centre."""
    observations = run.observations
    blank = np.isin(observations["target"], ("Sun", "Moon")) & (observations.get("limb", "") == "") & (fit.weights > 0)
    if blank.any():
        message = (
            f"No limb is given on {observations.name_rows(blank)}, so the centre is taken. "
            f"A limb is about 16′ from it: write {limbs} or centre in a column 'limb'."
        )
        yield Notice("no-limb", message)
