"""Whole processes, beside a script that makes one offline astropy transform."""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import Row, best

SCRIPT = """
import astropy.units as u
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers
iers.conf.auto_download = False
frame = AltAz(obstime=Time("2024-03-09 20:00"), location=EarthLocation(16.4 * u.deg, 48.2 * u.deg))
print(SkyCoord(10 * u.deg, 50 * u.deg).transform_to(frame).alt)
"""


def seconds(*line):
    return best(lambda: subprocess.run(line, capture_output=True, check=True), 7)


def measure():
    command = Path(sys.executable).with_name("almucantar")
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "vienna.toml")
        book.write_bytes(subprocess.check_output([command, "example", "vienna-1865"]))
        peer = seconds(sys.executable, "-c", SCRIPT)
        for work, arguments, target in (
            ("`reduce`, Vienna", ["reduce", book], "0.6×"),
            ("`--help`", ["--help"], "0.25×"),
        ):
            own = seconds(command, *arguments)
            yield Row(
                f"Whole process: {work}", f"{own:.2f} s", f"astropy script: {peer:.2f} s", f"{own / peer:.2f}×", target
            )
