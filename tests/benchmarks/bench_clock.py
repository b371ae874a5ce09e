"""A logger's year at one row per 3 s, read and fitted by the command, against NumPy reading it and no more."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import Row

ROWS_A_DAY = 28_800
COEFFICIENT = 0.011  # s/d per hPa


def write_log(path, days):
    """With a gap, repeated and backward time stamps, and a pressure missing now and then."""
    rng, correction = np.random.default_rng(1), 0.0
    with path.open("w") as file:
        file.write("time [unix],correction [s],pressure [hPa],temperature [C]\n")
        for day in range(days):
            since = day + np.arange(ROWS_A_DAY) / ROWS_A_DAY
            pressure = 1010 + 9 * np.sin(since / 1.3) + 6 * np.sin(since / 3.7)
            rate = 0.2 + COEFFICIENT * (pressure - 1010) + rng.normal(0, 0.01 * ROWS_A_DAY**0.5, ROWS_A_DAY)
            corrections = correction + np.cumsum(rate) / ROWS_A_DAY
            correction, stamps = corrections[-1], 1_700_000_000 + 3 * (day * ROWS_A_DAY + np.arange(ROWS_A_DAY))
            stamps[[100, 200]] -= 3, 9
            pressure[300] = np.nan
            columns = stamps, corrections + rng.normal(0, 3e-5, ROWS_A_DAY), pressure, 18 + 3 * np.sin(since / 58)
            rows = np.column_stack(columns)[: 20_000 if day == 40 else None]
            file.write((("%d,%.6f,%.2f,%.2f\n" * len(rows)) % tuple(rows.ravel().tolist())).replace("nan", ""))


def run(*arguments):
    """The seconds, the peak megabytes and the output of one Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output


def fitted(path):
    seconds, megabytes, output = run("-m", "almucantar", "reduce", path, "--json")
    found = json.loads(output)["parameters"]["barometric_coefficient"]
    assert abs(found["value"] - COEFFICIENT) < 4 * found["sigma"] < 0.05 * COEFFICIENT
    return seconds, megabytes


def measure():
    with tempfile.TemporaryDirectory() as folder:
        quarter, year = Path(folder, "quarter.csv"), Path(folder, "year.csv")
        write_log(quarter, 91)
        write_log(year, 365)
        (short, _), (long, megabytes) = fitted(quarter), fitted(year)
        peer = run("-c", f"import numpy; numpy.loadtxt({str(year)!r}, delimiter=',', skiprows=1, usecols=(0, 1, 3))")[0]
    work = "A pendulum's year, 10.5 million rows, read and fitted"
    yield Row(work, f"{long:.1f} s", f"numpy.loadtxt alone, {peer:.1f} s", f"{long / peer:.1f} times as long", "30 s")
    yield Row("Its peak memory", f"{megabytes:.0f} MB", target="2 GB")
    yield Row("A quarter of those rows", f"{short:.1f} s", ratio=f"1/{long / short:.1f} of the time", target="linear")
