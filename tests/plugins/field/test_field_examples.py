"""The simulated examples were made with Skyfield, for the values that their notes give."""

import astropy.units as u
import pytest

import almucantar

TRUTHS = {
    "simulated-running-fix": {"latitude": -(36 * 60 + 41.5) * u.arcmin, "longitude": (179 * 60 + 56.2) * u.arcmin},
    "simulated-total-station": {
        "deflection_xi": 6.2 * u.arcsec,
        "deflection_eta": -9.5 * u.arcsec,
        "index_error": 11 * u.arcsec,
    },
    "simulated-polaris": {"azimuth": ((138 * 60 + 24) * 60 + 17) * u.arcsec, "collimation": 6 * u.arcsec},
}


@pytest.mark.parametrize("name", TRUTHS)
def test_an_example_gives_its_truth(name):
    result = almucantar.reduce(almucantar.example(name))
    assert not result.warnings
    for unknown, truth in TRUTHS[name].items():
        assert abs(result[unknown].value - truth) < 3 * result.budget[unknown].total


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("simulated-running-fix", ["Lines of position", "The targets on the sky", "Altitude corrections"]),
        ("simulated-polaris", ["The stars and the mark", "Azimuth of mark, set by set"]),
    ],
)
def test_the_report(name, titles):
    page = almucantar.reduce(almucantar.example(name)).to_html()
    assert [title for title in titles if title not in page] == []
