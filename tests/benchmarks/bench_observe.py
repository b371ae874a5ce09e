"""From stars to the horizon, beside astropy, Skyfield and ERFA.

The slow peers cost the same for every row, so they are timed on the first rows only.
"""

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.coordinates.erfa_astrom import ErfaAstromInterpolator, erfa_astrom
from astropy.time import Time
from astropy.utils import iers
from skyfield.api import Star, wgs84
from timing import Row, best

import almucantar
import peers

SITE = almucantar.Site(latitude=48.2 * u.deg, longitude=16.4 * u.deg, height=200 * u.m)
LOCATION = EarthLocation(SITE.longitude, SITE.latitude, SITE.height)
MANY, FEW = 1_000_000, 20_000


def work(count, start, days):
    rng = np.random.default_rng(1)
    stars = SkyCoord(rng.uniform(0, 360, count) * u.deg, np.arcsin(rng.uniform(-1, 1, count)) * u.rad)
    return stars, start + rng.uniform(0, days, count)


def per_row(compute, stars, mjd, repeats=3):
    """Microseconds. Each run gets a Time of its own, since astropy keeps its conversions."""
    times = [Time(mjd, format="mjd") for _ in range(repeats)]
    return best(lambda: compute(stars, times.pop()), repeats) / len(mjd) * 1e6


def ours(stars, times, **more):
    place = almucantar.observe(stars, times, SITE, **more)
    return place.altitude, place.azimuth


def astropy(stars, times):
    place = stars.transform_to(AltAz(obstime=times, location=LOCATION))
    return place.alt, place.az


def interpolated(stars, times):
    with erfa_astrom.set(ErfaAstromInterpolator(300 * u.s)):
        return astropy(stars, times)


def atco13(stars, times):
    where = (SITE.longitude.to_value(u.rad), SITE.latitude.to_value(u.rad), 200, 0, 0)
    return erfa.atco13(stars.ra.rad, stars.dec.rad, 0, 0, 0, 0, times.jd1, times.jd2, 0, *where, 0, 0, 0, 0.55)[:2]


def skyfield(stars, times):
    """Skyfield cannot pair an array of stars with an array of times, so it has the lighter work of one star."""
    star = Star(ra_hours=stars.ra.hour[0], dec_degrees=stars.dec.deg[0])
    observer = peers.ephemeris()["earth"] + wgs84.latlon(48.2, 16.4, 200)
    return observer.at(peers.timescale().utc(1858, 11, 17 + times.mjd)).observe(star).apparent().altaz()


def worst_error():
    """In mas, over a night with a leap second; a tenth of the stars lie within 1° of the Sun."""
    stars, mjd = work(FEW, 57753.7, 0.6)
    times, (ra, dec) = Time(mjd, format="mjd"), (stars.ra.rad.copy(), stars.dec.rad.copy())
    sun = SkyCoord(*erfa.c2s(-erfa.epv00(times.jd1, times.jd2)[0]["p"][::10]) * u.rad)
    near = sun.directional_offset_by(stars.ra[::10], np.linspace(0.27, 1, len(sun)) * u.deg)
    ra[::10], dec[::10] = near.ra.rad, near.dec.rad
    stars = SkyCoord(ra * u.rad, dec * u.rad)
    altitude, azimuth = ours(stars, times, model=almucantar.Model(dut1=0 * u.s, polar_motion=False))
    expected_azimuth, zenith = np.degrees(atco13(stars, times))
    return peers.separation(altitude.value, azimuth.value, 90 - zenith, expected_azimuth).max() * 1000


def measure():
    iers.conf.auto_download = False
    stars, mjd = work(MANY, 60378.75, 0.45)
    for compute in (ours, astropy, skyfield):  # so that every table is loaded
        compute(stars[:10], Time(mjd[:10], format="mjd"))
    own = per_row(ours, stars, mjd, 5)
    for name, compute, rows, target in (
        ("astropy, interpolated at 300 s", interpolated, MANY, "8× faster"),
        ("astropy", astropy, FEW, "250× faster"),
        ("`erfa.atco13`", atco13, FEW, ""),
        ("Skyfield, one star", skyfield, FEW, ""),
    ):
        peer = per_row(compute, stars[:rows], mjd[:rows])
        yield Row(
            "1,000,000 stars in a night",
            f"{own:.3f} µs each",
            f"{name}: {peer:.2f} µs",
            f"{peer / own:.0f}× faster",
            target,
        )
    yield Row("Its largest error", f"{worst_error():.3f} mas", "`erfa.atco13`", "", "0.1 mas")

    stars, mjd = work(1000, 42000, 50 * 365.25)
    # The two are close, so they take turns: a change in the machine's speed then falls on both.
    own, peer = np.min([[per_row(compute, stars, mjd, 1) for compute in (ours, astropy)] for _ in range(15)], axis=0)
    yield Row(
        "1,000 stars over 50 years", f"{own:.0f} µs each", f"astropy: {peer:.0f} µs", f"{peer / own:.2f}× faster", "1×"
    )
