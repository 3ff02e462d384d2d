"""The law of a GARCH series' next values."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.core.data import Data
from tslab.volatility.forecast import VolatilityForecast, VolatilityLaw
from tslab.volatility.garch import filtering, simulation, theory
from tslab.volatility.garch.filtering import History
from tslab.volatility.garch.model import VarianceModel
from tslab.volatility.noise import CAP, MEAN_SIZE

_TRIMMED = 0.01  # the share of futures that a trimmed mean leaves out
_MOST_FROM_CAP = 0.05  # the share of an expected variance that may come from capped shocks


@dataclass(frozen=True, eq=False)
class _Law(VolatilityLaw):
    model: VarianceModel
    past: np.ndarray
    trimmed: bool = False  # whether means leave out the futures with the largest variances

    def futures(self) -> tuple[np.ndarray, ...]:
        e = ensemble.stratified(len(self.center), self.model.noise_law.quantile)
        return simulation.run(self.model, self.past, np.clip(e, -CAP, CAP) if self._capped else e)

    @property
    def _capped(self) -> bool:
        return self.model.exponential and self.model.nu is not None and len(self.center) > 1

    @property
    def notes(self) -> list[str]:
        remedy = f"These forecasts cap each shock at {CAP:g} standard deviations."
        if self.trimmed:
            remedy = (
                f"The variance shown, and mse, are trimmed means, without the {_TRIMMED:.0%} "
                "of simulated futures in which it is largest."
            )
        note = f"With t shocks, an EGARCH variance has no finite mean beyond one step. {remedy}"
        return [note] * self._capped

    def counted(self, variances: np.ndarray) -> np.ndarray:
        """Which of the (steps, paths) futures a mean is taken over."""
        if not self.trimmed:
            return np.ones(variances.shape, dtype=bool)
        return variances <= np.quantile(variances, 1 - _TRIMMED, axis=1, keepdims=True)

    @property
    def _skewed(self) -> bool:
        model = self.model
        return bool(model.delta or (model.gamma.any() and model.portmanteau_terms))

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5) if self._skewed else self.center

    def quantile(self, probability: float) -> np.ndarray:
        first = self.model.noise_law.quantile(probability) * np.sqrt(self.expected_variance[:1])
        if len(self.center) == 1:
            return self.center + first
        found = super().quantile(probability)
        if not self._skewed:  # so both tails tell of each
            found = self.center + (found - super().quantile(1 - probability)) / 2
        return np.concatenate([self.center[:1] + first, found[1:]])

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        e = self.model.noise_law.draw(rng, (len(self.center), paths))
        return simulation.run(self.model, self.past, e)[0][:, None, :]


@hooks.model_forecast.register(VarianceModel)
def _forecast(model: VarianceModel, data: Data, steps: int, method: str) -> _Law:
    ensemble.check_request(steps, method)
    past = np.array(filtering.history(model, data))[:, -model.memory :].copy()
    known = History(*past)
    with np.errstate(over="ignore", invalid="ignore"):
        h = _expected_variance(model, known, steps)
        if trimmed := steps > 1 and _hangs_on_cap(model):
            draft = _Law(h[:, None], h[:, None, None], h[:, None], model, past, trimmed)
            variances = draft.futures()[1]
            h = np.r_[h[0], variances.mean(axis=1, where=draft.counted(variances))[1:]]
        level = _carried(model.ar, known.level, steps) + _carried(model.ma, known.shock, steps)
        center = model.mean + theory.response(model.ar, level, steps)
        psi = theory.response(model.ar, np.r_[1, model.ma], steps)
        mse = np.convolve(np.trim_zeros(psi**2, "b"), h)[:steps]
        ensemble.require_finite(center + mse)
    law = _Law(center[:, None], mse[:, None, None], h[:, None], model, past, trimmed)
    return _with_premium(law) if model.delta else law


def _carried(coefficients: np.ndarray, past: np.ndarray, steps: int) -> np.ndarray:
    """The part of Σ cᵢ yₜ₋ᵢ that is already known, at each of the next times."""
    known = np.convolve(np.r_[coefficients, np.zeros(steps)], past)
    return known[len(past) - 1 :][:steps]


def _expected_variance(model: VarianceModel, past: History, steps: int) -> np.ndarray:
    terms = (model.alpha, past.size), (model.gamma, past.sign), (model.beta, past.state)
    known = model.omega + sum(_carried(c, row, steps) for c, row in terms)
    state = theory.response(theory.decay(model), np.asarray(known), steps)
    if not model.exponential:
        return state
    # exp(E ln h) would be too low: each shock to come multiplies the mean by a factor.
    factors = model.noise_law.log_mean_exp(*theory.shock_weights(model, steps))
    return np.exp(state + np.cumsum(factors) - factors)


def _hangs_on_cap(model: VarianceModel) -> bool:
    """Whether the mean variance with capped t shocks says more of the cap than of the model.

    It is judged over a fixed span, so that a forecast does not change with the steps asked for.
    """
    if not model.exponential or (nu := model.nu) is None:
        return False
    a, g = theory.shock_weights(model, 250)
    beyond = special.stdtr(nu, -CAP * np.sqrt(nu / (nu - 2)))
    gains = CAP * (a + np.abs(g)) - a * MEAN_SIZE - model.noise_law.log_mean_exp(a, g)
    return not beyond * np.expm1(gains).sum() <= _MOST_FROM_CAP


def _with_premium(law: _Law) -> _Law:
    """Add the in-mean term, whose mean and spread have no formula beyond one step."""
    model = law.model
    plain = replace(law, model=model.replace(delta=0))
    (values, variances), without = law.futures(), plain.futures()[0]
    kept = law.counted(variances)
    # On the same shocks, the difference is far less noisy than either.
    center = law.center + (values - without).mean(axis=1, where=kept)[:, None]
    mse = (
        law.mse * (values.var(axis=1, where=kept) / without.var(axis=1, where=kept))[:, None, None]
    )
    return replace(law, center=center, mse=mse)


hooks.model_forecast_type.register(VarianceModel)(lambda model: VolatilityForecast)
