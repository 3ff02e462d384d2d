"""Regressors are matched by name, categories become dummies, and unused rows may be missing."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import tslab as ts

RNG = np.random.default_rng(0)
MONTHS = pd.date_range("2010-01-01", periods=120, freq="MS")
EXOG = pd.DataFrame(RNG.normal(size=(120, 2)), MONTHS, ["price", "adverts"])
CAMPAIGN = pd.Series(RNG.choice(["none", "radio", "tv"], 120), MONTHS, name="campaign")
Y = 7 + 5 * EXOG["price"] - 3 * EXOG["adverts"] + 0.1 * RNG.normal(size=120)
FITS = {
    "arima": lambda y, exog: ts.fit_arima(y, (1, 0, 0), exog=exog),
    "differenced": lambda y, exog: ts.fit_arima(y, (0, 1, 1), exog=exog),
    "conditional": lambda y, exog: ts.fit_arima(y, (1, 0, 0), exog=exog, method="conditional"),
    "auto": lambda y, exog: ts.auto_arima(y, exog=exog),
    "structural": lambda y, exog: ts.fit_structural(y, exog=exog),
    "garch": lambda y, exog: ts.fit_garch(y, 1, 0, exog=exog),
}
each_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)


@each_fit
def test_future_regressors_are_matched_by_name(fit):
    found = fit(Y, EXOG)
    swapped = {"adverts": [0.0], "price": [1.0]}
    for later in (swapped, pd.DataFrame(swapped), pl.DataFrame(swapped), [1, 0]):
        assert_allclose(found.forecast(1, exog=later).mean, 12, atol=0.2)
    with pytest.raises(ts.DataError, match=r"needs \['price', 'adverts'\]"):
        found.forecast(1, exog={"price": 1, "cost": 0})
    with pytest.raises(ts.DataError, match=r"needs \['price'\]"):
        fit(Y, EXOG["price"]).forecast(2, exog=pd.Series([1.0, 2.0], name="adverts"))
    shown = str(found).split("estimate")[0]
    assert " price" in shown and " adverts" in shown


@each_fit
@pytest.mark.parametrize("form", ["category", "text", "codes", "polars"])
def test_categories_become_dummies(fit, form):
    y = Y + CAMPAIGN.map({"none": 0, "radio": 10, "tv": 2})
    column = CAMPAIGN.map({"none": 1, "radio": 2, "tv": 3}) if form == "codes" else CAMPAIGN
    exog = EXOG.join(column if form == "text" else column.astype("category"))
    dummies = EXOG.join(pd.get_dummies(CAMPAIGN, drop_first=True))
    given = pl.from_pandas(exog) if form == "polars" else exog
    found, wanted = fit(y[:110], given[:110]), fit(y[:110], dummies[:110])
    assert_allclose(found.params, wanted.params, atol=1e-6)
    assert found.params["campaign[2]" if form == "codes" else "campaign[radio]"] > 9.5
    assert_allclose(found.forecast(2, exog=given[110:112]).mean, y[110:112], atol=0.5)
    found = found.update(y.iloc[110], exog=exog.iloc[110])
    wanted = wanted.update(y.iloc[110], exog=dummies.iloc[110])
    assert found.loglik == pytest.approx(wanted.loglik)


def test_without_a_mean_every_category_has_its_own():
    y = CAMPAIGN.map({"none": 4, "radio": 10, "tv": 2}) + RNG.normal(size=120)
    fit = ts.fit_arima(y, (0, 0, 0), exog=CAMPAIGN, mean=False)
    assert_allclose(fit.params.iloc[:3], y.groupby(CAMPAIGN).mean())


def test_categories_that_cannot_be_used_are_named():
    fit = ts.fit_arima(Y, (0, 0, 0), exog=CAMPAIGN)
    with pytest.raises(ts.DataError, match="category 'web' in 'campaign'"):
        fit.forecast(2, exog=pd.Series(["tv", "web"], name="campaign"))
    for column, cause in [
        ([f"invoice {i}" for i in range(120)], "120 different categories"),
        (["n/a", *map(str, range(119))], "must hold numbers"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            ts.fit_arima(Y, (0, 0, 0), exog=EXOG.assign(odd=column))


@each_fit
@pytest.mark.parametrize("dated", [True, False])
def test_the_rows_ahead_of_a_lag_are_left_out_with_a_note(fit, dated):
    y, exog = Y, EXOG.assign(earlier=EXOG["price"].shift(2))
    y, exog = (y, exog) if dated else (y.to_numpy(), exog.to_numpy())
    found, wanted = fit(y[:115], exog[:115]), fit(y[2:115], exog[2:115])
    assert_allclose(found.params, wanted.params, atol=1e-6)
    assert "The first 2 values are left out, since exog begins later." in found.notes
    assert found.forecast(1, exog=exog[115:116]).to_frame().index[0] == (
        MONTHS[115] if dated else 115
    )
    found, wanted = (each.update(y[115:], exog=exog[115:]) for each in (found, wanted))
    assert_allclose(found.residuals, [np.nan, np.nan, *wanted.residuals], atol=1e-5)


@pytest.mark.parametrize("name", ["arima", "differenced", "auto", "structural"])
def test_a_regressor_may_be_missing_only_where_it_is_not_used(name):
    y, exog = Y.copy(), EXOG.copy()
    y.iloc[[30, 31, 119]] = exog.iloc[[30, 119]] = np.nan
    found, wanted = FITS[name](y, exog), FITS[name](y, EXOG)
    assert_allclose(found.params, wanted.params, atol=1e-3)
    filled = found.interpolate().mean
    assert np.isnan(filled.iloc[30]) and filled.iloc[31] == pytest.approx(Y.iloc[31], abs=0.5)
    with pytest.raises(
        ts.DataError, match=r"NaN\) at position 30 \(2012-07-01\) of column 'price'"
    ):
        FITS[name](Y, exog)
    with pytest.raises(ts.DataError, match="NaN"):
        found.forecast(1, exog=[np.nan, 1])


def test_a_backtest_passes_categories_and_lags_on():
    exog = EXOG.assign(earlier=EXOG["price"].shift(), campaign=CAMPAIGN)
    assert ts.backtest(Y, FITS["arima"], 2, origins=3, exog=exog).overall.loc["model", "mae"] < 0.2


def test_standardized_residuals_of_several_series_are_white_in_any_order_and_units():
    x = ts.simulate(ts.AR([[[0.5, 0.1], [0, 0.3]]], [[1, 0.9], [0.9, 1]]), 300, rng=1)
    x[50, 0] = np.nan
    z = ts.fit_arima(x, (1, 0, 0)).standardized_residuals
    assert np.isnan(z).sum() == 1
    assert_allclose(pd.DataFrame(z).cov(), np.eye(2), atol=0.02)
    swapped = ts.fit_arima(x[:, ::-1] * [1e6, 1], (1, 0, 0)).standardized_residuals
    assert_allclose(swapped[:, ::-1], z, atol=1e-3)


def test_a_fit_refuses_a_misspelt_keyword():
    with pytest.raises(ts.ModelError, match="Did you mean 'boxcox'"):
        ts.Fit(Y, ts.AR([0.5]), True, box_cox=0)
