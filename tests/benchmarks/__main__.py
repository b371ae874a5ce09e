"""Run the benchmarks and print a Markdown table: ``python tests/benchmarks [NAME...]``.

Each ``bench_NAME.py`` has a function ``measure`` that yields ``timing.Row``. Each runs in a process of its own.
"""

import importlib
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
sys.path.append(str(FOLDER.parent))

if sys.argv[1:2] == ["--one"]:
    for row in importlib.import_module(f"bench_{sys.argv[2]}").measure():
        print("|", " | ".join(row), "|", flush=True)
else:
    print("| Work | Almucantar | Peer | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in FOLDER.glob("bench_*.py")):
        subprocess.run([sys.executable, str(FOLDER), "--one", name], check=True)
