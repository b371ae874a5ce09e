import numpy as np
import pytest
from scipy.integrate import solve_ivp

from almucantar.plugin import ARCSEC, DEGREE, Refraction


def integrated(altitude, refractivity, kelvin):
    """The ray followed step by step in the plane, which shares only the atmosphere with the code under test."""

    def index(height):
        air = kelvin - 0.0065 * min(height, 11000)
        return 1 + refractivity * (air / kelvin) ** (0.03416 / 0.0065 - 1) * np.exp(
            -0.03416 * max(height - 11000, 0) / air
        )

    def bend(_, ray):
        x, y, heading = ray
        radius = np.hypot(x, y)
        height = radius - 6378120
        slope = (index(height + 0.5) - index(height - 0.5)) / index(height)
        return [np.cos(heading), np.sin(heading), slope * (y * np.cos(heading) - x * np.sin(heading)) / radius]

    path = solve_ivp(bend, (0, 1.1e6), [0, 6378120, altitude], rtol=1e-10, atol=[1e-2, 1e-2, 1e-11], max_step=5000)
    return altitude - path.y[2, -1]


@pytest.mark.parametrize(("hpa", "celsius"), [(1010, 10), (1040, -25), (700, 30)])
@pytest.mark.parametrize("degrees", [0, 1, 4, 12])
def test_low_altitudes_against_an_integrated_ray(hpa, celsius, degrees):
    """Dry air at 0.574 µm has n − 1 = 78.89e-6 P/T (IAG 1999). 0.1 % allows for the scaling of the traces."""
    expected = integrated(degrees * DEGREE, 78.89e-6 * hpa / (celsius + 273.15), celsius + 273.15)
    assert Refraction.of(hpa, celsius, 0, 0.574).at_observed(np.array([degrees * DEGREE])) == pytest.approx(
        expected, rel=1e-3
    )


def test_near_bennetts_formula():
    """Bennett (1982) fits the Nautical Almanac of his day, whose atmosphere gives 2 % more at the horizon."""
    degrees = np.array([-0.3, 0, 0.5, 1, 2, 5, 10, 15])
    bennett = 60 / np.tan(np.radians(degrees + 7.31 / (degrees + 4.4)))
    assert Refraction.of(1010, 10).at_observed(degrees * DEGREE) / ARCSEC == pytest.approx(bennett, rel=0.025)


def test_smooth_falling_and_invertible_from_below_the_horizon_to_the_zenith():
    refraction, observed = Refraction.of(1010, 10), np.linspace(-1.4, 90, 20000) * DEGREE
    lift = refraction.at_observed(observed)
    assert (np.diff(lift) < 0).all()
    assert abs(refraction.at_true(observed - lift) - lift).max() < 1e-6 * ARCSEC


def test_a_weather_for_each_row_is_each_rows_weather():
    altitudes, pressures = np.radians([0.5, 8, 50]), np.array([900, 1000, 0])
    each = [Refraction.of(p, 5).at_true(np.array([h]))[0] for h, p in zip(altitudes, pressures, strict=True)]
    assert Refraction.of(pressures, 5).at_true(altitudes) == pytest.approx(each, rel=1e-12)
    assert each[2] == 0
