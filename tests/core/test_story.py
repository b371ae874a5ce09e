"""Data that do not fit their story get a warning, or an error, with the likely cause."""

import pytest

import almucantar
from almucantar import InputError
from almucantar.plugin import prepare


def said(name, settings=None, change=None, **arguments):
    book = almucantar.example(name)
    if change:
        cells = {header: list(column) for header, column in prepare(book).observations.as_written().items()}
        cells[change[0]][change[1]] = change[2]
        book = book.with_observations(cells)
    try:
        return " ".join(notice.message for notice in almucantar.reduce(book, settings=settings, **arguments).warnings)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("name", ["vienna-1865", "hannover-1883", "simulated-astrolabe", "simulated-zinger"])
def test_the_examples_are_quiet(name):
    assert said(name) == ""


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("hannover-1883", {"clock.day": "astronomical"}, "civil day"),
        ("hannover-1883", {"clock.day": "astronomical", "solve": "latitude"}, "civil day"),
        ("hannover-1883", {"site.latitude": "52 22 S"}, "latitude may have the wrong sign"),
        ("hannover-1883", {"clock.keeps": "UTC"}, "local time"),
        ("simulated-astrolabe", {"site.longitude": "8 30 W"}, "longitude may have the wrong sign"),
        ("simulated-astrolabe", {"site.longitude": "8 30 W", "solve": "latitude"}, "longitude may have the wrong sign"),
        ("simulated-astrolabe", {"clock.keeps": "-03:00"}, "3 h fast"),
    ],
)
def test_the_likely_slip_is_named(name, settings, cause):
    assert cause in said(name, settings)


def test_times_in_the_astronomical_day():
    book = almucantar.example("hannover-1883")
    cells = prepare(book).observations.as_written()
    cells["time"] = [f"{(int(time[:2]) + 12) % 24}{time[2:]}" for time in cells["time"]]
    result = almucantar.reduce(book.with_observations(cells), settings={"clock.date": "1883-06-01"})
    assert "astronomical day" in " ".join(notice.message for notice in result.warnings)


@pytest.mark.parametrize(("star", "words"), [("Sirius", "from the computed place"), ("Canopus", "below the horizon")])
def test_a_wrong_star_is_named(star, words):
    message = said("simulated-astrolabe", change=("target", 6, star))
    assert words in message
    assert f"Row 7 ({star})" in message
    assert "star's name" in message


def test_longitude_and_clock_cannot_both_be_found():
    assert "cannot separate longitude and clock_correction" in said(
        "simulated-zinger", solve="longitude,clock_correction"
    )
    assert "says nothing about the longitude" in said("hannover-1883", solve="longitude")


def test_missing_weather_warns_only_where_it_matters():
    assert "standard atmosphere" in said("hannover-1883", {"weather": None})
    assert said("hannover-1883", {"weather": {"pressure": 0}}) == ""
