"""The switches of the sky model, and the interface of a system of constants."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

import astropy.units as u
import attrs
import erfa
import numpy as np

from almucantar.arrays import ARCSEC, Floats
from almucantar.errors import InputError, Notice

ABERRATION = 20.49552 * ARCSEC


class System(ABC):
    """An era's precession, nutation and constant of aberration. Dates are Julian dates in TT, as 1-D arrays.

    A subclass gives a ``name`` and the two matrices. The rest have the modern values unless it overrides them.
    """

    name: str
    aberration: float = ABERRATION
    """In radians."""

    @abstractmethod
    def mean_matrix(self, jd: Floats) -> Floats:
        """Rotations of shape (n, 3, 3) from the ICRS to the mean equator and equinox of date."""

    @abstractmethod
    def nutation_matrix(self, jd: Floats) -> Floats:
        """Rotations of shape (n, 3, 3) from the mean to the true equator and equinox of date."""

    def obliquity(self, jd: Floats) -> Floats:
        """The mean obliquity of the ecliptic, in radians."""
        return np.asarray(erfa.obl06(jd, 0.0))

    def e_terms(self, jd: Floats) -> Floats:
        """The elliptic part of aberration that mean places keep: vectors of shape (n, 3) on the mean axes of date."""
        return np.zeros((len(jd), 3))

    def drift(self, jd: Floats) -> Floats:
        """Rotations of shape (n, 3, 3) from the frame that ``mean_matrix`` starts in to the real ICRS.

        A catalogue's frame turns slowly if its precession is wrong, so this depends on when a star was observed. It
        serves to move places between systems; a reduction within one system leaves it out, as its author did.
        """
        return np.broadcast_to(np.eye(3), (len(jd), 3, 3))

    def sidereal_offset(self, jd: Floats) -> Floats:
        """The system's mean sidereal time minus that of IAU 2006 at the same UT1, in radians."""
        return np.zeros(len(jd))

    def mean_to_icrs(self, vectors: Floats, equinox: Floats) -> Floats:
        """Catalogue mean places, as unit vectors of shape (n, 3), in the ICRS and free of E-terms."""
        e_terms = self.e_terms(equinox)
        free = vectors - e_terms + erfa.pdp(vectors, e_terms)[:, None] * vectors
        return np.asarray(erfa.trxp(self.mean_matrix(equinox), free * (erfa.pm(vectors) / erfa.pm(free))[:, None]))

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
    phase: bool | None = None
    system: System | str | None = None

    def __attrs_post_init__(self) -> None:
        for name, unit in (("pole_x", u.arcsec), ("pole_y", u.arcsec), ("dut1", u.s), ("delta_t", u.s)):
            value = getattr(self, name)
            usable = isinstance(value, u.Quantity) and value.isscalar and value.unit.is_equivalent(unit)
            if value is not None and not (usable and np.isfinite(value)):
                raise InputError(f"{name} must be one finite Quantity", f"Write it like 0.1 * u.{unit}.")
        if (self.pole_x is None) != (self.pole_y is None):
            raise InputError("only one of pole_x and pole_y is given", "Give both or neither.")
