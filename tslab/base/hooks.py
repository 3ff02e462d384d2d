"""The questions that the verbs ask of a model's family."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from tslab.base.model import Model, require_model
from tslab.core.errors import ModelError

F = TypeVar("F", bound=Callable[..., Any])


class Hook:
    """One question that model families may answer, each with `@hook.register(Class)`."""

    def __init__(self, verb: str) -> None:
        def unanswered(model: Any, *args: Any, **options: Any) -> Any:
            require_model(model)
            raise ModelError(f"{verb} is not defined for a {type(model).__name__} model.")

        self._dispatch = functools.singledispatch(unanswered)

    def register(self, family: type[Model]) -> Callable[[F], F]:
        def add(answer: F) -> F:
            self._dispatch.register(family, answer)
            return answer

        return add

    def __call__(self, model: Any, *args: Any, **options: Any) -> Any:
        return self._dispatch(model, *args, **options)


# Each takes the model first. Arrays of values are (n, m), and of covariances (n, m, m).
model_acvf = Hook("The autocovariance")  # (lags) -> covariances
model_acf = Hook("The autocorrelation")  # (lags) -> correlations
model_pacf = Hook("The partial autocorrelation")  # (lags) -> partial autocorrelations
model_simulate = Hook("simulate")  # (n, rng, noise, start) -> the series as the user gets it
model_residuals = Hook("residuals")  # (data) -> values
model_loglik = Hook("loglik")  # (data) -> a number
model_errors = Hook("The one-step prediction error")  # (data) -> errors, their covariances
model_forecast = Hook("forecast")  # (data, steps, method) -> a Predictive
model_forecast_type = Hook("forecast")  # () -> the subclass of Forecast that shows it
model_density = Hook("The spectrum")  # (omega) -> spectral matrices, whether it is a pseudo one
model_form = Hook("The form")  # () -> what two models must share for a label to mean the same


@model_form.register(Model)
def _same_class_and_labels(model: Model) -> tuple[Any, ...]:
    return type(model), *model.labelled()


@model_residuals.register(Model)
def _prediction_errors(model: Model, data: Any) -> Any:
    return model_errors(model, data)[0]
