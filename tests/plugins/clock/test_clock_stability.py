import csv

import allantools
import astropy.units as u
import numpy as np
import pytest

import almucantar
from almucantar import InputError
from almucantar_clock import Phase
from plugins.clock.clock_peer import Clock

STATISTICS = {
    "adev": lambda phase, taus: phase.allan(taus, overlapping=False),
    "oadev": Phase.allan,
    "mdev": Phase.modified_allan,
    "hdev": lambda phase, taus: phase.hadamard(taus, overlapping=False),
    "ohdev": Phase.hadamard,
}
TAUS = np.array([1, 2, 5, 16, 50])


def thousand():
    """The test set of NIST SP 1065, section 12.4."""
    return np.array([1234567890 * pow(16807, i, 2147483647) % 2147483647 for i in range(1000)]) / 2147483647


def noisy_phase(count=3000):
    rng = np.random.default_rng(3)
    return rng.normal(size=count) + np.cumsum(rng.normal(size=count) + np.cumsum(rng.normal(0, 0.1, count)))


def test_the_nbs14_values(outside):
    sets = {"freq_9": np.loadtxt(outside / "clock/nbs14-freq-9.txt"), "freq_1000": thousand()}
    rows = csv.DictReader((outside / "clock/nbs14-expected.csv").read_text().splitlines())
    rows = [row for row in rows if row["statistic"] in STATISTICS]
    assert len(rows) == 25
    for row in rows:
        found = STATISTICS[row["statistic"]](Phase.from_rates(sets[row["dataset"]], 1 * u.s), float(row["tau"]) * u.s)
        assert found.deviation.value == pytest.approx([float(row["value"])], rel=5e-7), row  # seven digits


@pytest.mark.parametrize("name", STATISTICS)
def test_against_allantools(name):
    seconds = noisy_phase()
    _, expected, _, counts = getattr(allantools, name)(seconds, rate=1 / 3, taus=3 * TAUS)
    found = STATISTICS[name](Phase.from_corrections(seconds * u.s, 3 * u.s), 3 * TAUS * u.s)
    assert found.deviation.value == pytest.approx(expected, rel=1e-8)
    assert list(found.count) == list(counts)


def test_scattered_gaps_against_allantools():
    seconds = noisy_phase()
    seconds[np.random.default_rng(1).choice(3000, 600)] = np.nan
    _, expected, _, counts = allantools.gradev(seconds, taus=TAUS)
    found = Phase.from_corrections(seconds * u.s, 1 * u.s).allan(TAUS * u.s)
    assert found.deviation.value == pytest.approx(expected, rel=1e-9)
    assert list(found.count) == list(counts)


@pytest.mark.parametrize("name", ["oadev", "mdev", "ohdev"])
@pytest.mark.parametrize("kind", ["missing rows", "missing rate", "reset"])
def test_two_halves_pool_their_terms(name, kind):
    seconds, times = noisy_phase(), np.arange(3000.0)
    halves = seconds[:1200], seconds[1500 if kind == "missing rows" else 1200 :]
    if kind == "missing rows":
        kept = np.random.default_rng(0).permutation(np.r_[:1200, 1500:3000, 7])  # shuffled, and one row twice
        phase = Phase.from_record(times[kept] * u.s, seconds[kept] * u.s)
    elif kind == "missing rate":
        phase = Phase.from_rates(np.where(times[1:] == 1200, np.nan, np.diff(seconds)), 1 * u.s)
    else:
        phase = Phase.from_record(times * u.s, (seconds + 1e4 * (times >= 1200)) * u.s, (times >= 1200) * 1)
    parts = np.array([getattr(allantools, name)(half, taus=TAUS) for half in halves])
    expected = np.sqrt(np.average(parts[:, 1] ** 2, weights=parts[:, 3], axis=0))
    assert STATISTICS[name](phase, TAUS * u.s).deviation.value == pytest.approx(expected, rel=1e-8)


def test_a_tau_between_steps_is_refused_and_one_too_long_is_absent():
    phase = Phase.from_corrections(noisy_phase(100) * u.s, 2 * u.s)
    with pytest.raises(InputError, match="not a multiple"):
        phase.allan(3 * u.s)
    for statistic in STATISTICS.values():
        assert list(statistic(phase, [2, 400] * u.s).tau.value) == [2]


def test_the_result_has_them_before_and_after_compensation():
    clock = Clock(1, 200, white=0.01)
    result = almucantar.reduce(clock.book(clock.timed(np.arange(0, 4800, 24), 0)))
    sheet = result.sheet("Stability")
    taus = sheet["tau"].to_value(u.d)
    assert sheet["allan"].value == pytest.approx(allantools.oadev(clock.correction[:4800:24], taus=taus)[1], rel=1e-6)
    assert sheet["allan_compensated"].value[:3] == pytest.approx(0.01 / np.sqrt(taus[:3]), rel=0.25)  # 3 σ at 4 days
    assert sheet["hadamard"][1] > 4 * sheet["hadamard_compensated"][1]
    assert {"Rate against pressure", "Allan deviation", "Hadamard deviation"} <= {f.title for f in result.figures}
