"""What a linear filter does to a wave of each frequency."""

from typing import Any

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.spectral import fourier


def transfer_function(
    weights: Any, omega: Any, *, align: str = "center", feedback: Any = ()
) -> Any:
    """The complex factor by which a filter multiplies the wave e^{iωt}.

    For yₜ = Σⱼ cⱼ xₜ₊ₐ₋ⱼ + Σₖ bₖ yₜ₋ₖ it is H(ω) = e^{iaω} Σ cⱼ e^{−ijω} / (1 − Σ bₖ e^{−ikω}),
    and the filter multiplies a spectrum by |H|². With matrices, f becomes H f H*.

    Parameters
    ----------
    weights, align
        c₀, c₁, ... and the shift a, as in `linear_filter`: the first weight is for the newest
        value, and `"right"` means a = 0. Numbers, symbols, or m×m matrices of numbers.
    omega
        Radians: a number, a list of them, or a SymPy symbol for a formula.
    feedback
        b₁, b₂, ... of a recursive filter. Exponential smoothing has c = [α] and b = [1 − α].

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.transfer_function([1, -1], sympy.Symbol("omega"), align="right")
    I*sin(omega) - cos(omega) + 1
    """
    c, b, omega, ahead = _read(weights, omega, align, feedback)
    if c.dtype == float:
        return arithmetic.publish(np.asarray(_values(c, b, omega, ahead)))
    import sympy

    w = sympy.Dummy("omega", real=True)
    top, bottom = (fourier.wave_formula(enumerate(p, -a), w) for p, a in ((c, ahead), (b, 0)))
    return fourier.at_each(top / bottom, w, omega)


def filter_gain(weights: Any, omega: Any, *, align: str = "center", feedback: Any = ()) -> Any:
    """|H(ω)|, the factor on a wave's amplitude. Its square is the power transfer function.

    The arguments are those of `transfer_function`.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> ts.filter_gain([0.25, 0.5, 0.25], [0, np.pi / 2, np.pi]).round(10).tolist()
    [1.0, 0.5, 0.0]
    """
    c, b, omega, ahead = _read(weights, omega, align, feedback)
    if c.dtype == float:
        return arithmetic.publish(np.asarray(np.abs(_values(c, b, omega, ahead))))
    import sympy

    w = sympy.Dummy("omega", real=True)
    power = fourier.power_formula(c, w) / fourier.power_formula(b, w)
    return fourier.at_each(sympy.sqrt(power), w, omega)


def filter_phase(weights: Any, omega: Any, *, align: str = "center", feedback: Any = ()) -> Any:
    """arg H(ω), from −π to π. A delay of d steps has −dω, as in `Spectrum.phase`.

    A symmetric, centred filter has 0, or π where it turns a wave over. A wave that the filter
    removes has no phase, and gets NaN. The arguments are those of `transfer_function`.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.filter_phase([0, 0, 1], 0.5, align="right"), 10)
    -1.0
    """
    c, b, omega, ahead = _read(weights, omega, align, feedback)
    if c.dtype == float:
        H, rounding = _values(c, b, omega, ahead), 1e-13 * np.abs(c).sum()
        # Without this, rounding would choose between π and −π.
        phase = np.arctan2(np.where(np.abs(H.imag) > rounding, H.imag, 0), H.real)
        return arithmetic.publish(np.where((np.abs(H) > rounding) & np.isfinite(H), phase, np.nan))
    import sympy

    w = sympy.Dummy("omega", real=True)
    # H times the positive |denominator|² has the same angle, and is a plain sum of waves.
    terms = [(j - ahead - i, cj * bi) for j, cj in enumerate(c) for i, bi in enumerate(b)]
    real = sympy.Add(*(value * sympy.cos(k * w) for k, value in terms))
    imaginary = sympy.Add(*(-value * sympy.sin(k * w) for k, value in terms))
    return fourier.at_each(sympy.atan2(imaginary, real, evaluate=False), w, omega)


def _values(c: np.ndarray, b: np.ndarray, omega: np.ndarray, ahead: int) -> np.ndarray:
    top, bottom = fourier.fourier_sum(c, omega, -ahead), fourier.fourier_sum(b, omega)
    if c.ndim == 1:
        with np.errstate(divide="ignore", invalid="ignore"):
            return top / bottom
    try:
        return np.linalg.solve(bottom, top)
    except np.linalg.LinAlgError:
        raise ModelError("feedback has a unit root at one of these frequencies.") from None


def _read(
    weights: Any, omega: Any, align: str, feedback: Any
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The two polynomials from lag 0 in one arithmetic, the frequencies, and the shift."""
    omega = fourier.read_omega(omega)
    c, b = _coefficients(weights, "weights"), _coefficients(feedback, "feedback")
    if len(c) == 0:
        raise ModelError("weights is empty. A filter needs at least one.")
    if len(b) and b.shape[1:] != c.shape[1:]:
        raise ModelError("weights and feedback must both hold numbers, or matrices of one size.")
    centred = checks.choice(align, "align", ("center", "right")) == "center"
    formula = omega.dtype == object or bool(arithmetic.free_symbols(c, b))
    if formula and c.ndim > 1:
        raise ModelError("A filter of matrices needs numbers, in its weights and in omega.")
    if formula:
        checks.count(len(c) * (len(b) + 1), "The size of this formula", most=checks.MAX_EXACT_TERMS)
    one = np.ones(1) if c.ndim == 1 else np.eye(c.shape[1])[None]
    b = np.concatenate([one, -b.reshape(-1, *c.shape[1:])])
    kind: arithmetic.Kind = "symbolic" if formula else "float"
    c, b = arithmetic.convert(c, kind), arithmetic.convert(b, kind)
    if not formula and len(b) > 1:
        _require_stable(b)
    return c, b, omega, len(c) // 2 * centred


def _coefficients(given: Any, name: str) -> np.ndarray:
    try:
        values = arithmetic.as_array(given)
    except ValueError:
        values = np.empty(())
    shaped = values.ndim == 1 or (values.ndim == 3 and values.shape[1] == values.shape[2] > 0)
    if values.dtype.kind in "fiu":
        valid = bool(np.isfinite(values).all())
    else:
        valid = all(arithmetic.is_finite_entry(value) for value in values.flat)
    if not shaped or not valid:
        raise ModelError(
            f"{name} must be a list of finite numbers, symbols or square matrices, "
            f"not {given!r:.60}."
        )
    return values if values.dtype == object else values.astype(float)


def _require_stable(b: np.ndarray) -> None:
    m = b[0].size if b.ndim == 1 else b.shape[1]
    checks.count((len(b) - 1) * m, "The length of feedback", most=checks.MAX_ORDER)
    c = b[1:].reshape(-1, m, m)
    # Roots on the circle are allowed: a running sum has a response away from frequency zero.
    if not polynomials.is_stable(c) and np.abs(polynomials.reciprocal_roots(c)).max() > 1.0001:
        raise ModelError(
            "With this feedback the filter's output explodes, so it has no frequency response. "
            "The roots of 1 − Σ bᵢzⁱ must not lie inside the unit circle."
        )
