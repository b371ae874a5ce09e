"""The sky of one field book: where each row's target is seen, for any values of the parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import attrs
import erfa
import numpy as np

from almucantar.adjust.equations import Equations, Parameter, Values
from almucantar.arrays import ARCSEC, DAY, DEGREE, SECOND_OF_TIME, Floats, Indices
from almucantar.errors import InputError, listed
from almucantar.observation import Observations
from almucantar.result import Basis
from almucantar.sheet import Figure, Layer
from almucantar.sky.bodies import BODIES, astrometric, place_errors, to_centre_of_light
from almucantar.sky.delta_t import delta_t_sigma
from almucantar.sky.earth import EarthState
from almucantar.sky.light import Observer, aberrated, starlight
from almucantar.sky.refraction import Refraction
from almucantar.sky.rotation import POLE_SCATTER, Instants
from almucantar.sky.site import standard_atmosphere
from almucantar.sky.stars import UNKNOWN_MOTION, Stars
from almucantar.sky.story import HORIZON, review
from almucantar.sky.vectors import angles, dot, normalized, unit_vector

if TYPE_CHECKING:
    from almucantar.run import Run

_BLOCK = 8192  # rows whose working arrays fit the processor's cache
_TURN = np.arange(-7.5, 8) / 16


@attrs.frozen(eq=False, slots=False)
class Places:
    """Where each row's target is seen, in radians: with refraction, and at the limb that the row names."""

    altitude: Floats
    azimuth: Floats
    refraction: Floats
    """By how much the altitude has been lifted."""
    semidiameter: Floats
    """As seen from the observer; 0 for a star."""
    sidereal_time: Floats
    """Local and apparent."""
    latitude: float | Floats

    @cached_property
    def vector(self) -> Floats:
        """Unit vectors toward north, east and up, of shape (3, n)."""
        return unit_vector(self.azimuth, self.altitude)

    @cached_property
    def equatorial(self) -> tuple[Floats, Floats]:
        """The hour angle, west positive, and the declination of that same direction."""
        hour_angle, declination = erfa.ae2hd(self.azimuth, self.altitude, self.latitude)
        return hour_angle, declination

    @property
    def climb(self) -> Floats:
        """The altitude's change for a unit change of the hour angle, without refraction."""
        return np.asarray(np.cos(self.latitude) * np.sin(self.azimuth))


class Sky:
    """Joins a run's site, clock, weather and targets.

    ``parameters`` are ``latitude``, ``longitude``, ``clock_correction``, ``clock_rate``, ``ra`` and ``dec`` (offsets of
    each target, on the sky), and where they matter ``pressure``, ``temperature``, ``dut1``, ``delta_t``, ``pole_x`` and
    ``pole_y``, which are offsets too, and ``phase``: the share of the way from a planet's centre to that of its light.
    Any of their values may be an array with one element for each row.

    Parameters
    ----------
    refraction
        ``"needed"`` warns if the weather is not given. ``"cancels"`` does not. ``"none"`` leaves refraction out.
    stars, readings, index
        For a plan, rows other than the table's: ``stars[index]`` at the clock's ``readings``.
    weather
        With ``stars``, a table with a row for each reading, whose weather columns hold.
    """

    def __init__(
        self,
        run: Run,
        *,
        refraction: Literal["needed", "cancels", "none"] = "needed",
        stars: Stars | None = None,
        readings: Floats | None = None,
        index: Indices | None = None,
        weather: Observations | None = None,
    ) -> None:
        self._run = run
        table = run.observations if stars is None else None
        if table is not None:
            self.labels, self.index = table.groups("target")
            self.stars = Stars.join([run.targets.find(name) for name in self.labels])
            self.readings = table["time"] if readings is None else readings
        else:
            assert stars is not None
            assert readings is not None
            self.stars, self.labels, self.readings = stars, stars.name.tolist(), np.asarray(readings, dtype=float)
            self.index = np.arange(len(self.readings)) % len(stars) if index is None else index
        self._bodies = {
            at: BODIES[self.stars.name[at].lower()] for at in np.flatnonzero(np.isnan(self.stars.ra)).tolist()
        }
        self._limb = table.get("limb", "") if table is not None and "limb" in table else None
        if table is not None and self._limb is not None:
            pointlike = ~np.isin(self._limb, ["", "centre", "center"]) & ~np.isin(self.index, list(self._bodies))
            table.refuse(pointlike, "a star has no limb", "Leave the cell blank.", "limb")
        self._check_story()

        stars = attrs.evolve(self.stars, ra=np.nan_to_num(self.stars.ra), dec=np.nan_to_num(self.stars.dec))
        self._direction, self._motion = unit_vector(stars.ra, stars.dec), stars.motion()
        self._offsets = run.timeline.utc_offsets(self.readings) if self._dated else np.zeros(len(self.readings))
        self._weather = None if refraction == "none" else self._read_weather(weather or table, refraction == "needed")
        self.parameters = self._parameters()
        self.given: dict[str, Any] = {p.name: 0.0 if p.index is not None else p.value for p in self.parameters}
        self._last: tuple[dict[str, Any], Places] | None = None

    def _check_story(self) -> None:
        run, clock = self._run, self._run.clock
        if clock.keeps is None:
            raise InputError("'keeps' is missing", "Say what time the clock keeps, such as UTC.", run.where("clock"))
        self_contained = clock.sidereal and bool(self.stars.apparent.all())
        self._dated = not self_contained or (clock.date is not None and run.site.longitude is not None)
        if self._dated and clock.date is None:
            remedy = "Give [clock] date. Only apparent places with a sidereal clock do without."
            raise InputError("the readings have no date", remedy, run.where("clock"))
        if self._dated and run.site.longitude is None:
            if not clock.sidereal or self._bodies:
                raise InputError(
                    "'longitude' is missing", "Add it; a rough one will do for an unknown.", run.where("site")
                )
            message = "Without a longitude the date is vague, and star places may be 0.3″ off. A rough one will do."
            run.warn("no-longitude", message)
        if np.ptp(self.readings) > 2 * DAY and self.stars.apparent.any():
            spans = [np.ptp(self.readings[self.index == at]) for at in np.flatnonzero(self.stars.apparent)]
            if max(spans) > 2 * DAY:
                message = (
                    "An apparent place under [stars] is used for more than two days, though it moves up to 0.4″ a day."
                )
                run.warn("apparent-place", message)

    def _read_weather(self, table: Observations | None, warn: bool) -> dict[str, Any] | None:
        run = self._run
        pressure, temperature = standard_atmosphere(min(run.site.height.to_value("m"), 11000))
        usual = {"pressure": pressure, "temperature": temperature, "humidity": 0.5, "wavelength": 0.55}
        weather, self._guessed = {}, []
        for name, standard in usual.items():
            given = math.nan if run.weather[name] is None else run.weather[name]
            values = table.get(name, given) if table is not None and name in table else np.asarray(given)
            if np.isnan(values).any() and len(
                read := np.flatnonzero(~np.isnan(values))
            ):  # never mix it with standard air
                read = read[np.argsort(self.readings[read])]
                values = np.where(np.isnan(values), np.interp(self.readings, self.readings[read], values[read]), values)
            weather[name] = np.where(np.isnan(values), standard, values)
            self._guessed += [name] if name in ("pressure", "temperature") and np.isnan(values).any() else []
        if not weather["pressure"].any():
            return None
        if warn and self._guessed:
            assumed = listed(
                {"pressure": f"{pressure:.0f} hPa", "temperature": f"{temperature:.0f} °C"}[n] for n in self._guessed
            )
            message = (
                f"No {' or '.join(self._guessed)} is given, so refraction is for a standard atmosphere: {assumed}."
            )
            run.warn("standard-atmosphere", f"{message} Give them under [weather].")
        return weather

    def _parameters(self) -> list[Parameter]:
        run, site, clock = self._run, self._run.site, self._run.clock
        correction = Parameter(
            "clock_correction",
            clock.correction.to_value("s"),
            "s",
            style="span",
            sigma=0.05,
            search=clock.correction.to_value("s") + _TURN * DAY,
            period=DAY,
        )
        self._drift: float | Floats = 0.0
        if clock.model is not None:
            modelled, sigma = clock.model.correction(clock.mjd(np.append(self.readings, clock.epoch)))
            self._drift = modelled[:-1] - modelled[-1]
            correction = attrs.evolve(correction, value=float(modelled[-1]), sigma=float(sigma[-1]), basis="fit")
        span = max(float(np.max(abs(self.readings - clock.epoch))) / DAY, 0.01)
        found = [
            Parameter(
                "latitude",
                site.latitude.to_value("rad"),
                shown="deg",
                style="NS",
                sigma=ARCSEC,
                search=np.arange(-82.5, 90, 15) * DEGREE,
                bounds=(-90.02 * DEGREE, 90.02 * DEGREE),  # at the pole itself, noise may lead just past it
            ),
            Parameter(
                "longitude",
                0.0 if site.longitude is None else site.longitude.to_value("rad"),
                shown="deg",
                style="EW",
                sigma=ARCSEC * self._dated,
                search=_TURN * math.tau,
                period=math.tau,
            ),
            correction,
            Parameter("clock_rate", clock.rate.to_value("s/d"), "s/d", style="signed", sigma=0.1, step=0.1 / span),
        ]
        pole = POLE_SCATTER * (run.model.polar_motion and run.model.pole_x is None)
        mjd = np.zeros(2)
        if self._dated:
            mjd = clock.mjd(np.array([self.readings.min(), self.readings.max()]))
            rotation = run.timeline.rotation
            pole = rotation.pole_sigma(mjd[1]) if site.longitude is not None else pole
            run.notices += rotation.notices(mjd[1], run.timeline.uses_utc)
            run.notices += run.system.notices(mjd + 2400000.5) if run.system else ()
            if run.timeline.uses_utc:
                found.append(Parameter("dut1", 0.0, "s", sigma=rotation.dut1_sigma(mjd[1]), basis="published"))
            if any(body.name == "Moon" for body in self._bodies.values()):
                sigma_t = float(delta_t_sigma(mjd[:1])[0]) * (run.model.delta_t is None)
                found.append(Parameter("delta_t", 0.0, "s", sigma=sigma_t, basis="published"))
        found += [Parameter(name, sigma=pole, basis="published") for name in ("pole_x", "pole_y")]

        if any(body.planet for body in self._bodies.values()):
            doubt = {None: 1.0, True: 0.3, False: 0.0}[run.model.phase]
            found.append(Parameter("phase", float(bool(run.model.phase)), "", sigma=doubt))

        for name, errors in zip(("ra", "dec"), self._place_errors(mjd.mean()), strict=True):
            basis: Basis = (
                "default" if (np.isnan(self.stars.sigma_ra) & ~np.isnan(self.stars.ra)).any() else "published"
            )
            found.append(Parameter(name, sigma=errors, basis=basis, labels=self.labels, index=self.index))
        if self._weather is not None:
            found.append(Parameter("pressure", 0.0, "hPa", sigma=15 if "pressure" in self._guessed else 1, step=1))
            found.append(Parameter("temperature", 0.0, "K", sigma=10 if "temperature" in self._guessed else 1, step=1))
        return found

    def _place_errors(self, mjd: float) -> tuple[Floats, Floats]:
        ra, dec = self.stars.errors(mjd + 2400000.5)
        if (stale := (self.stars.sigma_pm_ra == UNKNOWN_MOTION) & (ra > 3 * ARCSEC)).any():
            names = listed(self.stars.name[stale].tolist(), 3)
            message = f"No proper motion is given for {names}, whose place is used over 30 years from its epoch."
            self._run.warn("no-proper-motion", f"{message} Give pm_ra and pm_dec, or the place's epoch.")
        for at, body in self._bodies.items():
            tt = np.array([mjd - erfa.DJM00])
            (ra[at],), (dec[at],) = place_errors(body, tt, self._run.timeline.earth.at(tt), self._run.model.ephemeris)
        return ra, dec

    def refraction(self, altitude: Floats) -> Floats:
        """By how much each row's weather has lifted something that is seen at ``altitude``."""
        if self._weather is None:
            return np.zeros_like(altitude)
        return Refraction.of(*self._weather.values()).at_observed(altitude)

    def place(self, values: Values | None = None) -> Places:
        """The observed places. Parameters that ``values`` lacks keep their given values."""
        now = self._merged(values)
        if self._last is None or not all(
            now[name] is old or np.array_equal(now[name], old) for name, old in self._last[0].items()
        ):
            blocks = [self._observe(now, slice(at, at + _BLOCK)) for at in range(0, len(self.readings), _BLOCK)]
            self._last = now, Places(*np.concatenate(blocks, axis=1), latitude=now["latitude"])  # type: ignore[misc]
        return self._last[1]

    def apparent(self, values: Values | None = None) -> tuple[Floats, Floats]:
        """Each row's geocentric apparent right ascension and declination, as an almanac gives them."""
        now, rows = self._merged(values), slice(None)
        instants, earth, _ = self._moment(now, rows)
        toward, velocity, _ = self._toward(now, rows, instants, earth, np.zeros((3, len(self.readings))))
        return angles(aberrated(toward, velocity))

    def _merged(self, values: Values | None) -> dict[str, Any]:
        return {name: (values or {}).get(name, given) for name, given in self.given.items()}

    def _moment(self, now: Values, rows: slice) -> tuple[Instants | None, EarthState | None, Floats]:
        readings, clock = self.readings[rows], self._run.clock
        true = readings + now["clock_correction"] + now["clock_rate"] / DAY * (readings - clock.epoch)
        true += _part(self._drift, rows)
        if not self._dated:
            return None, None, true * SECOND_OF_TIME
        return self._run.timeline.at(true, self._offsets[rows], now["longitude"], now.get("dut1", 0.0))

    def _toward(
        self, now: Values, rows: slice, instants: Instants | None, earth: EarthState | None, position: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Directions before aberration; the Earth's velocity, where they still lack it; and semidiameters."""
        index, stars = self.index[rows], self.stars
        direction, semidiameter = self._direction.take(index, axis=1), np.zeros(len(index))
        toward, velocity = direction, np.zeros_like(direction)
        if instants is not None and earth is not None:
            years = (instants.tt + (erfa.DJ00 - stars.epoch[index])) / erfa.DJY
            toward = starlight(
                direction, (self._motion.take(index, axis=1), years, stars.parallax[index]), earth, position
            )
            velocity = earth.velocity
            if (apparent := stars.apparent[index]).any():
                toward, velocity = np.where(apparent, direction, toward), velocity * ~apparent
            for at, body in self._bodies.items():
                if (own := index == at).any():
                    tt = (instants.tt + now.get("delta_t", 0.0) / DAY)[own]
                    place = astrometric(body, tt, earth[own], position[:, own], self._run.model.ephemeris)
                    if body.planet and np.any(now["phase"]):  # a row that names a limb or the centre saw the disc
                        share = now["phase"] * (np.ones(len(index)) if self._limb is None else self._limb[rows] == "")
                        place = place + share[own] * to_centre_of_light(body, place, earth[own])
                    toward[:, own], semidiameter[own] = (
                        normalized(place),
                        np.arcsin(body.radius / np.sqrt(dot(place, place))),
                    )
        if np.any(now["ra"]) or np.any(now["dec"]):
            ra, dec = angles(toward)
            toward = unit_vector(ra + now["ra"] / np.cos(dec), dec + now["dec"])
        return toward, velocity, semidiameter

    def _observe(self, values: Values, rows: slice) -> Floats:
        run, now = self._run, {name: _part(value, rows) for name, value in values.items()}
        instants, earth, sidereal_time = self._moment(now, rows)
        tabled = instants is not None and run.site.longitude is not None
        x, y = (instants.pole_x, instants.pole_y) if instants is not None and tabled else (0.0, 0.0)
        observer = Observer.at(
            sidereal_time,
            latitude=now["latitude"],
            longitude=now["longitude"],
            height=run.site.height.value,
            pole=(x + now["pole_x"], y + now["pole_y"]),
            diurnal_aberration=run.model.diurnal_aberration,
        )
        toward, velocity, semidiameter = self._toward(now, rows, instants, earth, observer.position)
        azimuth, altitude = angles(observer.horizon(aberrated(toward, observer.velocity(velocity))))
        if self._limb is not None:
            limb = self._limb[rows]
            sideways = (limb == "right") * 1.0 - (limb == "left")
            azimuth = (
                azimuth + sideways * np.arcsin(np.minimum(np.sin(semidiameter) / np.cos(altitude), 1))
            ) % math.tau
            altitude = altitude + semidiameter * ((limb == "upper") * 1.0 - (limb == "lower"))
        lift = np.zeros_like(altitude)
        if self._weather is not None:
            pressure, temperature, humidity, wavelength = (_part(values, rows) for values in self._weather.values())
            air = pressure + now["pressure"] * (pressure > 0), temperature + now["temperature"]
            lift = Refraction.of(*air, humidity, wavelength).at_true(altitude)
        return np.array([altitude + lift, azimuth, lift, semidiameter, sidereal_time % math.tau])

    def equations(
        self, residuals: Callable[[Values], Floats], parameters: Iterable[Parameter] = (), **more: Any
    ) -> Equations:
        """``Equations`` with the sky's parameters besides the method's, which take the place of any of the same name.

        A solution must have its targets above the horizon, and is reviewed for signs of a wrong day, sign or star.
        """
        run = self._run
        moon = any(body.name == "Moon" for body in self._bodies.values())
        if "longitude" in run.solve and not moon and (run.clock.local or "clock_correction" in run.solve):
            cause = "the observations cannot separate longitude and clock_correction"
            if run.clock.local:
                cause = f"a clock that keeps {run.clock.keeps} time says nothing about the longitude"
            remedy = (
                "Solve for longitude with a clock on Greenwich time whose correction is known, or for clock_correction."
            )
            raise InputError(cause, remedy, run.where("solve"))
        used = run.observations["weight"] > 0
        own: dict[str, Any] = {
            "admissible": lambda values: bool((self.place(values).altitude[used] > HORIZON).all()),
            "ambiguous": len(self.labels) <= 2,
            "review": partial(review, run, self),
        }
        return Equations(residuals, list({p.name: p for p in (*self.parameters, *parameters)}.values()), **own | more)

    def chart(self, values: Values | None = None, title: str = "The targets on the sky") -> Figure:
        """A picture of where the rows were observed, each target named once."""
        places = self.place(values)
        rows = np.linspace(0, len(self.index) - 1, min(len(self.index), 2000)).astype(np.intp)
        first = set(np.unique(self.index[rows], return_index=True)[1].tolist())
        texts: Sequence[str] = [self.labels[self.index[row]] if at in first else "" for at, row in enumerate(rows)]
        marks = Layer(
            "points",
            places.azimuth[rows] / DEGREE,
            places.altitude[rows] / DEGREE,
            texts=texts if len(first) <= 40 else (),
        )
        return Figure(title, [marks], axes="sky")


def _part(value: Any, rows: slice) -> Any:
    return value[rows] if np.ndim(value) else value
