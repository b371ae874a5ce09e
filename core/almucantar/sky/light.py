"""The path of light from a target to the observer's horizon: the inner loop of every method.

It works on the true equator and equinox of date, in unit vectors, and follows the models of ERFA's ``atco13``.
"""

from __future__ import annotations

import attrs
import erfa
import numpy as np

from almucantar.arrays import DAY, Floats
from almucantar.sky.earth import EarthState
from almucantar.sky.rotation import EXTRA_TURNS
from almucantar.sky.vectors import dot, normalized, sin_cos

_SPIN = 2 * np.pi * (1 + EXTRA_TURNS) / DAY * erfa.AULT  # the speed over c at 1 au from the Earth's axis
_LIGHT_YEARS_PER_AU = erfa.AULT / DAY / erfa.DJY


@attrs.frozen(eq=False)
class Observer:
    """The site, turned by the Earth to n instants."""

    sin_time: Floats
    cos_time: Floats
    to_horizon: Floats
    """From the meridian's frame (the meridian on the equator, east, the pole) to north, east and up: sin and cos φ."""
    tilt: tuple[Floats, Floats]
    """Polar motion, in the meridian's frame."""
    position: Floats
    """From the Earth's centre, in au."""
    speed: float | Floats
    """Eastward, over c."""

    @classmethod
    def at(
        cls,
        sidereal_time: Floats,
        *,
        latitude: float | Floats,
        longitude: float | Floats,
        height: float,
        pole: tuple[Floats, Floats],
        diurnal_aberration: bool,
    ) -> Observer:
        sin_time, cos_time = sin_cos(sidereal_time)
        sin_lon, cos_lon = sin_cos(longitude)
        from_axis, _, along_axis = erfa.gd2gc(erfa.WGS84, 0.0, latitude, height).T / erfa.DAU
        position = np.array([from_axis * cos_time, from_axis * sin_time, np.broadcast_to(along_axis, sin_time.shape)])
        tilt = (pole[0] * cos_lon - pole[1] * sin_lon, pole[0] * sin_lon + pole[1] * cos_lon)
        speed = from_axis * _SPIN * diurnal_aberration
        return cls(sin_time, cos_time, np.array(sin_cos(latitude)), tilt, position, speed)

    def velocity(self, of_earth: Floats | float = 0.0) -> Floats:
        total = np.empty_like(self.position)
        total[...] = of_earth
        total[0] -= self.speed * self.sin_time
        total[1] += self.speed * self.cos_time
        return total

    def horizon(self, direction: Floats) -> Floats:
        """North, east and up."""
        x, y, z = direction
        x, y = x * self.cos_time + y * self.sin_time, y * self.cos_time - x * self.sin_time
        x, y, z = x + self.tilt[0] * z, y - self.tilt[1] * z, z - self.tilt[0] * x + self.tilt[1] * y
        sin_lat, cos_lat = self.to_horizon
        return np.array([cos_lat * z - sin_lat * x, y, cos_lat * x + sin_lat * z])


def starlight(
    direction: Floats, motion: tuple[Floats, Floats, Floats] | None, earth: EarthState, position: Floats | float
) -> Floats:
    """Unit vectors toward stars from an observer at rest, after space motion, parallax and the Sun's deflection.

    ``direction`` is the ICRS catalogue place. ``motion`` is its yearly change, the years since its epoch, and the
    parallax.
    """
    if motion is None:
        toward = earth.rotate(direction)
    else:
        yearly, years, parallax = motion
        years = years + dot(direction, earth.barycentric) * _LIGHT_YEARS_PER_AU
        toward = earth.rotate(direction + years * yearly - parallax * earth.barycentric)
        toward = normalized(toward - parallax * position)
    from_sun = earth.heliocentric + position
    distance = np.sqrt(dot(from_sun, from_sun))
    along = dot(toward, from_sun)
    bend = erfa.SRS / (distance * np.maximum(distance + along, 1e-6 * distance))
    toward *= 1 - bend * along
    toward += bend * from_sun
    return toward


def aberrated(direction: Floats, velocity: Floats) -> Floats:
    """Unit vectors as a moving observer sees them, to the second order in v/c, and no longer of unit length."""
    return np.asarray(direction + velocity * (1 + 0.5 * dot(direction, velocity)))
