import json
import subprocess
import sys

import astropy.units as u
import pytest

from almucantar import Result
from almucantar.plugin import default_registry


@pytest.fixture
def books(tmp_path):
    for name, example in {"v.toml": "vienna-1865", "h.toml": "hannover-1883"}.items():
        (tmp_path / name).write_text(default_registry().example(example), "utf-8")
    (tmp_path / "bad.toml").write_text(default_registry().example("vienna-1865").replace("48 11", "48 71"))
    return tmp_path


def units_in(node):
    if isinstance(node, dict):
        yield from [node["unit"]] if "unit" in node else node.get("units", ())
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from units_in(child)


def test_json_follows_the_contract(books, command):
    done = command("reduce", "h.toml", "--json", "--solve", "latitude", "--set", "clock.correction=16 s")
    data = json.loads(done.stdout)
    assert done.stderr == ""
    assert (data["format"], data["method"], list(data["parameters"])) == (1, "circum-meridian", ["latitude"])
    assert data.keys() >= {"statistics", "warnings", "covariance", "residuals", "budget", "worksheet", "provenance"}
    assert data["provenance"]["changed"]["clock.correction"] == "16 s"
    assert len({u.Unit(unit) for unit in units_in(data)}) > 3


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_file_loses_no_other_result(books, command, jobs):
    done = command("reduce", "v.toml", "bad.toml", "none.toml", "h.toml", "--json", "--jobs", jobs, status=2)
    assert [Result.from_json(line).method for line in done.stdout.splitlines()] == [
        "equal-altitudes",
        "circum-meridian",
    ]
    assert "bad.toml, line 6, site.latitude: '48 71 59.0' has 71 minutes" in done.stderr
    assert "none.toml: cannot read" in done.stderr


def test_a_bare_table(books, command):
    (books / "sun.csv").write_text(default_registry().example("hannover-1883").split('"""')[1])
    assert "--method" in command("reduce", "sun.csv", status=2).stderr
    settings = ["site.latitude=52 22", "site.longitude=9 43 E", "clock.keeps=local mean", "clock.date=1883-06-02"]
    done = command("reduce", "sun.csv", "--method", "circum-meridian", *(f"--set={setting}" for setting in settings))
    assert "52°22′5" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["reduce", "v.toml", "--set", "nothing"], "SECTION.KEY=VALUE"),
        (["reduce", "v.toml", "--set", "clock.rat=1 s/d"], "Did you mean 'rate'"),
        (["reduce", "v.toml", "--solve", "clock_corection"], "Did you mean 'clock_correction'"),
        (["reduce", "v.toml", "--report", "v.toml"], "End its name with .html"),
        (["reduce", "v.toml", "--report", "no/such/folder.html"], "cannot write"),
        (["reduce", "."], "cannot read"),
        (["simulate", "v.toml", "--truth", "latitud=48 00"], "Did you mean 'latitude'"),
        (["example", "vienna"], "Did you mean 'vienna-1865'"),
        (["new-plugin", "../up"], "cannot name a plugin"),
        (["new-plugin", "zinger"], "already"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(books, command, arguments, words):
    done = command(*arguments, status=2)
    assert words in done.stderr
    assert done.stdout == ""


def test_users_text_is_literal_in_the_terminal(books, command):
    done = command("reduce", "v.toml", "--set", "title=[bold red]x[/] :star: \x1b[2J")
    assert done.stdout.startswith("[bold red]x[/] :star: \\x1b[2J\n")


def test_output_survives_an_ascii_locale(books, command):
    assert "±" in command("reduce", "v.toml", env={"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}).stdout


def test_a_plugin_can_be_switched_off(books, command):
    off = {"ALMUCANTAR_DISABLE": "zinger"}
    assert json.loads(command("plugins", "--json", env=off).stdout)["disabled"] == ["zinger"]
    assert "switched off" in command("reduce", "v.toml", "--method", "zinger", env=off, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "astropy"}),
        (["reduce", "v.toml"], {"scipy", "matplotlib", "astropy.time", "astropy.table"}),
    ],
)
def test_heavy_libraries_are_imported_only_when_needed(books, arguments, absent):
    line = [sys.executable, "-X", "importtime", "-m", "almucantar", *arguments]
    done = subprocess.run(line, cwd=books, capture_output=True, text=True, check=True)
    assert not absent & {entry.split("|")[-1].strip() for entry in done.stderr.splitlines()}
