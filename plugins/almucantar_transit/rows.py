"""The columns that the methods share, and families of parameters that only some rows depend on."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from almucantar.plugin import GROUP, TARGET, TIME, WEATHER_COLUMNS, Indices, Mask

SETTING = attrs.evolve(GROUP, doc="Rows between which the axis was not turned.", aliases=("setting", "pair"))
TIMED_COLUMNS = (TARGET, TIME, SETTING, *WEATHER_COLUMNS)


def among(labels: Sequence[str], index: Indices, rows: Mask) -> tuple[list[str], Indices]:
    """The part of a family that ``rows`` use: its labels, and each row's number among them, or −1 for the others."""
    kept = np.unique(index[rows])
    return [labels[at] for at in kept], np.where(rows, np.searchsorted(kept, index), -1)


def first_rows(index: Indices) -> Indices:
    """The first row of each member."""
    members, first = np.unique(index, return_index=True)
    return first[members >= 0]


def named(name: str, label: str) -> str:
    return f"{name}[{label}]" if label else name
