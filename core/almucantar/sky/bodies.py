"""The Sun, the Moon and the navigational planets, from ERFA's series or from a JPL kernel."""

from __future__ import annotations

import struct
from pathlib import Path

import attrs
import erfa
import numpy as np

from almucantar.arrays import ARCSEC, Floats
from almucantar.errors import InputError, Location
from almucantar.sky.earth import EarthState
from almucantar.sky.vectors import dot, normalized

_KM = 1000 / erfa.DAU


@attrs.frozen
class Body:
    name: str
    radius: float
    """In au."""
    planet: int
    """The number that ERFA and JPL give it, or 0."""
    sigma: float
    """The standard error of ERFA's series in each coordinate, in radians."""


BODIES = {
    body.name.lower(): body
    for body in (
        Body("Sun", 696000 * _KM, 0, 0.02 * ARCSEC),
        Body("Moon", 1737.4 * _KM, 0, 3 * ARCSEC),
        Body("Venus", 6051.8 * _KM, 2, 3 * ARCSEC),
        Body("Mars", 3396.2 * _KM, 4, 10 * ARCSEC),
        Body("Jupiter", 71492 * _KM, 5, 20 * ARCSEC),
        Body("Saturn", 60268 * _KM, 6, 30 * ARCSEC),
    )
}


def astrometric(body: Body, tt: Floats, earth: EarthState, observer: Floats, kernel: Path | str | None) -> Floats:
    """From the observer to where the body was when its light left it, in au on the true equator, bent by the Sun."""
    light_time = np.zeros_like(tt)
    for _ in range(1 if body.name == "Sun" else 3):  # the Sun moves 0.01″ in its light time
        if body.name == "Sun":
            place = _sun(tt, earth)
        elif kernel is not None:
            place = earth.rotate(_from_kernel(Path(kernel), body, tt, light_time))
        elif body.planet:
            heliocentric = erfa.ufunc.plan94(erfa.DJ00, tt - light_time, body.planet)[0]["p"]
            place = earth.rotate(heliocentric.T) - earth.heliocentric
        else:
            place = earth.rotate(erfa.moon98(erfa.DJ00, tt - light_time)["p"].T) - earth.velocity * erfa.DC * light_time
        place = place - observer
        distance = np.sqrt(dot(place, place))
        light_time = distance / erfa.DC
    if body.planet:
        from_sun = earth.heliocentric + observer
        directions = (normalized(vector).T for vector in (place, place + from_sun, from_sun))
        place = erfa.ld(1.0, *directions, np.sqrt(dot(from_sun, from_sun)), 1e-6).T * distance
    return np.asarray(place)


def _sun(tt: Floats, earth: EarthState) -> Floats:
    """The Sun's own motion about the barycentre is nearly all Jupiter's and Saturn's doing."""
    planets = ((5, 1 / 1047.35), (6, 1 / 3497.9))
    velocity = -sum(mass * erfa.ufunc.plan94(erfa.DJ00, tt, planet)[0]["v"].T for planet, mass in planets)
    light_time = np.sqrt(dot(earth.heliocentric, earth.heliocentric)) / erfa.DC
    return np.asarray(-earth.heliocentric - earth.rotate(np.asarray(velocity)) * light_time)


def _from_kernel(path: Path, body: Body, tt: Floats, light_time: Floats) -> Floats:
    """From the Earth's centre now to the body ``light_time`` days ago, in au in the ICRS."""
    where = Location(str(path))
    try:
        from jplephem.spk import SPK
    except ImportError:
        raise InputError("a JPL kernel needs the package jplephem", "Run 'pip install jplephem'.", where) from None
    chain = [(0, body.planet)] if body.planet else [(0, 3), (3, 301)]
    try:
        with SPK.open(str(path)) as kernel:
            earth = sum(kernel[link].compute(erfa.DJ00, tt) for link in [(0, 3), (3, 399)])
            return np.asarray((sum(kernel[link].compute(erfa.DJ00, tt - light_time) for link in chain) - earth) * _KM)
    except (OSError, ValueError, KeyError, TypeError, struct.error) as error:
        remedy = "Give a DE kernel (.bsp) that covers the date, or leave out [model] ephemeris."
        raise InputError(f"the kernel cannot give {body.name}: {error}", remedy, where) from None
