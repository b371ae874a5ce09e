"""A million stars to another equinox, from SkyCoord to SkyCoord, against astropy's FK5 transform."""

import astropy.units as u
import numpy as np
from astropy.coordinates import FK5, SkyCoord
from timing import Row, best

from almucantar_precession import precess


def measure():
    rng = np.random.default_rng(0)
    ra, dec = rng.uniform(0, 360, 10**6) * u.deg, np.degrees(np.arcsin(rng.uniform(-1, 1, 10**6))) * u.deg
    stars = SkyCoord(ra, dec, frame="fk5")
    peer = best(lambda: stars.transform_to(FK5(equinox="J1975")).ra, 5)
    for work, convert in (
        ("FK5, J2000 to J1975", lambda: precess(stars, None, "FK5 J1975").ra),
        ("Bessel, B1755 to J2000", lambda: precess(stars, "B1755", "J2000", system="bessel").ra),
        ("Bessel, B1755 to the ICRS", lambda: precess(stars, "B1755", "ICRS", system="bessel").ra),
    ):
        ours = best(convert, 5)
        yield Row(
            f"A million stars: {work}", f"{ours:.3f} s", f"astropy FK5 {peer:.3f} s", f"{peer / ours:.1f}×", "≥ 1×"
        )
