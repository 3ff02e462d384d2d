"""`tslab analyze`: what it sees in a series, and what it does about it."""

import base64
import io
import json
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab import cli
from tslab.cli import progress

NAME = "=1+1 <script>alert(1)</script> $x_1$ \x1b[2J"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "nbclient", None)


def analyze(capsys, x, *argv):
    """The report on one line, and the forecast."""
    x.to_csv("a.csv", index=bool(x.index[0]))
    assert cli.main(["analyze", "a.csv", "--csv", "out.csv", "--force", *argv]) == 0
    return " ".join(capsys.readouterr().out.split()), pd.read_csv("out.csv")


def noise(n, freq="YS", seed=0, start="1900"):
    index = freq and pd.date_range(start, periods=n, freq=freq)
    return pd.Series(np.random.default_rng(seed).normal(size=n), index, name="x")


def eventful(n=240):
    x = 50 + noise(n, "QS") + np.resize([4, 0, -3, -1], n)
    x.iloc[30] += 12
    x.iloc[-12:] += 9
    return x


def run_notebook():
    names = {}
    for cell in json.loads(Path("a.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code" and "ts.explore" not in cell["source"]:
            exec(cell["source"].replace("ts.setup_notebook", "dict"), names)
    return names


def test_a_plain_series_gets_auto_forecast_and_no_alarm(capsys):
    x = 50 + noise(48, "QS") + np.resize([4, 0, -3, -1], 48)
    out, table = analyze(capsys, x)
    assert "a season of 4 steps." in out and "No outlier or level shift" in out
    assert "No change of variance" in out
    np.testing.assert_allclose(table.iloc[:, 1:], ts.auto_forecast(x).forecast(4).to_frame(), 1e-6)
    rows = out.split("p against best")[1]
    assert all(name in rows for name in ("combined", "ARIMA", "ETS", "Theta", "seasonal naive"))


def test_events_are_dated_and_allowed_for_and_the_notebook_agrees(capsys):
    out, table = analyze(capsys, eventful(), "--notebook", "a.ipynb")
    assert "2 events" in out and "1907-07-01 outlier" in out and "1957-01-01 level shift" in out
    level = eventful().iloc[-12:].mean()
    assert table["mean"].mean() == pytest.approx(level, abs=0.5)
    assert (table["upper95"] - table["lower95"]).max() < 7
    names = run_notebook()
    np.testing.assert_allclose(names["ahead"].to_frame(), table.iloc[:, 1:], rtol=1e-12)
    assert " ".join(repr(names["past"]).split()) in out


def test_the_nile_falls_in_1899(capsys):
    assert "1899 level shift" in analyze(capsys, ts.datasets.load("nile"))[0]


def test_half_hourly_demand_has_two_seasons_and_no_shift(capsys):
    out = analyze(capsys, ts.datasets.load("power_demand"))[0]
    assert "seasons of 48 and 336 steps" in out and "before a shift" not in out


def test_a_last_value_that_is_odd_is_named_and_left_in(capsys):
    x = noise(60)
    x.iloc[-1] += 10
    out = analyze(capsys, x)[0]
    assert "1959-01-01 outlier" in out and "too recent" in out and "mended" not in out


def test_a_change_of_variance_is_not_taken_for_outliers(capsys):
    out = analyze(capsys, noise(240) * np.repeat([1, 1, 1, 5], 60))[0]
    assert "No outlier or level shift" in out and "The variance changes" in out
    assert abs(int(out.split("from 1900-01-01, ")[1].split()[2][:4]) - 2080) < 4
    assert "not allowed for, so the intervals may be too narrow" in out


def test_an_undated_season_is_forecast(capsys):
    pattern = [0, 5, 1, 9, 3, 3, 7]
    out, table = analyze(capsys, noise(280, None) / 3 + np.resize(pattern, 280))
    assert "a season of 7 steps" in out
    np.testing.assert_allclose(table["mean"], pattern, atol=0.3)


def test_limits_stay_positive(capsys):
    out, table = analyze(capsys, np.exp(noise(30)))
    assert (table["lower95"] > 0).all() and "negative at" not in out


def test_large_values_are_told_apart(capsys):
    out, table = analyze(capsys, 123_456_000 + noise(30), "--steps", "1")
    printed = [float(word) for word in out.split("upper 95%")[1].split()[1:4]]
    np.testing.assert_allclose(printed, table[["mean", "lower95", "upper95"]].iloc[0], 0, 0.06)


def test_no_forecast_falls_on_a_day_that_is_always_closed(capsys):
    x = noise(1085, "D", start="2021-01-04")
    x = x.mask((x.index.day_of_week > 4) | (x.index.strftime("%m-%d") == "12-27"))
    table = analyze(capsys, x, "--steps", "4", "--notebook", "a.ipynb")[1]
    assert list(table["time"]) == ["2023-12-25", "2023-12-26", "2023-12-28", "2023-12-29"]
    np.testing.assert_allclose(run_notebook()["table"], table.iloc[:, 1:], rtol=1e-12)


def test_all_gives_each_series_its_own_forecast(capsys):
    frame = pd.DataFrame({NAME: eventful(60), "short": noise(60, "QS").iloc[20:50]})
    out, table = analyze(capsys, frame, "--all", "--notebook", "a.ipynb")
    assert list(table) == ["series", "time", "mean", "median", "lower95", "upper95"]
    assert table["series"][0].startswith("'=1+1") and "\x1b" not in out
    assert "1907-07-01 outlier" in out
    np.testing.assert_allclose(run_notebook()["ahead"]["mean"], table["mean"], rtol=1e-12)
    alone = analyze(capsys, frame, "--column", "short")[1]
    pd.testing.assert_frame_equal(table.iloc[4:, 1:].reset_index(drop=True), alone)


@pytest.mark.parametrize(("argv", "pictures"), [((), 4), (("--all",), 1)])
def test_the_page_stands_alone_and_keeps_text_as_text(capsys, argv, pictures):
    analyze(capsys, eventful(60).rename(NAME), "--html", "a.html", *argv)
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(Path("a.html").read_text(encoding="utf-8"))
    assert not any(tag in ("script", "link") or "href" in given for tag, given in tags)
    sources = [
        given["src"].removeprefix("data:image/png;base64,") for _, given in tags if "src" in given
    ]
    assert [base64.b64decode(source)[1:4] for source in sources] == [b"PNG"] * pictures
    assert "<script>alert(1)</script> $x_1$" in "".join(texts) and "level shift" in texts


def test_long_work_shows_its_progress(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    noise(20).to_csv("a.csv")
    assert cli.main(["analyze", "a.csv"]) == 0
    assert "tslab: backtest, origin 1 of" in sys.stderr.getvalue()
