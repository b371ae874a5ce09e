"""The universal instrument: a telescope on a vertical axis, with horizontal wires and a level."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from almucantar.adjust.equations import Parameter, Values
from almucantar.arrays import ARCSEC, Floats, Indices, factorize, group_rows
from almucantar.errors import InputError, suggest
from almucantar.fieldbook.kinds import Angle, Choice, Field, Keyed, Measure, Text
from almucantar.instrument import Instrument, Sight
from almucantar.observation import Observations

_LONGEST_PAUSE = 1800.0  # seconds within one passage

ALTITUDE = Field("altitude", Angle(-10, 180), "The reading of the vertical circle.")
ZENITH_DISTANCE = Field("zenith_distance", Angle(0, 100), "In place of the altitude.")


def passages(observations: Observations) -> tuple[list[str], Indices]:
    """Each unbroken run of observations of one target within its group: their labels, and each row's number."""
    _, series = observations.groups("group", "target")
    order = np.lexsort((observations["time"], series))
    breaks = (np.diff(series[order]) != 0) | (np.diff(observations["time"][order]) > _LONGEST_PAUSE)
    numbers = np.empty(len(order), dtype=np.intp)
    numbers[order] = np.append(0, np.cumsum(breaks))
    index, first = factorize(numbers)
    labels, counts = observations["target"][first].tolist(), dict.fromkeys(observations["target"][first].tolist(), 0)
    for at, label in enumerate(labels):
        counts[label] += 1
        labels[at] = label if counts[label] == 1 else f"{label} ({counts[label]})"
    return labels, index


def fill_levels(observations: Observations, readings: Floats, index: Indices, column: str) -> Floats:
    """Blank level readings interpolated in time within each passage, and held level beyond its first and last."""
    filled, time = readings.copy(), observations["time"]
    for rows in group_rows(index) if np.isnan(readings).any() else ():
        known = rows[~np.isnan(readings[rows])]
        if not len(known):
            observations.refuse(rows[:1], "this passage has no level reading", "Give one for each passage.", column)
        known, blank = known[np.argsort(time[known])], rows[np.isnan(readings[rows])]
        filled[blank] = np.interp(time[blank], time[known], readings[known])
    return filled


class Universal(Instrument):
    """Its line of sight is the circle's reading, if there is one, plus the wire's offset and the level's."""

    kind = "universal"
    role = "altitude"
    constants = (
        Field("level_division", Angle(0, 0.1), "The angle of one division."),
        Field("level_zero", Choice("outer", "inner"), "The end at which the level's numbering begins."),
        Field("level_centre", Measure(), "The bubble's reading when the circle reads true."),
        Field("wires", Keyed(Angle(-2, 2)), "By how much each wire's line of sight is higher."),
        Field("index_correction", Angle(-5, 5), "Added to the altitude."),
    )
    columns = (
        ALTITUDE,
        ZENITH_DISTANCE,
        Field("wire", Text(), "Equal labels mean the same line of sight."),
        Field("level", Measure(), "The bubble's centre."),
        Field("level_outer", Measure(), "The bubble's end toward the star."),
        Field("level_inner", Measure(), "Its other end."),
    )

    def parameters(self) -> list[Parameter]:
        found = []
        if self._circle is not None:
            index = self.given["index_correction"] or 0.0
            found.append(Parameter("index_correction", index, style="signed", sigma=ARCSEC))
        if self._bubble is not None:
            (labels, passage), division = self._passages, self.given["level_division"]
            found.append(Parameter("level_division", division, sigma=0.02 * division, step=1e-7))
            found.append(Parameter("level", sigma=0.1 * division, labels=labels, index=passage))
        return found

    def line_of_sight(self, values: Values) -> Sight:
        circle = 0.0 if self._circle is None else self._circle + values["index_correction"]
        return Sight(circle + self.wire_offsets + self.level(values))

    def level(self, values: Values) -> Floats:
        """By how much the level shows the line of sight to be higher."""
        if self._bubble is None:
            return np.zeros(len(self.run.observations))
        return np.asarray(self._bubble * values["level_division"] + values["level"])

    @cached_property
    def wire_offsets(self) -> Floats:
        observations = self.run.observations
        offsets = {label.casefold(): offset for label, offset in (self.given["wires"] or {}).items()}
        if not offsets:
            return np.zeros(len(observations))
        if "wire" not in observations:
            raise InputError("the instrument has wires, but no column names them", "Add 'wire'.", observations.where())
        labels, index = observations.groups("wire")
        for at, label in enumerate(labels):
            if label.casefold() not in offsets:
                observations.refuse(
                    index == at, f"the instrument has no wire {label!r}", suggest(label, self.given["wires"]), "wire"
                )
        return np.array([offsets[label.casefold()] for label in labels])[index]

    @cached_property
    def _passages(self) -> tuple[list[str], Indices]:
        return passages(self.run.observations)

    @cached_property
    def _circle(self) -> Floats | None:
        observations = self.run.observations
        if "altitude" not in observations and "zenith_distance" not in observations:
            return None
        altitude, from_zenith = (
            observations.get("altitude", np.nan),
            np.pi / 2 - observations.get("zenith_distance", np.nan),
        )
        cause = "the row needs one altitude or one zenith distance"
        observations.refuse(np.isnan(altitude) == np.isnan(from_zenith), cause, "Give exactly one.")
        remedy = "A double altitude needs a sextant with an artificial horizon under [instrument]."
        observations.refuse(altitude > np.pi / 2, "the altitude is over 90°", remedy, "altitude")
        return np.where(np.isnan(altitude), from_zenith, altitude)

    @cached_property
    def _bubble(self) -> Floats | None:
        """The divisions by which the line of sight is higher."""
        observations, given, where = self.run.observations, self.given, self.run.where("instrument")
        centre, outer, inner = (observations.get(name, np.nan) for name in ("level", "level_outer", "level_inner"))
        observations.refuse(
            np.isnan(outer) != np.isnan(inner), "only one end of the bubble is given", "Give both or neither."
        )
        by_centre, by_ends = not np.isnan(centre).all(), not np.isnan(outer).all()
        if not (by_centre or by_ends):
            return None
        if by_centre and by_ends:
            raise InputError("the level is given by its centre and by its ends", "Keep one.", observations.where())
        if given["level_division"] is None:
            raise InputError("the level was read, but 'level_division' is missing", "Add it, like '1.2 arcsec'.", where)
        if by_ends:
            if given["level_zero"] is not None:
                remedy = (
                    "Ends are counted from the middle. With one numbering along the tube, give their mean as 'level'."
                )
                raise InputError("level_zero does not apply to level_outer and level_inner", remedy, where)
            return fill_levels(observations, (outer - inner) / 2, self._passages[1], "level_outer")
        if given["level_zero"] is None:
            raise InputError("'level_zero' is missing", "Say at which end the numbering begins: outer or inner.", where)
        if given["level_centre"] is None and self._circle is not None:
            raise InputError(
                "'level_centre' is missing", "Give the bubble's reading when the circle reads true.", where
            )
        centre = fill_levels(observations, centre, self._passages[1], "level")
        centre -= centre.mean() if given["level_centre"] is None else given["level_centre"]
        return centre if given["level_zero"] == "inner" else -centre
