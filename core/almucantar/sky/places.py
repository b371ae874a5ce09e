"""Where targets are seen, as the equations take it."""

from __future__ import annotations

from functools import cached_property

import attrs
import erfa
import numpy as np

from almucantar.arrays import Floats
from almucantar.sky.vectors import unit_vector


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
