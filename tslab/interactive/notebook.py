"""Display settings for a notebook, which the user asks for in its first cell."""

import inspect
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.errors import TslabWarning
from tslab.drawing import style
from tslab.interactive import captions, cells

_NOISE = 1e-13  # beside an array's largest entry, anything smaller is rounding error
_format_other_warnings = warnings.formatwarning


def setup_notebook(*, digits: int = 4) -> None:
    """Show numbers briefly, and give every Matplotlib figure tslab's look.

    Floats, arrays and pandas objects show `digits` significant digits, but every digit before
    the point, and no negative zero; in an array, an entry below 1e-13 of the largest shows as 0.
    The labels of an index keep `digits` decimals. Only the display changes, never a value.
    Figures are sharp on a high-density screen. A cell that ends in a plot shows the figure without
    `<Axes: ...>` above it, and tslab's warnings come without a file name.

    This is the one function in tslab that changes global settings: those of NumPy, pandas,
    Matplotlib and IPython, until the kernel restarts.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.setup_notebook()  # doctest: +SKIP
    """
    import matplotlib

    digits = checks.count(digits, "digits", least=1, most=17)
    number = partial(_number, digits=digits)
    np.set_printoptions(formatter={"float_kind": number, "complex_kind": number}, linewidth=88)
    pd.set_option("display.float_format", partial(_in_table, digits=digits))
    matplotlib.rcParams.update(style.settings())
    matplotlib.rcParams["figure.figsize"] = style.figure_size(1, 1)
    warnings.formatwarning = _format_warning
    if (shell := cells.shell()) is not None:
        _teach(shell.display_formatter, digits)
        _sharpen_figures(shell)


def _sharpen_figures(shell: Any) -> None:
    from matplotlib_inline.config import InlineBackend

    inline = InlineBackend.instance(parent=shell)
    if inline.figure_formats == {"png"}:  # anything else is the user's choice
        inline.figure_formats = {"retina"}


def _teach(formatters: Any, digits: int) -> None:
    from matplotlib import axes, collections, legend, lines, patches, text

    plain = formatters.formatters["text/plain"]
    for kind in (float, complex, np.float32, np.float64, np.complex128):
        plain.for_type(kind, lambda value, printer, cycle: printer.text(_number(value, digits)))
    for scalar in (np.int32, np.int64, np.bool_):
        plain.for_type(scalar, lambda value, printer, cycle: printer.text(str(value)))
    plain.for_type(np.ndarray, partial(_print_array, digits=digits))
    drawn = axes.Axes, collections.Collection, legend.Legend, lines.Line2D, patches.Patch, text.Text
    for artist in drawn:
        formatters.ipython_display_formatter.for_type(artist, lambda artist: None)


def _number(value: Any, digits: int) -> str:
    if not isinstance(value, complex | np.complexfloating):
        return captions.number(float(value), digits)
    z = complex(value)
    real, imag = (0.0 if abs(x) < _NOISE * abs(z) else x for x in (z.real, z.imag))
    return f"{_number(real, digits)}{'-' if imag < 0 else '+'}{_number(abs(imag), digits)}j"


def _in_table(value: Any, digits: int) -> str:
    """Values may be rounded, but labels such as 1949.083 and 1949.167 must stay apart."""
    if _is_for_an_index() and 1 <= abs(value) < 1e15:
        digits = min(17, digits + len(str(int(abs(value)))))
    return _number(value, digits)


def _is_for_an_index() -> bool:
    """pandas has one format for values and labels, so only the caller tells them apart."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        module = frame.f_globals.get("__name__", "")
        if module.startswith("pandas.core.indexes."):
            return True
        if not module.startswith(("pandas.", __name__)):
            break
    return False


def _print_array(array: np.ndarray, printer: Any, cycle: bool, *, digits: int) -> None:
    text = _array(array, digits) if type(array) is np.ndarray else repr(array)
    for i, line in enumerate(text.splitlines()):
        if i:
            printer.break_()
        printer.text(line)


def _array(array: np.ndarray, digits: int) -> str:
    if array.dtype.kind not in "fc" or array.size == 0:
        return repr(array)
    floor = _NOISE * np.abs(array[np.isfinite(array)]).max(initial=0)
    widths = [0]

    def entry(value: Any, width: int = 0) -> str:
        text = _number(0 * value if abs(value) < floor else value, digits)
        widths.append(len(text))
        return text.rjust(width)

    def whole(width: int) -> str:
        with np.printoptions(formatter={"all": partial(entry, width=width)}):
            return repr(array)

    text = whole(0)
    # A second pass lines up the columns, now that the widest entry is known.
    return whole(max(widths)) if array.ndim > 1 or "\n" in text else text


def _format_warning(
    message: Any, category: type[Warning], filename: str, lineno: int, line: str | None = None
) -> str:
    if issubclass(category, TslabWarning):
        return f"{category.__name__}: {message}\n"
    return _format_other_warnings(message, category, filename, lineno, line)
