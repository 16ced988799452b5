"""Forecasting a series with train --lags and predict --ahead."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from engine.data.decomposition import Form
from engine.data.table import Column
from engine.data.timeline import timeline_of

T = np.arange(72)
MONTHS = (np.datetime64("2015-01") + T).astype(str)
NOISE = np.random.RandomState(0).randn(72)


def growth(t):
    return 100 * np.exp(0.02 * t + 0.3 * np.sin(np.pi * t / 6))


def write(name="s.csv", **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    Path(name).write_text("\n".join([",".join(columns), *rows]))


def ahead(epifit, flags):
    done = epifit(f"predict s.h5 {flags}")
    assert done.code == 0, done.err
    _, *rows = csv.reader(done.out.splitlines())
    return [row[0] for row in rows], np.array([row[1:] for row in rows], float).T, done.err


def test_trend_and_growing_season_go_on_from_a_file_with_the_newest_row_first(epifit):
    write(Month=MONTHS[::-1], other=NOISE, y=(growth(T) * np.exp(0.02 * NOISE))[::-1])
    done = epifit("train s.csv --targets y --lags auto --out s.h5 --json")
    for words in ("logarithm", "rising trend", "season of 12 months"):
        assert words in done.err
    assert "other" not in done.err
    assert json.loads(done.out)["runs"][0]["verdict"]["cause"] == "good"
    times, (values, low, high), _ = ahead(epifit, "--ahead 24")
    assert (times[0], times[-1]) == ("2021-01-01", "2022-12-01")
    truth = growth(np.arange(72, 96))
    assert values == pytest.approx(truth, rel=0.04)
    assert ((low < truth) & (truth < high) & (high < 1.2 * low)).all()
    assert ahead(epifit, "--ahead 3")[1][0] == pytest.approx(values[:3])


def test_a_random_walk_has_its_known_band_and_is_not_called_good(epifit):
    walk = np.cumsum(np.random.RandomState(1).randn(400))
    write(y=walk)
    done = epifit("train s.csv --lags 1,2,12 --out s.h5 --json")
    (run,) = json.loads(done.out)["runs"]
    assert (run["verdict"]["cause"], run["series"]["lags"]) == ("like_naive", [1, 2, 12])
    naive = np.sqrt(np.mean(np.diff(walk)[-run["samples"]["test"] :] ** 2))
    assert run["series"]["rmse"]["naive"]["test"] == pytest.approx(naive)
    times, (_, low, high), _ = ahead(epifit, "--ahead 9")
    assert times[0] == "401"
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(np.arange(1, 10)), rel=0.2)


def test_the_network_learns_what_no_line_can(epifit):
    values = [0.3]
    for _ in range(202):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    write(y=values[:200])
    epifit("train s.csv --lags auto --out s.h5")
    assert ahead(epifit, "--ahead 3")[1][0] == pytest.approx(values[200:], abs=0.03)


def test_the_test_rows_have_no_say_in_training(epifit):
    errors = []
    for factor in (1, 3):
        write(Month=MONTHS, y=(growth(T) + NOISE) * np.where(T < 54, 1, factor))
        (run,) = json.loads(epifit("train s.csv --lags 1 --split 75/0/25 --json").out)["runs"]
        errors.append(run["series"]["rmse"]["network"])
    assert errors[1]["train"] == pytest.approx(errors[0]["train"], rel=0.05)
    assert errors[1]["test"] > 50 * errors[0]["test"]


def test_other_inputs_come_from_later_rows_or_a_file_or_are_said_to_be_held(epifit):
    x = np.random.RandomState(2).randn(72).round(2)
    write(Month=MONTHS, x=x, y=[*(5 + 3 * x + 0.05 * NOISE)[:70], "", ""])
    epifit("train s.csv --targets y --inputs x --lags 1 --out s.h5")
    _, (values, *_), said = ahead(epifit, "--ahead 3")
    assert values == pytest.approx(5 + 3 * x[[70, 71, 71]], abs=0.15)
    assert f"From 2021-01-01 on, x = {x[71]:g} is assumed" in said
    assert "given the true x" in epifit("train s.csv --targets y --inputs x --lags 1").err
    write("plan.csv", x=[1, -1])
    assert ahead(epifit, "--ahead 2 --data plan.csv")[1][0] == pytest.approx([8, 2], abs=0.15)
    write("late.csv", Month=["2021-05", "2021-06"], x=[1, -1])
    assert "no row for 2020-11-01" in epifit("predict s.h5 --ahead 2 --data late.csv").err


@pytest.mark.parametrize(
    ("times", "flags", "message", "remedy"),
    [
        (np.delete(MONTHS, 5), "", "a gap at 2015-06-01", "--fill-gaps"),
        (np.sort([*MONTHS[:60], MONTHS[3]]), "", "2015-04-01 occurs more than once", "--time rows"),
        (T[:60] + 0.5 * (T[:60] > 9), "", "uneven, as from 9 to 10.5", "--time rows"),
        (T, "--lags 70", "A lag of 70", "--lags 20"),
        (T, "--lags 0-3", "not a set of lags", "--lags 1-3"),
        (T, "--split-mode random", "in order of time", "--split-mode blocks"),
    ],
)
def test_a_fault_is_named_and_its_remedy_works(epifit, times, flags, message, remedy):
    write(time=times, y=NOISE[: len(times)])
    refused = epifit(f"train s.csv --lags auto {flags}")
    assert refused.code == 2
    assert message in refused.err
    assert epifit(f"train s.csv --lags auto --epochs 3 {flags} {remedy}").code == 0


@pytest.mark.parametrize(
    ("dates", "following"),
    [
        ("2023-11-30 2023-12-31 2024-01-31", "2024-02-29"),
        ("2023-01-15 2023-04-15 2023-07-15", "2023-10-15"),
        ("2019-01-01 2020-01-01 2021-01-01", "2022-01-01"),
        ("2024-02-12 2024-02-19 2024-02-26", "2024-03-04"),
        ("2024-03-01 2024-03-29 2024-04-26", "2024-05-24"),
        ("2024-02-29 2024-03-01 2024-03-04 2024-03-05", "2024-03-06"),
        ("2024-03-01T21 2024-03-01T22 2024-03-01T23", "2024-03-02"),
    ],
)
def test_dates_go_on_by_the_calendar(dates, following):
    days = np.array(dates.split(), "datetime64[h]").astype(float) / 24
    line, places = timeline_of(Column("date", days, "date"), "file")
    assert places.tolist() == list(range(len(days)))
    assert line.text(len(days)) == following


def test_the_remainder_is_the_error_of_holt_and_winters_recursion():
    level, slope, season, errors = 0.0, 0.0, [0.0] * 4, []
    for t, value in enumerate(NOISE):
        errors.append(error := value - (level + 0.95 * slope + season[t % 4]))
        level, slope = level + 0.95 * slope + 0.5 * error, 0.95 * slope + 0.1 * error
        season[t % 4] += 0.3 * error
    form = Form(season=(4.0, 2), level_share=0.5, slope_share=0.2, season_share=0.3)
    assert form.remainder(NOISE) == pytest.approx(errors)


def test_a_series_and_a_table_each_refuse_the_others_way_to_predict(epifit):
    write(y=NOISE)
    epifit("train s.csv --lags 1 --epochs 2 --out s.h5")
    assert "--ahead N" in epifit("predict s.h5 --at 1").err
    epifit("train noisy.csv --epochs 2 --out t.h5")
    assert "--lags auto" in epifit("predict t.h5 --ahead 3").err


def test_the_exported_study_trains_alike_and_a_function_without_the_trend_is_refused(epifit):
    write(Month=MONTHS, y=growth(T) + NOISE)
    first = epifit("train s.csv --lags 1-3 --epochs 5 --out s.h5")
    assert epifit("export s.h5 --out s.toml").code == 0
    assert epifit("train s.toml").out == first.out != ""
    assert "Python function is not offered for a series" in epifit("export s.h5 --out f.py").err


def test_a_change_within_the_test_rows_is_told_and_the_remedy_follows_it(epifit):
    write(y=NOISE + 20 * (T > 64), month=[month.replace("-", "") for month in MONTHS])
    assert "Learn from all values: --split 100/0/0" in epifit("train s.csv --lags 1 --out s.h5").err
    assert "behave unlike the earlier ones" in ahead(epifit, "--ahead 1")[2]
    Path("s.h5").unlink()
    epifit("train s.csv --lags 1 --split 100/0/0 --out s.h5")
    times, (values, *_), said = ahead(epifit, "--ahead 1")
    assert times == ["2021-01-01"] and "behave unlike" not in said
    assert values == pytest.approx([20], abs=3)


def test_a_year_beside_its_months_orders_the_inputs_ahead_and_goes_into_the_study(epifit):
    write(year=2015 + T // 12, month=T % 12 + 1, x=NOISE, y=50 + 9 * NOISE + NOISE[::-1] / 9)
    assert "72 months" in epifit("train s.csv --lags 1 --inputs x --epochs 3 --out s.h5").err
    write("ahead.csv", year=[2021, 2021], month=[2, 1], x=[2, -2])
    times, (forecast, _, _), _ = ahead(epifit, "--ahead 2 --data ahead.csv")
    assert times == ["2021-01-01", "2021-02-01"]
    np.testing.assert_allclose(forecast, [32, 68], atol=1)
    epifit("export s.h5 --out s.toml")
    assert "72 months" in epifit("train s.toml").err


def test_a_series_with_a_floor_at_zero_keeps_its_band_above_it(epifit):
    write(rain=np.maximum(NOISE + 0.3, 0))
    epifit("train s.csv --lags auto --out s.h5")
    _, (forecast, low, high), _ = ahead(epifit, "--ahead 3")
    assert (low == 0).all() and (forecast > 0).all() and (high > 1).all()


@pytest.mark.parametrize(("start", "rate", "words"), [(0.5, 0.14, "double"), (9e3, -0.1, "halve")])
def test_counts_that_grow_or_die_away_exponentially_go_on_so(epifit, start, rate, words):
    mean = start * np.exp(rate * np.arange(67))
    write(cases=np.random.RandomState(4).poisson(mean[:60]))
    assert f"The counts {words} about every" in epifit("train s.csv --lags auto --out s.h5").err
    _, (values, low, high), _ = ahead(epifit, "--ahead 7")
    assert values == pytest.approx(mean[60:], rel=0.2)
    assert ((low < mean[60:]) & (mean[60:] < high)).all()


def test_the_line_across_a_gap_does_not_give_the_next_value_away(epifit):
    values = np.cumsum(NOISE)
    kept = (T % 5 != 2) | (T < 10)
    write(Month=MONTHS[kept], y=values[kept])
    done = epifit("train s.csv --lags 1 --fill-gaps --split 75/0/25 --json")
    steps = np.diff(values)[(kept[1:] & kept[:-1]) & (T[1:] >= 54)]
    rmse = json.loads(done.out)["runs"][0]["series"]["rmse"]
    assert rmse["naive"]["test"] == pytest.approx(np.sqrt(np.mean(steps**2)))


def test_a_test_of_a_few_values_decides_nothing(epifit):
    write(y=NOISE[:20])
    (run,) = json.loads(epifit("train s.csv --lags auto --json").out)["runs"]
    assert run["verdict"]["cause"] == "unproven"


def test_a_band_widens_until_it_holds_a_curve_that_keeps_bending(epifit):
    curve = 100 / (1 + np.exp((42 - T) / 7)) + NOISE / 2
    write(y=curve[:60])
    epifit("train s.csv --lags auto --out s.h5")
    _, (_, low, high), _ = ahead(epifit, "--ahead 12")
    assert ((low < curve[60:]) & (curve[60:] < high)).all()
    assert ahead(epifit, "--ahead 3")[1][2] == pytest.approx(high[:3])


def test_a_band_that_missed_the_latest_values_says_so_and_one_that_held_stays(epifit):
    write(y=np.where(T > 66, 2.8 + NOISE / 9, NOISE))
    epifit("train s.csv --lags 1 --out s.h5")
    assert "The band was widened" in ahead(epifit, "--ahead 24")[2]
    write(y=NOISE)
    Path("s.h5").unlink()
    epifit("train s.csv --lags 1 --out s.h5")
    _, (_, low, high), said = ahead(epifit, "--ahead 10")
    assert not said and high - low == pytest.approx(2 * 1.96, rel=0.2)


def test_one_stray_value_near_the_end_does_not_blow_the_band_up(epifit):
    write(y=growth(T) * np.exp(0.05 * NOISE) * np.where(T == 66, 0.02, 1))
    epifit("train s.csv --lags auto --out s.h5")
    _, (_, low, high), _ = ahead(epifit, "--ahead 12")
    truth = growth(np.arange(72, 84))
    assert ((low < truth) & (truth < high) & (high < 10 * truth)).all()


def test_a_forecast_repeats_a_verdict_against_it(epifit):
    write(y=NOISE + np.maximum(T - 60, 0) ** 0.3 * 2)
    assert "do not rely on it" in epifit("train s.csv --lags 1 --method lm --out s.h5").err
    assert "do not rely on it" in ahead(epifit, "--ahead 1")[2]
