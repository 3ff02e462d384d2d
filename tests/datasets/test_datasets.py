import html
import re

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab._bundled import bundled

# Length, first label, and each column's sum as computed in the package of origin.
EXPECTED = {
    "airline": (144, "1949-01-01", {"passengers": 40363}),
    "danish_money": (
        55,
        "1974-01-01",
        {
            "money": 646.492377,
            "income": 327.381344,
            "bond_rate": 8.599592,
            "deposit_rate": 4.973422,
        },
    ),
    "dem_gbp": (1974, 1, {"return": -32.4264771083}),
    "johnson_johnson": (84, "1960-01-01", {"eps": 403.18}),
    "lh": (48, 1, {"level": 115.2}),
    "lung_deaths": (72, "1974-01-01", {"total": 148077, "male": 107708, "female": 40369}),
    "lynx": (114, 1821, {"trapped": 175334}),
    "nile": (100, 1871, {"flow": 91935}),
    "pinkham": (54, 1907, {"sales": 98792, "advertising": 50464}),
    "power_demand": (4032, "2000-06-05", {"demand": 119416293}),
    "sales_lead": (150, 1, {"sales": 34496.7, "lead": 1777.01}),
    "seatbelts": (192, "1969-01-01", {"drivers": 320699, "petrol_price": 19.8958089213}),
    "soi_recruitment": (453, "1950-01-01", {"soi": 36.257, "recruitment": 28205.0401}),
    "stock_prices": (100, 1871, {"price": 1928.73}),
    "sunspots": (289, 1700, {"sunspots": 14049.3}),
    "us_macro": (
        203,
        "1959-01-01",
        {
            "gdp": 1465897.896,
            "consumption": 979534.5,
            "investment": 205611.364,
            "income": 1078039.8,
            "cpi": 21330.385,
            "interest": 1078.29,
            "unemployment": 1194.6,
        },
    ),
    "us_unemployment": (372, "1948-01-01", {"unemployed": 146211.8}),
}
each_set = pytest.mark.parametrize("name", EXPECTED)


def test_names_catalogue_and_files_agree():
    files = {path.stem for path in bundled("data").glob("*.csv")} - {"catalogue"}
    assert ts.datasets.names() == list(EXPECTED) == sorted(files)


@each_set
def test_values_are_those_of_the_package_of_origin(name):
    n, _, sums = EXPECTED[name]
    data = ts.datasets.load(name)
    assert isinstance(data, pd.Series if len(sums) == 1 else pd.DataFrame)
    frame = pd.DataFrame(data)
    assert list(frame.columns) == list(sums)
    assert frame.count().tolist() == [n] * len(sums)
    assert (frame.dtypes == np.float64).all()
    assert frame.sum().to_dict() == pytest.approx(sums, abs=1e-5)


@each_set
def test_the_index_is_regular_and_matches_the_description(name):
    n, first, _ = EXPECTED[name]
    index, about = ts.datasets.load(name).index, ts.datasets.describe(name)
    if isinstance(first, str):
        freq = {"monthly": "MS", "quarterly": "QS", "half-hourly": "30min"}[about.frequency]
        assert index.freq == freq
        assert index.tolist() == pd.date_range(first, periods=n, freq=freq).tolist()
        assert re.findall(r"\d{4}", about.dates) == [str(index[0].year), str(index[-1].year)]
    else:
        assert index.dtype == np.int64
        assert index.tolist() == list(range(first, first + n))
        assert (index.name == "year") == (about.frequency == "annual") == (first > 1)
        assert first == 1 or about.dates == f"{first} to {index[-1]}"


def test_published_means():
    load = ts.datasets.load
    assert np.log10(load("lynx")).mean() == pytest.approx(2.90366, abs=5e-6)
    assert np.log(load("stock_prices")).diff().mean() == pytest.approx(0.0291236, abs=5e-8)
    assert load("pinkham")["sales"].mean() == pytest.approx(1829.48, abs=5e-3)
    assert load("pinkham")["advertising"].mean() == pytest.approx(934.519, abs=5e-4)


def test_each_load_is_a_fresh_copy():
    air = ts.datasets.load("airline")
    air.iloc[0] = -1.0
    air.index.name = "changed"
    ts.datasets.names().clear()
    again = ts.datasets.load("airline")
    assert (again.iloc[0], again.index.name) == (112, "date")
    assert "airline" in ts.datasets.names()


@each_set
def test_both_displays_give_the_credit(name):
    about = ts.datasets.describe(name)
    assert about.nobs == EXPECTED[name][0]
    for fact in (about.title, about.units, about.dates, about.source, about.package, about.license):
        assert fact
        assert fact in " ".join(str(about).split())
        assert html.escape(fact) in about._repr_html_()


@pytest.mark.parametrize("function", [ts.datasets.load, ts.datasets.describe])
@pytest.mark.parametrize("name", ["catalogue", "../data/lynx", "lynx.csv", "", None, ["lynx"]])
def test_an_unknown_name_is_refused_with_the_list(function, name):
    with pytest.raises(ts.DataError, match="'airline', 'danish_money'"):
        function(name)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ts.DataError, match=r"Did you mean 'airline'\?"):
        ts.datasets.load("airlines")
