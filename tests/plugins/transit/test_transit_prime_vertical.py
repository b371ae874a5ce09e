from functools import cache

import pytest

import almucantar
from almucantar.testing import conformance
from plugins.transit.transit_peer import TOLERANCE, WIRES, Station, arcsec, codes, offsets

test_conformance = conformance("prime-vertical")

STARS = {"A": (9, 39), "B": (10, 44), "C": (12, 55)}
BOTH = pytest.mark.parametrize("latitude", [52.5, -52.5])
SCHEMES = {"Bessel": (["N"], ["S"]), "Struve": (["N", "S"], ["S", "N"])}


@cache
def night(latitude, scheme="Struve", k=90):
    """With a collimation of 20″, an azimuth error k, and the north end 4″ high in the east and 2″ low in the west."""
    station = Station(latitude, STARS, air=(1000, 5))
    return station, [
        row
        for name in STARS
        for which, (faces, high) in enumerate(zip(SCHEMES[scheme], (4, -2), strict=True))
        for face in faces
        for row in station.rows(name, which, -k / 3600, face, c=20, wires=WIRES, high=high)
    ]


def reduce(station, rows, **sections):
    return almucantar.reduce(station.book("prime-vertical", rows, **{"instrument": {"wires": offsets()}} | sections))


@BOTH
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("wires", [offsets(), None])
def test_latitude(latitude, scheme, wires):
    result = reduce(*night(latitude, scheme), site={"latitude": f"{latitude + 2} deg"}, instrument={"wires": wires})
    assert arcsec(result["latitude"]) == pytest.approx(3600 * latitude, abs=TOLERANCE)
    assert result.sheet("Passages")["latitude"].to_value("arcsec") == pytest.approx(3600 * latitude, abs=TOLERANCE)
    assert not result.warnings


@BOTH
def test_constants(latitude):
    result = reduce(*night(latitude), solve=["latitude", "azimuth_error", "collimation"])
    assert [arcsec(result["azimuth_error"]), arcsec(result["collimation"])] == pytest.approx([90, 20], abs=TOLERANCE)


@BOTH
@pytest.mark.parametrize(
    "sections",
    [
        {"solve": ["declination[B]", "declination[C]"]},
        {"solve": ["latitude", "declination"], "options": {"reference": "A"}},
        {"solve": ["declination"], "instrument": {"wires": offsets(), "azimuth_error": "90 arcsec"}},
    ],
)
def test_declinations(latitude, sections):
    station, rows = night(latitude)
    result = reduce(station, rows, wrong={"B": (0, 0.5), "C": (0, -1)}, **sections)
    for name in "BC":
        assert arcsec(result[f"declination[{name}]"]) == pytest.approx(station.apparent(name, rows)[1], abs=TOLERANCE)


def test_a_large_clock_error_is_told_from_an_azimuth_error_only_if_one_is_given():
    station, rows = night(52.5)
    assert "askew" in codes(reduce(station, rows, slow=lambda _: 60))
    result = reduce(station, rows, slow=lambda _: 60, instrument={"wires": offsets(), "azimuth_error": "90 arcsec"})
    assert arcsec(result["latitude"]) == pytest.approx(3600 * 52.5, abs=TOLERANCE)
    assert "askew" not in codes(result)


def test_nothing_is_askew_once_the_clock_or_a_known_star_fixes_the_azimuth():
    station, rows = night(52.5, "Bessel", k=600)
    result = reduce(station, rows, clock={"correction": "0 s"}, solve=["dec[B]"], wrong={"B": (0.05, 0)})
    assert arcsec(result["declination[B]"]) == pytest.approx(station.apparent("B", rows)[1], abs=TOLERANCE)
    assert "askew" not in codes(result)


def test_one_star_reversed_between_its_passages_needs_no_collimation():
    station, rows = night(52.5, "Bessel")
    result = reduce(station, [row for row in rows if row["target"] == "B"])
    assert arcsec(result["latitude"]) == pytest.approx(3600 * 52.5, abs=TOLERANCE)
    assert "assumed-zero" not in codes(result)


def test_one_face_or_no_level_is_not_passed_over():
    station, rows = night(52.5)
    north = [row for row in rows if row["face"] == "N"]
    result = reduce(station, north, without=["inclination [arcsec]"])
    assert [warning.code for warning in result.warnings].count("assumed-zero") == 2
    assert result.budget["latitude"].total.to_value("arcsec") > 10
    with pytest.raises(almucantar.InputError, match="needs both faces"):
        reduce(station, north, solve=["latitude", "collimation"])


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"wrong": {"A": (0, 3)}}, "never crosses"),
        ({"wrong": {"A": (0, 20)}}, "never crosses"),
        ({"site": {"latitude": "-52.5 deg"}}, "never crosses"),
        ({"solve": ["latitude", "declination"]}, "absolute-latitude"),
        ({"instrument": {"axis_azimuth": "40 deg"}}, "pole-distance"),
    ],
)
def test_refusals(sections, message):
    with pytest.raises(almucantar.InputError, match=message):
        reduce(*night(52.5), **sections)


def test_a_missing_west_passage():
    station, rows = night(52.5)
    with pytest.raises(almucantar.InputError, match="second passage is missing"):
        reduce(station, rows[:-6])
