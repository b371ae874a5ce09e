"""Against Foerster, Studien zur Astrometrie (1888), whose figures are seconds of time with probable errors."""

import numpy as np
import pytest

import almucantar
from almucantar import FieldBook, InputError
from almucantar.testing import conformance

test_conformance = conformance("equatorial-axes")


def in_time(result):
    sheet = result.sheet("In seconds of time").values
    found = [sheet[name] for name in ("n₁", "c", "β′ cos φ")]
    return [e.value.value / 15 for e in found], [e.sigma.value / 15 for e in found if e.sigma is not None]


def book(table, **sections):
    return FieldBook("equatorial-axes", site={"latitude": "52 30 17"}, observations=table, **sections)


def test_first_series():
    result = almucantar.reduce(almucantar.example("berlin-equatorial-1857"))
    values, errors = in_time(result)
    assert values == pytest.approx([0.74, 1.68, 1.72], abs=0.01)  # printed
    assert values == pytest.approx([0.746, 1.674, 1.727], abs=0.001)  # recomputed independently
    assert errors == pytest.approx([0.12] * 3, abs=0.006)
    printed = [3.20, 3.24, 3.30, 3.40, 3.47, 3.92, 4.16, 97.30, 7.38, 3.93, 1.78]
    computed = result.sheet("Condition")["computed"].to_value("arcsec") / 15
    # He computes with constants that are each 0.007 s from these, and has sec 28°39′ as 1.13 for 1.139.
    sheet = result.sheet("Condition")
    allowed = 0.007 * (abs(sheet["tan δ"]) + sheet["sec δ"] + 1).value + 0.01
    assert (abs(computed - printed) <= allowed).all()


def test_second_series():
    example = almucantar.example("berlin-axes-february-1857")
    factors = [0.2, 0.5, 0.5, 1.0, 1.1, 1.1, 1.1]
    own = almucantar.reduce(example).sheet("Condition")["√weight"].value / 2  # his unit is four determinations
    assert own == pytest.approx(factors, abs=0.05)
    table = {column.header: column.texts() for column in example.table.columns if column.key != "count"}
    values, errors = in_time(almucantar.reduce(book(table | {"weight": np.square(factors)})))
    assert values == pytest.approx([0.26, 2.31, 2.25], abs=0.006)  # recomputed; printed 0.28, 2.32 and 2.23
    # Printed 0.17, 0.15 and 0.17. These follow from his own equations by NumPy's least squares, below.
    tan, sec, cos = (
        np.array(
            [[51.3, 2.74, 1.88, 0, 0.27, 0.29, 0.25], [51.3, 2.92, 2.14, 1, 1.04, 1.04, 1.03], [-1, -1, -1, 1, 1, 0, 0]]
        )
        * factors
    )
    design, observed = np.array([tan, sec, cos]).T, np.multiply([129.9, 5, 2.6, 4.27, 4.8, 2.86, 2.36], factors)
    variance = np.linalg.lstsq(design, observed)[1] / 4 * np.diag(np.linalg.inv(design.T @ design))
    assert errors == pytest.approx(0.6745 * np.sqrt(variance), abs=0.005)  # his coefficients have two decimals


def test_third_series():
    """He iterates to these values, with n₁ + c = 2.83 s from two stars at the pole."""
    rows = "+2 50, 0h, 4.20\n+12 40, 0h, 4.79\n+14 33, 18h, 2.22\n+16 31, 6h, 3.12"
    result = almucantar.reduce(
        book(
            f"declination, hour_angle, C [s]\n{rows}",
            solve=["collimation", "axis_flexure"],
            options={"effective_axis_skew": "0.34 s"},
        )
    )
    assert in_time(result)[0][1:] == pytest.approx([2.49, 1.93], abs=0.015)


def test_fourth_series():
    """Printed −2.16 and 1.96, with −c (sec δ − 1) taken as −0.12 and −0.10 s, though c is negative."""
    rows = "-0 58, 0h, 0.09, 5\n+4 50, 0h, -0.94, 2\n+19 00, 6h, -1.72, 5\n+18 36, 18h, -2.12, 5"
    table, options = f"declination, hour_angle, C [s], count\n{rows}", {"effective_axis_skew": "0.4 s"}
    result = almucantar.reduce(book(table, solve=["collimation", "axis_flexure"], options=options))
    assert in_time(result)[0][1:] == pytest.approx([-2.16 + 0.22, 1.96 - 0.22], abs=0.015)


def test_weights_by_declination():
    printed = {0: 1, 30: 1, 60: 1, 70: 0.98, 80: 0.94, 85: 0.78, 86: 0.69, 87: 0.56, 88: 0.36, 88.5: 0.23, 89: 0.12}
    table = {"declination [deg]": list(printed), "hour_angle [h]": [0, 12] * 5 + [0], "C [s]": np.arange(11.0)}
    weights = almucantar.reduce(book(table)).sheet("Condition")["√weight"].value ** 2
    assert weights == pytest.approx(list(printed.values()), abs=0.011)  # 0.239 at 88.5° is printed 0.23
    for changed in (book(table | {"weight": [1] * 11}), book(table, options={"declination_weights": False})):
        assert (almucantar.reduce(changed).sheet("Condition")["√weight"] == 1).all()


def test_a_star_at_the_pole_is_refused():
    with pytest.raises(InputError, match=r"line 3.*no hour angle"):
        almucantar.reduce(book("declination, hour_angle, C [s]\n0 00, 0h, 3\n90 00, 0h, 3"))
