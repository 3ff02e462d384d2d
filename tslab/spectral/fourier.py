"""Frequencies, and the sums Σ cₖ e^{−ikω} from which every spectrum is made."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic

MAX_FREQUENCIES = 10_000_000
MAX_TERMS = 1_000_000_000  # frequencies times lags, where the FFT cannot be used
DUST = 1e-20  # below this share of the largest, a density is rounding error round a zero
_CHUNK = 2**18  # complex exponentials held at once


def read_omega(omega: Any, *, symbols: bool = True) -> np.ndarray:
    """One frequency or a list of them: floats, or SymPy expressions if any is one."""
    wanted = f"a number{', a SymPy symbol' * symbols} or a list of them, in radians"
    if isinstance(omega, range):
        checks.count(len(omega), "The number of frequencies", most=MAX_FREQUENCIES)
    try:
        values = arithmetic.as_array(omega)
    except ValueError:
        raise ModelError(f"omega must be {wanted}.") from None
    checks.count(values.size, "The number of frequencies", most=MAX_FREQUENCIES)
    if values.dtype == object:
        valid = all(arithmetic.is_finite_entry(value) for value in values.flat)
    else:
        valid = values.dtype.kind in "fiu" and bool(np.isfinite(values).all())
    if not valid or values.ndim > 1 or (not symbols and arithmetic.free_symbols(values)):
        raise ModelError(f"omega must be {wanted}, not {omega!r:.60}.")
    if symbols and arithmetic.is_symbolic(values):
        checks.count(values.size, "The number of frequencies", most=checks.MAX_EXACT_TERMS)
        return arithmetic.convert(values, "symbolic")
    return arithmetic.convert(values, "float")


def fourier_sum(c: np.ndarray, omega: np.ndarray, first: float = 0) -> np.ndarray:
    """Σ cₖ e^{−i(first + k)ω} at each ω. The c may be numbers, vectors or matrices."""
    if omega.size * len(c) > MAX_TERMS:
        raise ModelError(
            f"{omega.size:,} frequencies times {len(c):,} terms is over the limit of "
            f"{MAX_TERMS:,}. Ask for fewer frequencies, or use periodogram."
        )
    flat, lags, terms = omega.ravel(), first + np.arange(len(c)), c.reshape(len(c), -1)
    sums = np.empty((len(flat), terms.shape[1]), dtype=complex)
    rows = max(1, _CHUNK // len(c))
    for at in range(0, len(flat), rows):
        sums[at : at + rows] = np.exp(-1j * np.outer(flat[at : at + rows], lags)) @ terms
    return sums.reshape(omega.shape + c.shape[1:])


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """The conjugate transpose of each matrix."""
    return matrices.conj().swapaxes(-1, -2)


def hermitian(matrices: np.ndarray) -> np.ndarray:
    """Spectral matrices without the rounding that leaves their diagonals complex."""
    return (matrices + adjoint(matrices)) / 2


def wave_formula(terms: Iterable[tuple[Any, Any]], omega: Any) -> Any:
    """Σ c e^{−ikω} over the pairs (k, c), written with cosines and sines."""
    import sympy

    even: dict[Any, Any] = {}
    odd: dict[Any, Any] = {}
    for k, c in terms:
        even[abs(k)] = even.get(abs(k), 0) + c
        odd[abs(k)] = odd.get(abs(k), 0) + sympy.sign(k) * c
    cosines = (sympy.expand(c) * sympy.cos(k * omega) for k, c in even.items())
    sines = (-sympy.I * sympy.expand(c) * sympy.sin(k * omega) for k, c in odd.items())
    return sympy.Add(*cosines, *sines)


def power_formula(c: Any, omega: Any) -> Any:
    """|Σ cₖ e^{−ikω}|² for real c, as a sum of cosines."""
    nonzero = [(k, value) for k, value in enumerate(c) if value != 0]
    checks.count(len(nonzero), "The number of coefficients in a formula", most=60)
    return wave_formula(((j - k, a * b) for j, a in nonzero for k, b in nonzero), omega)


def at_each(formula: Any, symbol: Any, omega: np.ndarray) -> Any:
    """A formula in the symbol, or a matrix of them, at one frequency or at each of a list."""
    import sympy

    checks.count(omega.size, "The number of formulas", most=checks.MAX_EXACT_TERMS)
    values = [formula.xreplace({symbol: w}) for w in arithmetic.convert(omega, "symbolic").flat]
    return values[0] if omega.ndim == 0 else sympy.Array(values)


def publish(values: np.ndarray) -> Any:
    """Spectral matrices as the user gets them: real numbers, if there is one series."""
    return arithmetic.publish(values[..., 0, 0].real.copy() if values.shape[-1] == 1 else values)
