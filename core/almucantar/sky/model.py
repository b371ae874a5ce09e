"""The switches of the sky model, and the interface of a system of constants."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

import astropy.units as u
import attrs
import numpy as np

from almucantar.arrays import ARCSEC, Floats
from almucantar.errors import InputError, Notice

ABERRATION = 20.49552 * ARCSEC


class System(ABC):
    """An era's precession, nutation and constant of aberration. Dates are Julian dates in TT, as 1-D arrays."""

    name: str
    aberration: float = ABERRATION
    """In radians."""

    @abstractmethod
    def mean_matrix(self, jd: Floats) -> Floats:
        """Rotations of shape (n, 3, 3) from the ICRS to the mean equator and equinox of date."""

    @abstractmethod
    def nutation_matrix(self, jd: Floats) -> Floats:
        """Rotations of shape (n, 3, 3) from the mean to the true equator and equinox of date."""

    def mean_to_icrs(self, vectors: Floats, equinox: Floats) -> Floats:
        """Catalogue mean places, as unit vectors of shape (n, 3), in the ICRS. Override it to remove E-terms."""
        return np.asarray(np.einsum("nji,nj->ni", self.mean_matrix(equinox), vectors))

    def notices(self, jd: Floats) -> Iterable[Notice]:
        """Warnings about using the system at these dates."""
        return ()


@attrs.frozen(kw_only=True)
class Model:
    """The ``[model]`` section: rigorous by default, with the bundled tables for the Earth's orientation."""

    diurnal_aberration: bool = True
    polar_motion: bool = True
    pole_x: u.Quantity | None = None
    pole_y: u.Quantity | None = None
    dut1: u.Quantity | None = None
    delta_t: u.Quantity | None = None
    iers_table: Path | str | None = None
    ephemeris: Path | str | None = None
    system: System | str | None = None

    def __attrs_post_init__(self) -> None:
        for name, unit in (("pole_x", u.arcsec), ("pole_y", u.arcsec), ("dut1", u.s), ("delta_t", u.s)):
            value = getattr(self, name)
            usable = isinstance(value, u.Quantity) and value.isscalar and value.unit.is_equivalent(unit)
            if value is not None and not (usable and np.isfinite(value)):
                raise InputError(f"{name} must be one finite Quantity", f"Write it like 0.1 * u.{unit}.")
        if (self.pole_x is None) != (self.pole_y is None):
            raise InputError("only one of pole_x and pole_y is given", "Give both or neither.")
