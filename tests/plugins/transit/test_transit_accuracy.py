"""Foerster's tables recomputed, and his formulas against the scatter of real reductions."""

import math

import numpy as np
import pytest

import almucantar
from almucantar_transit.accuracy import Errors, absolute_errors, dependence, magnification, pole_distance_error
from almucantar_transit.geometry import axis_place, azimuth_for, half_interval
from plugins.transit import foerster_tables as printed

FOERSTER = Errors(timing=0.30, pointing=0.10, instability=1.0)  # x/√H, y/√H and U: probable errors in arcseconds
RANDOM = Errors(timing=0.30, pointing=0.10)
TIMING, POINTING = Errors(1, 0), Errors(0, 1)
N = np.radians([1e-6, 1, 5, 10, 20, 30, 40, 50, 60, 70, 80])
P1 = N + np.radians([[1], [5], [10], [20], [30], [40], [50]])
LATITUDES = np.radians([60, 50, 40, 30, 20])
PSI, D = np.radians([30, 40, 50, 60]), np.radians([[15], [20], [25], [30], [35], [40]]) - 1e-9


def differences(table, computed, digit=0.01):
    """The cells that are off by more than one unit of the last printed digit: (row, column): (printed, computed)."""
    cells = np.array(
        [[math.nan if cell == "-" else float(cell) for cell in line.split()] for line in table.strip().splitlines()]
    )
    assert cells.shape == computed.shape
    assert np.isfinite(computed[~np.isnan(cells)]).all()
    off = np.argwhere(abs(cells / digit - np.round(computed / digit)) > 1.001).tolist()
    return {(row, column): (float(cells[row, column]), round(float(computed[row, column]), 2)) for row, column in off}


def test_table_i():
    assert differences(printed.TABLE_I, np.sqrt(pole_distance_error(N, P1, N, POINTING) ** 2 - 1)) == {}


def test_table_ii():
    assert differences(printed.TABLE_II, pole_distance_error(N, P1, N, TIMING)) == {(2, 9): (0.53, 0.58)}


def test_table_iii():
    assert differences(printed.TABLE_III, np.degrees(half_interval(P1, N)) / 15, 0.1) == {}


def test_table_iv():
    assert differences(printed.TABLE_IV, pole_distance_error(N, P1, N, FOERSTER)) == {(2, 9): (0.51, 0.55)}


def test_table_v():
    n = np.radians([30, 40, 50])
    assert differences(printed.TABLE_V, pole_distance_error(n + np.radians([[10], [20], [30]]), n, n, FOERSTER)) == {}


def test_table_vi():
    p2 = np.radians([1, 5, 10, 20, 30, 40, 50, 60, 70, 80])
    assert differences(printed.TABLE_VI, dependence(p2[:, None], np.radians([10, 20, 30, 40, 50, 60]))) == {}


def test_table_vii():
    n = np.radians(np.arange(0, 71, 5))
    assert differences(printed.TABLE_VII, np.degrees(azimuth_for(n[:, None], LATITUDES)), 1) == {}


def test_table_viii():
    """From small turns of the instrument's axis, not from the printed derivatives. Foerster's a runs to the east."""
    a, step = azimuth_for(np.radians([0, 10, *range(20, 71, 5)])[:, None], LATITUDES), 1e-7
    here = np.array(axis_place(a, 0, LATITUDES))
    (hour_i, n_i), (hour_a, n_a) = (
        np.angle(np.exp(1j * (axis_place(*moved, LATITUDES) - here))) / step for moved in ((a, step), (a + step, 0))
    )
    assert differences(printed.TABLE_VIII_N, np.hstack([n_i, -n_a])) == {}
    assert differences(printed.TABLE_VIII_M, np.hstack([hour_i, hour_a])) == {}


def latitude_errors(errors, zenith=0.0, micrometer=0.0):
    return np.array([absolute_errors(psi, D[:, 0], errors, zenith, micrometer) for psi in PSI]).transpose(1, 2, 0)


def test_tafel_i():
    w = magnification(PSI, PSI - D, PSI + D)
    assert w[:, 0] == pytest.approx([7.46, 4.27, 2.80, 2.00, 1.52, 1.21], abs=0.005)
    cosine, a, b = ((latitude_errors(*errors)[0] / w) ** 2 for errors in ((Errors(0, 0), 1), (TIMING,), (POINTING,)))
    assert differences(printed.TAFEL_I, np.hstack([cosine[:, :1], a, b])) == {}


def test_tafel_ii_and_berlin():
    assert differences(printed.TAFEL_II, latitude_errors(RANDOM, 0.1, 0.1)[0]) == {}
    assert absolute_errors(math.radians(37.5), math.radians(36), RANDOM, 0.1, 0.1)[0] == pytest.approx(0.38, abs=0.005)


def test_tafeln_iii_and_iv():
    assert differences(printed.TAFELN_III_IV, np.hstack(latitude_errors(RANDOM, 0.1, 0.1)[2:, 2:])) == {}


X, Y = 1.2, 0.4  # standard errors of one wire in arcseconds
UNCERTAINTY = {"time": f"{X / 15} s", "pointing": f"{Y} arcsec"}
ONE_WIRE = Errors(X, Y).over(1)


def noisy_passages(rng, name, p, n, group, latitude=50):
    """Two rows of a star of right ascension 12h, from Foerster's equation 3 with a random c, at a random moment."""
    p, n, phi = np.radians([p, n, latitude])
    middle = math.acos(min(math.tan(n) * math.tan(phi), 1))
    c, late = np.radians(rng.normal(size=(2, 2)) * [[Y], [X]] / 3600)
    half = np.arccos((np.cos(p) * np.sin(n) + np.sin(c)) / (np.sin(p) * np.cos(n)))
    return [(name, np.degrees(middle + hour) / 15 + 12, group, "") for hour in half * [-1, 1] + late]


def reduce(method, rows, stars, **sections):
    target, hours, group, micrometer = zip(*rows, strict=True)
    times = [f"1888-03-20 {int(h) % 24}:{int(h * 60) % 60:02}:{h * 3600 % 60:09.6f}" for h in hours]
    table = {"target": target, "time": times, "group": group} | ({"micrometer": micrometer} if any(micrometer) else {})
    book = almucantar.FieldBook(
        method,
        observations=table,
        site={"latitude": "50 deg"},
        clock={"keeps": "local sidereal"},
        model={"diurnal_aberration": False},
        weather={"pressure": "0 hPa"},
        uncertainty=UNCERTAINTY,
        stars={name: {"place": "apparent", "ra": "12 00 00", "dec": f"{90 - p} deg"} for name, p in stars.items()},
        **sections,
    )
    return almucantar.reduce(book)


@pytest.mark.parametrize(("p1", "p2", "n"), [(40, 20.5, 20), (35.5, 50, 35)])
def test_monte_carlo_of_equation_10(p1, p2, n):
    """400 determinations, 100 to a field book. Their rms is good to 1/√800 = 3.5 %, and three times that is allowed."""
    rng, names, errors = np.random.default_rng(1888), [f"B{at}" for at in range(100)], []
    for _ in range(4):
        rows = [
            row for name in names for star in (("A", p1), (name, p2)) for row in noisy_passages(rng, *star, n, name)
        ]
        result = reduce("pole-distance", rows, {"A": p1} | dict.fromkeys(names, p2), options={"reference": "A"})
        errors += [result[f"pole_distance[{name}]"].value.to_value("arcsec") - 3600 * p2 for name in names]
    expected = pole_distance_error(*np.radians([p2, p1, n]), ONE_WIRE)
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(expected, rel=0.106)
    propagated = result.budget["pole_distance[B0]"]["observations"].contribution
    assert propagated.to_value("arcsec") == pytest.approx(expected, rel=1e-3)


def test_monte_carlo_of_the_absolute_latitude():
    """100 determinations, whose rms is good to 7 %.

    The formula has its stars at the very vertex of each circle, and observes the zenith star a second time where the
    reduction uses the level. That is why even the propagated error differs from it by a few per cent.
    """
    rng, stars, errors = np.random.default_rng(1888), {"Z": 40.05, "P": 5.0, "S": 75.0}, []
    for _ in range(100):
        settings = (("Z", 40, "vertical"), ("S", 40, "vertical"), ("Z", 4.98, "oblique"), ("P", 4.98, "oblique"))
        rows = [row for name, n, group in settings for row in noisy_passages(rng, name, stars[name], n, group)]
        rows += [(name, 12, "pair", str(rng.normal() * Y / 45)) for name in "PS"]
        result = reduce("absolute-latitude", rows, stars, instrument={"screw_value": "45 arcsec"})
        errors.append(result["latitude"].value.to_value("arcsec") - 3600 * 50)
    expected = absolute_errors(*np.radians([40, 35]), ONE_WIRE, ONE_WIRE.pointing, Y / math.sqrt(2))[0]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(expected, rel=0.21)
    assert result.budget["latitude"]["observations"].contribution.to_value("arcsec") == pytest.approx(
        expected, rel=0.04
    )
