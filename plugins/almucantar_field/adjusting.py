"""What both methods ask of the adjustment."""

from __future__ import annotations

import attrs

from almucantar.plugin import Equations


def reporting(equations: Equations, solve: tuple[str, ...], *names: str) -> tuple[Equations, tuple[str, ...]]:
    """The equations and the unknowns, with those of ``names`` that would be solved for in silence made reported."""
    shown = [parameter.name for parameter in equations.parameters if parameter.nuisance and parameter.name in names]
    parameters = [attrs.evolve(p, nuisance=False) if p.name in shown else p for p in equations.parameters]
    return attrs.evolve(equations, parameters=parameters), (*solve, *shown)
