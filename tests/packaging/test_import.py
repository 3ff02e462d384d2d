"""`import tslab` loads no family, so that more families cannot slow it."""

import subprocess
import sys


def loaded(code):
    script = f"import sys, tslab\n{code}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_names_are_imported_on_first_use():
    ours = {name for name in loaded("") if name.startswith("tslab")}
    assert ours == {"tslab", "tslab._kernels", "tslab._version"}
    after_a_fit = loaded("tslab.fit_arima([1, 3, 2, 5, 4, 6], (1, 0, 0)).forecast(2)")
    assert "tslab.arima" in after_a_fit
    assert not after_a_fit & {"tslab.volatility", "sympy", "matplotlib", "ipywidgets", "narwhals"}
