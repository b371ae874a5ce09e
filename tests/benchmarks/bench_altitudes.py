"""A night's programme, and a very large adjustment."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from timing import Row, best, peak_megabytes

import almucantar
from almucantar.plugin import prepare

NIGHT = almucantar.FieldBook(
    "equal-altitudes", site={"latitude": "48 12", "longitude": "16 23"}, clock={"keeps": "UTC", "date": "2024-01-09"}
)


def campaign(groups, folder):
    """A file of 50 pairs a night, on ten wires, for as many nights as it takes."""
    wires = {str(wire): f"{wire - 4.5} arcmin" for wire in range(10)}
    one = prepare(almucantar.simulate(NIGHT, settings={"instrument.wires": wires, "plan.count": 50})).observations
    night = np.repeat(np.arange(groups // 50), len(one))
    table = {
        "group": np.tile(one["group"].astype(int), groups // 50) + 50 * night,
        "target": np.tile(one["target"], groups // 50),
        "wire": np.tile(one["wire"], groups // 50),
        "time [mjd]": 60318 + np.tile(one["time"], groups // 50) / 86400 + night / 1.00273791,
    }
    book = NIGHT.with_observations(table).with_settings({"instrument.wires": wires})
    path = Path(folder, f"{groups}.toml")
    almucantar.simulate(book, truth={"clock_correction": "3 s"}).save(path)
    return path


def cost(path):
    seconds = best(lambda: almucantar.reduce(path))
    tracemalloc.start()
    result = almucantar.reduce(path)
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(result["clock_correction"].value.value - 3) < 5 * result["clock_correction"].sigma.value
    return seconds, allocated


def measure():
    seconds = best(lambda: almucantar.plan(NIGHT, method="zinger", settings={"plan.magnitude": 6}), 1)
    yield Row("Zinger programme to magnitude 6, first call", f"{seconds:.2f} s", target="2 s")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (cost(campaign(groups, folder)) for groups in (500, 5000))
    work = "Equal altitudes from a file: 100,000 rows, 5,000 groups"
    yield Row(work, f"{large[0]:.1f} s, {peak_megabytes():.0f} MB", target="5 s, 1 GB")
    ratios = f"{large[0] / small[0]:.1f}× time, {large[1] / small[1]:.1f}× memory"
    yield Row("The same", "", f"10,000 rows: {small[0]:.2f} s", ratios, "12×")
