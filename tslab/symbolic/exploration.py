"""Everything about one model, in one call."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from tslab import drawing
from tslab.arima.likelihood import require_arima
from tslab.base import verbs
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.series import correlation
from tslab.spectral.density.theory import spectrum
from tslab.symbolic import sheet
from tslab.symbolic.circle import Roots, roots
from tslab.symbolic.models import exactly, is_decimal
from tslab.symbolic.process.model import Process
from tslab.symbolic.process.verbs import limit

_LAGS_SHOWN = 4
_LONGEST = 30  # characters in an exact number that is worth reading in a summary


class Report(sheet.Sheet):
    """The theory of one model, which shows as formulas and draws with `plot`. `report` makes it.

    Attributes
    ----------
    model
        The model or the process.
    acf, pacf
        From lag 0.
    roots
        As from `roots`.
    invertible
        The model with the same autocovariances and no MA root inside the unit circle.
    spectrum, omega
        The two-sided spectral density, and the symbol for its frequency.
    realizations
        Two independent series, as the columns of an array.
    missing
        For each of these that is None, the reason. A nonstationary model has no ACF, for example.
    """

    model: Any
    acf: Any
    pacf: Any
    roots: Roots | None
    invertible: Any
    spectrum: Any
    omega: Any
    realizations: np.ndarray | None
    missing: dict[str, str]

    def __init__(self, model: Any, lags: int, n: int, rng: np.random.Generator) -> None:
        omega, missing = sympy.Symbol("omega", real=True), {}
        bare = model.model if isinstance(model, Process) else model

        def realizations() -> np.ndarray:
            return np.column_stack([verbs.simulate(model, n, rng=rng) for _ in range(2)])

        def density() -> Any:
            if bare.difference_lags:
                raise ModelError("A model with differencing has no spectrum.")
            return spectrum(_settled(model), omega)

        parts: dict[str, Callable[[], Any]] = {
            "acf": lambda: correlation.acf(model, lags),
            "pacf": lambda: correlation.pacf(model, lags),
            "roots": lambda: roots(bare),
            "invertible": lambda: _settled(model).to_invertible(),
            "spectrum": density,
            "realizations": realizations,
        }
        for name, find in parts.items():
            try:
                self.freeze(**{name: find()})
            except ModelError as error:
                self.freeze(**{name: None})
                missing[name] = str(error)
        self.freeze(model=model, omega=omega, missing=missing)

    def rows(self) -> list[sheet.Row]:
        rows: list[sheet.Row] = [("Model", [self.model])]
        rows += self._correlations("acf") + self._correlations("pacf")
        rows += self.roots.rows(_LONGEST) if self.roots else [self._absent("Roots", "roots")]
        if self.invertible is None:
            rows.append(self._absent("Invertible form", "invertible"))
        elif self.roots is None or self.roots.is_invertible is not True:
            long = len(str(self.invertible)) > 200 and not _symbols(self.invertible)
            form = self.invertible.numeric("") if long else self.invertible
            rows.append(("Invertible form", [form]))
        if self.spectrum is None:
            return [*rows, self._absent("Spectral density", "spectrum")]
        return [*rows, ("Spectral density", [sheet.rounded(self.spectrum)])]

    def _absent(self, label: str, name: str) -> sheet.Row:
        return label, [f"none. {self.missing[name].split('. ')[0].rstrip('.')}."]

    def _correlations(self, name: str) -> list[sheet.Row]:
        if (values := getattr(self, name)) is None:
            return [self._absent(name.upper(), name)]
        values = arithmetic.convert(arithmetic.as_array(values)[1 : _LAGS_SHOWN + 1], "symbolic")
        if arithmetic.free_symbols(values):
            return [(f"{name.upper()}, lag {k}", sheet.shown(v)) for k, v in enumerate(values, 1)]
        parts = [part for value in values for part in (sheet.shown(value, _LONGEST)[0], ",  ")]
        return [(f"{name.upper()} from lag 1", [*parts, "…"])]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the ACF, the PACF, the roots, the spectral density and the two realisations.

        Returns a (3, 2) array of axes. A panel whose subject does not exist says so.
        """
        if symbols := _symbols(self.model):
            names = ", ".join(sorted(map(str, symbols)))
            raise ModelError(f"A picture needs numbers. Give values to {names} with subs.")
        panels = drawing.grid(ax, 3, 2)
        acf, pacf, plane, density, *paths = panels.flat
        for panel, name, first in ((acf, "acf", 0), (pacf, "pacf", 1)):
            if self._has(name, panel):
                values = arithmetic.convert(arithmetic.as_array(getattr(self, name)), "float")
                drawing.correlogram(panel, np.arange(first, len(values)), values[first:])
            drawing.label(panel, y=name.upper())
        if self._has("roots", plane):
            self._draw_roots(plane)
        if self._has("spectrum", density):
            omega = np.linspace(0, np.pi, 301)
            drawing.line(density, omega, spectrum(_settled(self.model), omega))
            density.set_xticks(omega[::150], ["0", "π/2", "π"])
            density.set_ylim(bottom=0)
        drawing.label(density, x="frequency ω", y="spectral density")
        for j, panel in enumerate(paths):
            if self._has("realizations", panel) and self.realizations is not None:
                times = drawing.time_axis(panel, range(len(self.realizations)))
                drawing.line(panel, times, self.realizations[:, j])
            drawing.label(panel, y=f"realisation {j + 1}")
        return panels

    def _has(self, name: str, ax: Any) -> bool:
        """Whether this part exists. If not, its panel is marked "none"."""
        if name in self.missing:
            ax.set(xticks=[], yticks=[])
            ax.text(0.5, 0.5, "none", ha="center", color=drawing.GREY, transform=ax.transAxes)
        return name not in self.missing

    def _draw_roots(self, ax: Any) -> None:
        assert self.roots is not None
        ar, ma = (
            np.array(
                [complex(arithmetic.approximate(found[i])) for i in range(found.shape[0])], complex
            )
            for found in (self.roots.ar, self.roots.ma)
        )
        drawing.root_plane(ax, ar, ma)
        drawing.label(ax, x="roots, real part", y="imaginary part")


def report(model: Any, lags: int | None = None, *, n: int = 100, rng: Any = None) -> Report:
    """The equation, correlations, roots, invertible form, spectral density and two realisations.

    Parameters
    ----------
    model
        A scalar model, or a `Process`, whose realisations then use its own errors.
    lags
        The last lag of the correlations: by default 12, or 2 if the model has symbols.
    n, rng
        The length of the realisations, and their seed.

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.symbolic.report(ts.MA([sympy.Integer(2)]), rng=1)
    Model             X[t] = Z[t] + 2 Z[t-1],  sigma2 = 1
    ACF from lag 1    2/5,  0,  0,  0,  …
    PACF from lag 1   2/5,  -4/21,  8/85,  -16/341,  …
    MA roots          -1/2 ≈ -0.5, inside the unit circle
    Stationary        yes
    Invertible        no: 1 MA root inside the circle
    Invertible form   X[t] = Z[t] + (1/2)Z[t-1],  sigma2 = 4
    Spectral density  (4*cos(omega) + 5)/(2*pi)
    """
    if not isinstance(model, Process):
        if require_arima(model, "report").dimension > 1:
            raise ModelError(f"report is for one series, but the model has {model.dimension}.")
        model = model if is_decimal(model) else exactly(model, "report")
    if lags is None:
        lags = 2 if _symbols(model) else 12
    lags, n = checks.count(lags, "lags", least=1), checks.count(n, "n", least=1)
    return Report(model, lags, n, checks.generator(rng))


def _settled(model: Any) -> Any:
    """The model itself, or the one that a process tends to."""
    return limit(model) if isinstance(model, Process) else model


def _symbols(model: Any) -> set[Any]:
    if isinstance(model, Process):
        return model.symbols()
    return arithmetic.free_symbols(*model.arrays.values())
