"""The observer's clock: how its readings are dated, and what time they mean."""

from __future__ import annotations

import datetime as dt
import math
import zoneinfo
from abc import ABC, abstractmethod
from collections.abc import Callable

import astropy.units as u
import attrs
import erfa
import numpy as np

from almucantar.arrays import DAY, Floats, Mask
from almucantar.errors import InputError, quoted, suggest
from almucantar.fieldbook.dates import Stamp, parse_offset, to_date, to_mjd

SIDEREAL_DAYS = 1.00273790935  # in a mean solar day
_SCALES = {name.lower(): name for name in ("UTC", "UT1", "GMT", "local mean", "local apparent", "local sidereal")}
_SHORT = {"lst": "local sidereal", "last": "local sidereal", "lmt": "local mean"}
_DAY_BEGINS = {"civil": 0.0, "astronomical": DAY / 2, "nautical": -DAY / 2}


class ClockModel(ABC):
    """A clock's correction as a function of time, which ``[clock] model`` puts in place of a correction and a rate."""

    keeps: str | None = None
    """The time that the clock keeps, if it is known."""

    @abstractmethod
    def correction(self, mjd: Floats) -> tuple[Floats, Floats]:
        """True time minus the reading, and its standard error, in seconds, at the dates that ``Clock.mjd`` gives."""


def read_keeps(text: str) -> str:
    """The time that a clock keeps, in its usual spelling."""
    words = " ".join(text.lower().replace("_", " ").split()).removesuffix(" time")
    if words in _SHORT:
        return _SHORT[words]
    if words in _SCALES:
        return _SCALES[words]
    if parse_offset(text) is not None:
        return text
    if "/" in text and text.isascii():
        zones = {name.lower(): name for name in zoneinfo.available_timezones()}
        if text.lower() in zones:
            return zones[text.lower()]
        near = suggest(text, zones.values())
        raise InputError(
            f"{quoted(text)} is not a time zone", near if len(near) < 80 else "Write it like Europe/Vienna."
        )
    remedy = (
        f"{suggest(text, _SCALES.values())} An offset such as '-04:00' or a zone such as Europe/Vienna also serves."
    )
    raise InputError(f"a clock cannot keep {quoted(text)}", remedy)


def offset_at(zone: str, stamp: Stamp) -> str:
    """A zone's offset, such as ``+0100``, at a moment that names its own."""
    moment = dt.datetime.combine(to_date(np.nan_to_num(stamp.mjd)), dt.time(), dt.UTC) + dt.timedelta(
        seconds=stamp.seconds - stamp.offset
    )
    return moment.astimezone(zoneinfo.ZoneInfo(zone)).strftime("%z")


@attrs.frozen(kw_only=True)
class Clock:
    """The ``[clock]`` section. A *reading* is in the clock's own seconds from 0h of ``date``, and runs on past 24h."""

    keeps: str | None = None
    date: dt.date | None = None
    day: str = "civil"
    correction: u.Quantity = 0 * u.s
    rate: u.Quantity = 0 * u.s / u.d
    epoch: float = 0.0
    """The reading at which ``correction`` holds."""
    model: ClockModel | None = None
    longitude: float = 0.0
    """In radians. It tells at what sidereal time a date begins."""

    @property
    def sidereal(self) -> bool:
        return self.keeps == "local sidereal"

    @property
    def local(self) -> bool:
        """Whether the time kept belongs to the observer's own meridian."""
        return (self.keeps or "").startswith("local")

    @property
    def zone(self) -> zoneinfo.ZoneInfo | None:
        return zoneinfo.ZoneInfo(self.keeps) if self.keeps and "/" in self.keeps else None

    @property
    def offset(self) -> float | None:
        """Seconds ahead of UTC, for a clock that keeps UTC or a fixed offset from it."""
        return 0.0 if self.keeps in (None, "UTC", "GMT") else parse_offset(self.keeps or "")

    @property
    def origin(self) -> int:
        """The MJD of ``date``."""
        if self.date is None:
            raise InputError("the readings have no date", "Give [clock] date, or write dates in the table.")
        return to_mjd(self.date)

    def day_start(self, days: float | Floats = 0.0) -> Floats:
        """The reading at which the day begins that lies ``days`` after ``date``."""
        if not self.sidereal or self.date is None:
            return np.asarray(days * DAY)
        at_midnight = erfa.gmst06(2400000.5, self.origin, 2400000.5, self.origin) / math.tau * DAY
        at_midnight -= (SIDEREAL_DAYS - 1) * self.longitude / math.tau * DAY
        return np.asarray((at_midnight + _DAY_BEGINS[self.day] * SIDEREAL_DAYS) % DAY + days * DAY * SIDEREAL_DAYS)

    def civil_seconds(self, readings: Floats) -> Floats:
        """Solar seconds since the midnight that begins ``date`` in civil reckoning."""
        since_start = (readings - self.day_start()) / (SIDEREAL_DAYS if self.sidereal else 1)
        return np.asarray(since_start + _DAY_BEGINS[self.day])

    def reading_at(self, civil_seconds: float | Floats) -> Floats:
        """The inverse of ``civil_seconds``."""
        since_start = np.subtract(civil_seconds, _DAY_BEGINS[self.day])
        return np.asarray(since_start * (SIDEREAL_DAYS if self.sidereal else 1) + self.day_start())

    def mjd(self, readings: float | Floats) -> Floats:
        """Readings as dates that count evenly: UTC for a clock tied to it, else the clock's own civil time."""
        seconds = self.civil_seconds(np.asarray(readings, dtype=float))
        return np.asarray(self.origin + (seconds - self.utc_offsets(seconds)[0]) / DAY)

    def drift(self, readings: Floats) -> Floats | float:
        """By how much the ``model``'s correction at these readings exceeds that at the epoch."""
        if self.model is None:
            return 0.0
        corrections = self.model.correction(self.mjd(np.append(readings, self.epoch)))[0]
        return np.asarray(corrections[:-1] - corrections[-1])

    def utc_offsets(self, civil_seconds: Floats) -> tuple[Floats, Mask]:
        """Seconds ahead of UTC, and where a change of daylight saving makes the reading ambiguous or impossible."""
        if (zone := self.zone) is None:
            return np.full(civil_seconds.shape, self.offset or 0.0), np.zeros(civil_seconds.shape, dtype=bool)
        minutes, index = np.unique(civil_seconds // 60, return_inverse=True)
        start = dt.datetime.combine(to_date(self.origin), dt.time())
        moments = [start + dt.timedelta(minutes=minute) for minute in minutes.tolist()]
        early, late = (
            np.array([(zone.utcoffset(at.replace(fold=fold)) or dt.timedelta()).total_seconds() for at in moments])
            for fold in (0, 1)
        )
        return early[index], (early != late)[index]

    def date_of(self, reading: float) -> dt.date:
        """The date that ``text`` gives this reading."""
        return to_date(self.origin + float(self._days(np.round(reading, 6))))

    def _days(self, readings: Floats | float) -> Floats:
        return np.asarray(np.floor((readings - self.day_start()) / (self.day_start(1.0) - self.day_start())))

    def text(self, readings: Floats, digits: int = 6) -> list[str]:
        """Readings as a field book has them, with their dates if the clock has one."""
        rounded = np.round(np.asarray(readings, dtype=float), digits)
        days = self._days(rounded)
        minutes, seconds = np.divmod(rounded % DAY, 60)
        date: Callable[[float], str] = (lambda day: f"{to_date(self.origin + day)} ") if self.date else (lambda _: "")
        return [
            f"{date(day)}{minute // 60:02.0f}:{minute % 60:02.0f}:{second:0{digits + 2 + (digits > 0)}.{digits}f}"
            for day, minute, second in zip(days.tolist(), minutes.tolist(), seconds.tolist(), strict=True)
        ]
