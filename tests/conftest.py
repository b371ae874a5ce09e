import os
import subprocess
import sys
from pathlib import Path

import pytest

# The tests run one to a core; threads of BLAS on top of that only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def command(tmp_path):
    """Runs ``almucantar ARGUMENTS`` in a scratch folder, checks its exit status, and gives what it printed."""

    def run(*arguments, status=0, env=None):
        environment = {**os.environ, "ALMUCANTAR_DEBUG": "", **(env or {})}
        line = [sys.executable, "-m", "almucantar", *map(str, arguments)]
        done = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8", check=False)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def outside():
    """The folder of other people's files beside the checkout. They are read in place, and never copied."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "outside"
    if not folder.is_dir():
        pytest.skip("the real files of other projects are not beside this checkout")
    return folder
