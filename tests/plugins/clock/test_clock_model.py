"""Applying a fitted clock, and the loop through the time methods."""

import datetime as dt
import json

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import almucantar
from almucantar import FieldBook, InputError
from almucantar_clock import FittedClock, compensate, season
from plugins.clock.clock_peer import COEFFICIENT, RATE, REFERENCE, START, Clock, pull


def fitted(book):
    return FittedClock.of(almucantar.Result.from_json(almucantar.reduce(book).to_json()))


def test_a_noiseless_clock_is_followed_between_and_beyond_its_corrections():
    clock = Clock(0, 400)
    model = fitted(clock.book(clock.timed(np.arange(240, 9000, 24), 0)))
    assert model.correction(clock.mjd)[0] == pytest.approx(clock.correction, abs=1e-4)


def test_a_long_log_is_thinned_without_harm():
    clock = Clock(0, 40, step=1 / 1440)
    model = fitted(clock.book(clock.timed(np.arange(0, 50_000, 1440), 0)))
    assert len(model.forcing.logs["barometric_coefficient"].mjd) < 20_010
    assert model.correction(clock.mjd[::7])[0] == pytest.approx(clock.correction[::7], abs=1e-4)


def test_beyond_the_log_the_unknown_weather_is_in_the_sigma():
    pulls = []
    for seed in range(60):
        clock = Clock(seed, 112, white=0.005)
        model = fitted(clock.book(clock.timed(np.arange(0, 2401, 96), 0.005), weather=clock.log(slice(2401))))
        correction, sigma = model.correction(clock.mjd[[2424, 2640]])
        pulls.append((correction - clock.correction[[2424, 2640]]) / sigma)
    assert np.sqrt(np.mean(np.square(pulls), axis=0)) == pytest.approx([1, 1], abs=0.3)  # 3 σ for 60 runs
    assert sigma[1] > 0.3  # with the log it would be a tenth of that


def test_no_correction_is_given_across_a_reset_but_one_is_across_a_gap_in_the_log():
    clock = Clock(0, 60)
    table = clock.timed(np.arange(0, 1440, 48), 0)
    gapped = fitted(clock.book(table, weather=clock.log((clock.days < 29) | (clock.days > 35))))
    correction, sigma = gapped.correction(clock.mjd[[32 * 24, 40 * 24]])
    assert abs(correction[0] - clock.correction[32 * 24]) < 3 * sigma[0]
    assert sigma[0] > 100 * sigma[1]

    after = table["mjd"] > START + 31
    model = fitted(clock.book(table | {"group": 1 * after, "correction [s]": table["correction [s]"] + 9 * after}))
    assert model.correction(clock.mjd[[100, 1400]])[0] == pytest.approx(
        clock.correction[[100, 1400]] + [0, 9], abs=1e-4
    )
    with pytest.raises(InputError, match="disturbed between 2023-03-27 00:00 and 2023-03-29 00:00"):
        model.correction(np.array([START + 31]))


def test_rates_need_one_correction_to_go_on_from():
    clock = Clock(0, 30)
    pressure = np.array([990.0, 1000, 1010, 1030])
    book = clock.book(
        {"pressure [hPa]": pressure, "rate [s/d]": RATE + COEFFICIENT * (pressure - REFERENCE)}, weather=None
    )
    with pytest.raises(InputError, match="rates alone"):
        fitted(book).predict("2023-03-01")
    anchor = {"clock.correction": "5 s", "clock.date": "2023-02-25", "clock.epoch": "2023-02-25 00:00"}
    found = fitted(book.with_settings(anchor)).predict("2023-03-07")
    assert found.correction.value == pytest.approx(5 + 10 * (RATE - 2.5 * COEFFICIENT))
    assert found.sigma > 0.5 * u.s  # the weather is not known

    table = {"start [mjd]": clock.mjd[:480:24], "end [mjd]": clock.mjd[24:481:24]}
    model = fitted(clock.book(table | {"rate [s/d]": np.diff(clock.correction[:481:24])}).with_settings(anchor))
    assert model.correction(clock.mjd)[0] == pytest.approx(5 + clock.correction, abs=1e-4)


def test_a_forecast_from_dated_rates_allows_for_their_wander():
    pulls = []
    for seed in range(30):
        clock = Clock(seed, 65, walk=0.01)
        table = {"start [mjd]": clock.mjd[:1440:48], "end [mjd]": clock.mjd[48:1441:48]}
        book = clock.book(table | {"rate [s/d]": np.diff(clock.correction[:1441:48]) / 2})
        anchor = {"correction": f"{clock.correction[1440]} s", "date": "2023-04-26", "epoch": "2023-04-26 00:00"}
        correction, sigma = FittedClock.of(
            almucantar.reduce(book, settings={f"clock.{key}": value for key, value in anchor.items()})
        ).correction(clock.mjd[-1:])
        pulls.append((correction - clock.correction[-1]) / sigma)
    assert np.sqrt(np.mean(np.square(pulls))) == pytest.approx(1, abs=0.4)  # 3 σ for 30 runs


def test_times_as_text_in_the_clocks_zone_or_as_time():
    clock = Clock(0, 30)
    book = clock.book(clock.timed(np.arange(0, 600, 24), 0)).with_settings({"clock.keeps": "America/New_York"})
    model, moment = fitted(book), clock.correction[24 * 4 + 17]
    for time in ("2023-03-01 12:00", dt.datetime(2023, 3, 1, 12), Time("2023-03-01 17:00")):
        assert model.predict(time).correction.value == pytest.approx(moment, abs=1e-4)
    assert model.predict(Time([START + 1, START + 26], format="mjd")).beyond.value == pytest.approx([0, 2])


def test_a_damaged_or_foreign_result_is_refused():
    result = almucantar.reduce(almucantar.example("simulated-regulator"))
    with pytest.raises(InputError, match="damaged"):
        FittedClock.of(result.replace(details={"model": {"format": 1}}))
    with pytest.raises(InputError, match="not a clock model"):
        FittedClock.of(result.replace(method="zinger"))


def test_the_compensated_record_is_a_straight_line():
    clock = Clock(0, 60, more=lambda clock: 0.03 * (clock.temperature - 15))
    log, steps = clock.log(**{"temperature [C]": clock.temperature}), np.arange(0, 1440, 30)
    book = clock.book(clock.timed(steps, 0), weather=log, reference_temperature="15 C")
    sheet = compensate(book, solve="rate, barometric_coefficient, temperature_coefficient")
    warmth = 0.03 * np.append(0, np.cumsum(clock.temperature[1:] + clock.temperature[:-1] - 30) / 48)
    assert sheet["compensated"].value == pytest.approx(RATE * clock.days[steps], abs=1e-4)
    assert sheet["barometer_removed"].value == pytest.approx((RATE * clock.days + warmth)[steps], abs=1e-4)


def test_the_commands(command, tmp_path):
    book = almucantar.example("simulated-regulator")
    book.save(tmp_path / "book.toml")
    almucantar.reduce(book).save(tmp_path / "model.json")
    (found,) = json.loads(command("clock-predict", "model.json", "2024-02-15 12:00", "--json").stdout)["predictions"]
    assert found["correction"]["value"] == pytest.approx(fitted(book).predict("2024-02-15 12:00").correction.value)
    assert "not a date" in command("clock-predict", "model.json", "soon", status=2).stderr
    header, *rows = command("clock-compensate", "book.toml").stdout.splitlines()
    assert header == "line,mjd,correction [s],barometer_removed [s],compensated [s]"
    assert [float(row.split(",")[-1]) for row in rows] == pytest.approx(compensate(book)["compensated"].value)


@pytest.mark.parametrize(("keeps", "latitude", "east"), [("UTC", "47 22 30", 8.55), ("local sidereal", "-33 56", 18.5)])
def test_a_season_of_zinger_nights_and_back(tmp_path, keeps, latitude, east):
    """The nights' results make a clock model, and with it a later night finds its longitude."""
    clock = Clock(7, 42, white=0.005)

    def night(day, **more):
        date = dt.date(2023, 2, 25) + dt.timedelta(days=day)
        site, timing = {"latitude": latitude, "longitude": f"{east} deg"}, {"keeps": keeps, "date": date}
        book = almucantar.simulate(FieldBook("zinger", site=site, clock=timing, plan={"count": 3}), noise=0)
        mjd = almucantar.reduce(book).details["clock"]["mjd"]
        truth = {"clock_correction": (30 + np.interp(mjd, clock.mjd, clock.correction)) * u.s}
        return almucantar.simulate(book, truth=truth, noise="0.2 arcsec", seed=day).with_settings(more)

    results = [almucantar.reduce(night(day)) for day in range(0, 37, 3)]
    (tmp_path / "season.json").write_text("".join(result.to_json() + "\n" for result in results))
    clock.log().write(tmp_path / "air.csv")
    book = 'format = 1\n[observations]\nfile = "season.json"\n[options.weather]\nfile = "air.csv"\n'
    (tmp_path / "clock.toml").write_text(book)
    fit = almucantar.reduce(tmp_path / "clock.toml")
    assert abs(pull(fit, "barometric_coefficient", COEFFICIENT)) < 3
    assert fit["barometric_coefficient"].sigma.value < 0.1 * COEFFICIENT
    in_memory = almucantar.reduce(season(results), settings={"options.weather": clock.log()})
    assert in_memory["rate"].value.value == pytest.approx(fit["rate"].value.value)

    listed = json.dumps([json.loads(result.to_json()) for result in results], indent=1, sort_keys=True)
    (tmp_path / "season.json").write_text(listed)
    assert almucantar.reduce(tmp_path / "clock.toml")["rate"].value == fit["rate"].value
    (tmp_path / "season.json").write_text(listed[:-99])
    with pytest.raises(InputError, match=r"season.json, line \d+: this is not JSON"):
        almucantar.reduce(tmp_path / "clock.toml")

    fit.save(tmp_path / "model.json")
    later = night(39, **{"clock.model": str(tmp_path / "model.json")})
    if keeps == "UTC":
        result = almucantar.reduce(later, solve="longitude", settings={"site.longitude": "8 deg"})
        total = result.budget["longitude"].total
        assert abs(result["longitude"].value - east * u.deg) < 3 * total < 3 * u.arcsec
        assert result.budget["longitude"]["clock_correction"].contribution > 0.5 * total
    else:
        result = almucantar.reduce(later)
        foreseen = FittedClock.of(fit).predict(result.details["clock"]["epoch"])
        assert abs(foreseen.correction - result["clock_correction"].value) < 3 * foreseen.sigma < 0.2 * u.s
        with pytest.raises(InputError, match="keeps"):
            almucantar.reduce(later, settings={"clock.keeps": "local mean"})


def test_a_season_is_of_one_clock():
    with pytest.raises(InputError, match=r"result 1: .* has no clock correction"):
        season([almucantar.reduce(almucantar.example("berlin-clock-1863"))])
