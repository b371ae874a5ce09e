"""The commands that apply a fitted clock. Each imports what it needs, so that ``--help`` is quick."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import almucantar
from almucantar import plugin

if TYPE_CHECKING:
    from almucantar import Result

Solve = Annotated[str | None, typer.Option(metavar="A,B", help="The unknowns.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a value.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
_ROWS_AT_ONCE = 100_000


def predict(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A clock's record, or its saved result.")],
    times: Annotated[list[str], typer.Argument(metavar="TIME...", help="Readings of the clock, with their dates.")],
    solve: Solve = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Interpolate or forecast a pendulum clock's correction."""
    from almucantar_clock.model import FittedClock

    result = _result(file, solve, settings)
    found = FittedClock.of(result).predict(times)
    rows = list(zip(times, found.correction, found.sigma, found.beyond.value.tolist(), strict=True))
    if as_json:
        entries = [
            {"time": time, "correction": {"value": value.value, "sigma": sigma.value, "unit": "s"}, "days_beyond": days}
            for time, value, sigma, days in rows
        ]
        typer.echo(json.dumps({"format": 1, "predictions": entries}))
        return
    width = max(len(time) for time in times)
    for time, value, sigma, days in rows:
        how = f"{days:.1f} d beyond the record" if days else "interpolated"
        typer.echo(f"{' '.join(time.split()):{width}}  {almucantar.Estimate(value, sigma, style='span')}  {how}")


def compensate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A clock's record.")],
    solve: Solve = None,
    settings: Settings = None,
) -> None:
    """Print a pendulum clock's record as CSV, with the barometer's effect removed."""
    from almucantar_clock import compensation

    sheet = compensation.compensate(file, solve=solve, settings=plugin.parse_settings(settings))
    for line in sheet.note.splitlines():
        plugin.complain(line, "Warning")
    columns = {f"{name} [{c.unit}]" if c.unit else name: c.values for name, c in sheet.columns.items()}
    for start in range(0, len(sheet), _ROWS_AT_ONCE):
        text = plugin.csv_text(
            {name: values[start : start + _ROWS_AT_ONCE].round(9) for name, values in columns.items()}
        )
        typer.echo(text.partition("\n")[2] if start else text, nl=False)


def combine(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Field books, or their saved results.")],
    unknown: Annotated[str | None, typer.Option(metavar="NAME", help="By default the barometric coefficient.")] = None,
    as_json: AsJson = False,
) -> None:
    """Combine the coefficients of several series by their weights."""
    from almucantar_clock import combining

    result = combining.combine([_result(file, None, None) for file in files], unknown)
    if as_json:
        typer.echo(result.to_json())
        return
    typer.echo(f"{result.replace(worksheet=())}\n\n{str(almucantar.Result(worksheet=result.worksheet)).strip()}")


def _result(file: Path, solve: str | None, settings: list[str] | None) -> "Result":
    if file.suffix.lower() != ".json":
        result = almucantar.reduce(file, solve=solve, settings=plugin.parse_settings(settings))
    elif solve or settings:
        raise almucantar.InputError(
            "a saved result cannot be changed", "Give the field book, or leave the options out."
        )
    else:
        result = almucantar.Result.load(file)
    for notice in result.warnings:
        plugin.complain(f"{file}: {notice.message}", "Warning")
    return result
