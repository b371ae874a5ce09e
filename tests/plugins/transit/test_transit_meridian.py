import math
from functools import cache

import numpy as np
import pytest

import almucantar
from almucantar.testing import conformance
from plugins.transit.transit_peer import TOLERANCE, WIRES, Station, arcsec, codes, offsets

test_conformance = conformance("meridian-transit")

STARS = {"A": (6, 80), "B": (6.5, 15), "C": (19, 12), "D": (7.5, 45), "E": (8, 100), "F": (20.5, 20), "G": (9, 35)}
K, I, C = 400.0, -30.0, -120.0  # noqa: E741 - so large that Mayer's first-order formula would fail
BOTH = pytest.mark.parametrize("latitude", [52.5, -41.3])


@cache
def time_set(latitude):
    """C and F pass below the pole."""
    station, rows = Station(latitude, STARS, air=(1000, 5)), []
    for name, face in zip(STARS, "WWWEEEW", strict=True):
        rows += station.rows(name, 0, 270 - K / 3600, face, c=C, wires=WIRES, high=I)
    return station, rows


def reduce(latitude, rows=None, **sections):
    station, usual = time_set(latitude)
    sections = {"instrument": {"wires": offsets()}} | sections
    return almucantar.reduce(station.book("meridian-transit", rows or usual, **sections))


@BOTH
def test_clock_and_constants(latitude):
    result = reduce(latitude, slow=lambda _: 83.21)
    assert result["clock_correction"].value.value == pytest.approx(83.21, abs=TOLERANCE / 15)
    assert arcsec(result["azimuth_error"]) == pytest.approx(K, abs=TOLERANCE)
    assert arcsec(result["collimation"]) == pytest.approx(C, abs=TOLERANCE)
    assert list(result.sheet("Passages")["culmination"]).count("lower") == 2
    assert not result.warnings


@BOTH
def test_bessels_constants(latitude):
    """Against the rigorous relations of spherical trigonometry between (k, i) and (m, n)."""
    result, (k, i), phi = reduce(latitude), np.radians([K / 3600, I / 3600]), math.radians(latitude)
    n = math.asin(math.sin(i) * math.sin(phi) - math.cos(i) * math.cos(phi) * math.sin(k))
    m = math.asin((math.sin(i) * math.cos(phi) + math.cos(i) * math.sin(phi) * math.sin(k)) / math.cos(n))
    assert [arcsec(result["bessel_m"]), arcsec(result["bessel_n"])] == pytest.approx(
        np.degrees([m, n]) * 3600, abs=TOLERANCE
    )
    assert abs(result.budget["bessel_n"]["inclination"].sensitivity) < 0.01  # the stars alone give n


@BOTH
def test_mayers_factors_explain_the_times(latitude):
    """A reduction that knows nothing of the constants leaves just k K + i I + c C."""
    station = Station(latitude, STARS)
    rows = [
        station.rows(name, 0, 270 - 8 / 3600, face, c=5, high=3)[0] for name, face in zip(STARS, "WWWEEEW", strict=True)
    ]
    book = station.book("meridian-transit", rows, without=["inclination [arcsec]"], solve=["clock_correction"])
    sheet = almucantar.reduce(book).sheet("Passages")
    expected = (8 * sheet["K"] + 3 * sheet["I"] + 5 * sheet["C"]).value / 15 / 1.0027379
    assert sheet["clock_correction"].value == pytest.approx(expected, abs=0.002)


@BOTH
def test_longitude(latitude):
    result = reduce(latitude, site={"longitude": "13 deg"}, solve=["longitude", "azimuth_error", "collimation"])
    assert arcsec(result["longitude"]) == pytest.approx(13.4 * 3600, abs=TOLERANCE)


@BOTH
def test_right_ascensions_above_and_below_the_pole(latitude):
    station, rows = time_set(latitude)
    solve = ["clock_correction", "azimuth_error", "collimation", "right_ascension[D]", "ra[F]"]
    places = {name: station.apparent(name, rows) for name in "DF"}
    result = reduce(latitude, wrong={"D": (0.01, 0), "F": (-0.002, 0)}, solve=solve, slow=lambda _: 2)
    for name, (ra, _) in places.items():
        assert arcsec(result[f"right_ascension[{name}]"]) == pytest.approx(ra, abs=TOLERANCE)
    assert "ra[D]" not in [term.source for term in result.budget["right_ascension[D]"].terms]


def test_unknown_wires_refer_the_collimation_to_their_mean():
    result = reduce(52.5, instrument={})
    assert arcsec(result["collimation"]) == pytest.approx(C + np.mean(list(WIRES.values())), abs=TOLERANCE)
    assert result["clock_correction"].value.value == pytest.approx(0, abs=TOLERANCE / 15)
    assert codes(result) == {"mean-wire"}


def test_pivots_and_blank_level_cells():
    station, rows = Station(52.5, STARS), []
    for at, (name, face) in enumerate(zip(STARS, "WWWEEEW", strict=True)):
        high = 2.0 + (0.7 if face == "W" else -0.7)  # the circle end is 0.7″ higher than the level shows
        own = station.rows(name, 0, 270, face, c=0.3 * at, wires=WIRES, high=high, **{"pivot [arcsec]": 0.3 * at})
        rows += [row | {"inclination [arcsec]": 2.0 if row["wire"] == "II" else ""} for row in own]
    instrument = {"wires": offsets(), "pivot_inequality": "0.7 arcsec"}
    result = almucantar.reduce(station.book("meridian-transit", rows, instrument=instrument))
    assert [arcsec(result[name]) for name in ("collimation", "azimuth_error", "rms")] == pytest.approx(
        [0] * 3, abs=TOLERANCE
    )


def test_each_group_has_its_own_azimuth():
    station = Station(52.5, STARS)
    rows = [
        station.rows(name, 0, 270 - k / 3600, face, day=day, group=group)[0]
        for day, (group, k, face) in enumerate((("Mon", 20, "W"), ("Tue", -35, "E")))
        for name in "ABCD"
    ]
    result = almucantar.reduce(station.book("meridian-transit", rows))
    assert [arcsec(result[f"azimuth_error[{day}]"]) for day in ("Mon", "Tue")] == pytest.approx(
        [20, -35], abs=TOLERANCE
    )
    assert "bessel_n[Tue]" in result


def test_weights_fall_toward_the_pole():
    """The variance of a time is x² + y² sec² δ."""
    sheet = reduce(52.5, uncertainty={"time": "0.05 s", "pointing": "1.5 arcsec"}).sheet("Passages")
    expected = 1 / (0.05**2 + (0.1 / np.cos(sheet["declination"]).value) ** 2)
    assert sheet["weight"].value == pytest.approx(expected / expected.max(), rel=0.01)


def test_one_face_cannot_give_the_collimation():
    rows = [row for row in time_set(52.5)[1] if row["face"] == "W"]
    with pytest.raises(almucantar.InputError, match="needs both faces"):
        reduce(52.5, rows)
    assert "assumed-zero" in codes(reduce(52.5, rows, solve=["clock_correction", "azimuth_error"]))


@pytest.mark.parametrize(
    ("cells", "message"),
    [({"face": "N"}, "neither north nor south"), ({"face": ""}, "face is blank"), ({"wire": "IV"}, "no wire 'IV'")],
)
def test_bad_cells(cells, message):
    first, *rest = time_set(52.5)[1]
    with pytest.raises(almucantar.InputError, match=message):
        reduce(52.5, [first | cells, *rest])


def test_a_star_that_never_rises():
    with pytest.raises(almucantar.InputError, match="never crosses"):
        reduce(52.5, wrong={"E": (0, -40)})
