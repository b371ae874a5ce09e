"""What the timed methods refuse, and what they warn of."""

from __future__ import annotations

import astropy.units as u
import numpy as np

from almucantar.plugin import Indices, InputError, Mask, Notice, Result, Run
from almucantar_transit.instrument import Transit

_MATTERS = 0.05 * u.arcsec
_REMEDIES = {
    "collimation": "Observe in both faces, or give it under [instrument].",
    "inclination": "Give the level's readings in a column 'inclination'.",
    "azimuth_error": "Solve for it, or give it under [instrument].",
}


def has_both_faces(instrument: Transit, cells: Indices, rows: Mask) -> Mask:
    """For each cell, whether ``rows`` have it in both faces."""
    count = int(cells.max()) + 1
    one, other = (np.bincount(cells[rows & (instrument.face == side)], minlength=count) for side in (1, -1))
    return np.asarray((one > 0) & (other > 0))


def check_faces(run: Run, instrument: Transit) -> None:
    used = instrument.timed & (run.observations["weight"] > 0)
    if "collimation" in run.solve and used.any() and np.ptp(instrument.face[used]) == 0:
        remedy = (
            "Reverse the instrument and mark it in a column 'face'; or give the collimation and leave it out of solve."
        )
        cause = "the collimation needs both faces, but every row is in one face"
        raise InputError(cause, remedy, run.observations.where(None, "face"))


def with_assumptions(result: Result, instrument: Transit) -> Result:
    """The result with a warning for each constant that was taken as zero and has a say in it."""
    notices = []
    for name, remedy in _REMEDIES.items():
        shares = (
            term.contribution for budget in result.budget.values() for term in budget.terms if term.source == name
        )
        angles = (share * (15 * u.arcsec / u.s if share.unit.is_equivalent(u.s) else 1) for share in shares)
        if not instrument.is_measured(name) and any(angle > _MATTERS for angle in angles):
            message = f"The {name.replace('_', ' ')} is taken as 0, and the budget has a guess for its error. {remedy}"
            notices.append(Notice("assumed-zero", message))
    return result.replace(warnings=[*result.warnings, *notices])
