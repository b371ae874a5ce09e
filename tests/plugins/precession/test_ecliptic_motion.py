"""Against the tables of Foerster, Studien zur Astrometrie (1888). Tolerances follow from the digits of g and g′."""

import pytest
from pytest import approx  # noqa: PT013

from almucantar import InputError
from almucantar_precession import ECLIPTICS

AUTHORS = {name: ECLIPTICS[name] for name in ("laplace", "bessel", "peters", "lehmann", "leverrier")}
AUTHORS["hansen"] = ECLIPTICS["hansen"].at_epoch(1800)

# λ (t, t²), π″ (t, t²), Π″ (degrees, minutes, seconds, t), M (t), ε (t, t²), ω (t²); the terms in t² in units of 1e-6″
PRINTED = {
    "laplace": ((0.20221, -260.18), (0.52732, -3.51), (171, 12, 53, -9.4), 31.4, (-0.52114, -2.69), 9.82),
    "bessel": ((0.17926, -266.04), (0.48892, -3.07), (171, 36, 10, -5.2), 39.8, (-0.48368, -2.72), 9.84),
    "peters": ((0.15119, -241.86), (0.4776, -3.45), (172, 45, 32, -8.5), 33.2, (-0.4738, -1.4), 7.35),
    "hansen": ((0.144963, -238.59), (0.471247, -3.27), (172, 57, 51, -8.5), 33.2, (-0.467698, -1.41), 7.05),
    "lehmann": ((0.14737, -240.11), (0.4753, -3.31), (172, 55, 12, -8.7), 32.8, (-0.47244, -1.4), 7.16),
    "leverrier": ((0.14790, -241.68), (0.47929, -3.23), (172, 56, 37, -8.7), 32.8, (-0.47566, -1.49), 7.19),
}


@pytest.mark.parametrize("author", PRINTED)
def test_elements(author):
    lam, pi, (degrees, minutes, seconds, turning), axis, eps, omega = PRINTED[author]
    found = AUTHORS[author].elements()
    if author == "lehmann":  # a misprint: his own g and g′ give this
        pi = (0.47607, pi[1])
    if author == "bessel":  # he kept Laplace's terms in t², which do not follow from his own g: compare with "laplace"
        eps, omega = (eps[0], -3.85), 8.71
    if author == "hansen":  # he carries g′ back from 1850 at its rate of 1800, and here at that of 1850
        eps = (-0.467746, eps[1])
    assert found.planetary.coef[1] == approx(lam[0], abs=3e-5)
    assert found.planetary.coef[2] * 1e6 == approx(lam[1], abs=0.2)  # Peters's k has three digits
    assert found.inclination.coef[1] == approx(pi[0], abs=5e-5)
    assert found.inclination.coef[2] * 1e6 == approx(pi[1], abs=0.03)
    assert found.node.coef[0] == approx(degrees * 3600 + minutes * 60 + seconds, abs=5)  # 1e-5″ in g makes 4″
    assert found.node.coef[1] == approx(turning, abs=0.06)
    assert found.axis.coef == approx([found.node.coef[0], axis], abs=0.12)
    assert found.obliquity.coef[1] == approx(eps[0], abs=3e-5)
    assert found.obliquity.coef[2] * 1e6 == approx(eps[1], abs=0.06)
    assert found.fixed_obliquity.coef[2] * 1e6 == approx(omega, abs=0.02)


@pytest.mark.parametrize(
    ("author", "f", "w", "m", "n"),
    [
        ("hansen", 50.35593, -106.74, (46.0467, 0.02814), (20.0512, -0.00850)),
        ("leverrier", 50.37140, -108.81, (46.0459, 0.02837), (20.0567, -0.00866)),
        ("peters", 50.3798, -108.36, (46.0623, 0.02849), (20.0607, -0.00863)),
    ],
)
def test_m_and_n_at_1800(author, f, w, m, n):
    ecliptic = AUTHORS[author]
    found = ecliptic.elements(f)
    assert found.lunisolar.coef[2] * 1e6 == approx(w, abs=0.2)  # Hansen leaves out the eccentricity's 0.18
    for polynomial, (value, per_century) in ((found.m, m), (found.n, n)):
        assert polynomial(1800 - ecliptic.epoch) == approx(value, abs=3e-4)
        assert polynomial.coef[1] * 100 == approx(per_century, abs=4e-5)


def test_laplaces_w_does_not_follow_from_his_ecliptic():
    """Printed: −121.79. Foerster notes that Laplace's own results differ from what his p″ and q″ give."""
    assert AUTHORS["laplace"].elements(50.37).lunisolar.coef[2] * 1e6 == approx(-119.1, abs=0.1)


def test_general_precession():
    assert AUTHORS["leverrier"].elements(50.37140).general.coef[1] == approx(50.23572, abs=2e-5)
    assert AUTHORS["leverrier"].elements(50.37140).general.coef[2] == approx(0.00011289, abs=1e-7)
    assert AUTHORS["hansen"].elements(50.35593).general.coef[1] == approx(50.22295, abs=3e-5)


@pytest.mark.parametrize(
    ("author", "on_common_masses", "at_1800"),
    [
        ("laplace-6", (0.0662, -0.4827), (0.0625, -0.4756)),
        # Printed for 1800: 0.0625 and −0.4756, after a further change to the masses' share that he does not give.
        ("laplace", (0.0668, -0.4837), (0.0629, -0.4765)),
        ("nicolai", (0.0625, -0.4756), (0.0625, -0.4756)),
        ("leverrier-1843", (0.0626, -0.4828), (0.0626, -0.4756)),
        ("leverrier-1844", (0.0626, -0.4755), (0.0626, -0.4755)),
        ("lehmann", (0.0624, -0.4754), (0.0624, -0.4754)),
        ("hansen", (0.0586, -0.4756), (0.0624, -0.4755)),
        ("leverrier", (0.0589, -0.4757), (0.0627, -0.4755)),
    ],
)
def test_the_authors_agree_on_common_masses(author, on_common_masses, at_1800):
    reduced = ECLIPTICS[author].on_common_masses()
    assert (reduced.g, reduced.g_prime) == approx(on_common_masses, abs=1e-4)
    moved = reduced.with_third_order().at_epoch(1800)
    assert (moved.g, moved.g_prime) == approx(at_1800, abs=1.2e-4)
    assert moved.elements().obliquity(100) == approx(moved.obliquity - 47.6, abs=0.1)  # even without k and k′


def test_leverriers_later_masses():
    """The print calls the second correction μ₃, which is Jupiter's; its text and its result are for Mars."""
    assert ECLIPTICS["leverrier"].with_masses(venus=0.004, mars=-0.105).g_prime == approx(-0.47594, abs=1e-5)
    with pytest.raises(InputError, match="venus"):
        ECLIPTICS["leverrier"].with_masses(venis=0.004)
    with pytest.raises(InputError, match="not known"):
        ECLIPTICS["peters"].on_common_masses()


def test_hansens_transfer_between_fundamental_epochs():
    old = AUTHORS["hansen"]
    new = old.at_epoch(1900)
    assert (old.g - new.g, old.g_prime - new.g_prime) == approx((0.007614, 0.000281), abs=1e-5)
    assert new.elements().planetary.coef[1] - old.elements().planetary.coef[1] == approx(-0.019045, abs=5e-5)
    assert (new.elements().node.coef[0] - old.elements().node.coef[0]) / 100 == approx(33.2, abs=0.1)
    assert old.lunisolar_at_epoch(50.35593, 1900) - 50.35593 == approx(0.004955, abs=4e-5)
    assert old.obliquity == approx(23 * 3600 + 27 * 60 + 54.8, abs=0.02)


@pytest.mark.parametrize(
    ("author", "rate"), [("peters", 0.16071), ("hansen", 0.15449), ("lehmann", 0.15689), ("leverrier", 0.16695)]
)
def test_planetary_precession_referred_to_1750(author, rate):
    """He moves them all by Hansen's figure, and here each moves by its author's own: up to 0.6 % more."""
    assert ECLIPTICS[author].at_epoch(1750).elements().planetary.coef[1] == approx(rate, abs=2e-4)
