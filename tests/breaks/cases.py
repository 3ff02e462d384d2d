"""The regressions of reference.R, and R's results for them."""

import json
from pathlib import Path

import numpy as np

import tslab as ts

R = json.loads(Path(__file__).with_name("reference.json").read_text())
_LYNX = np.log10(ts.datasets.load("lynx").to_numpy(float))
CASES = {
    "nile": (ts.datasets.load("nile").to_numpy(float), None),
    "lynx": (_LYNX[2:], np.column_stack([_LYNX[1:-1], _LYNX[:-2]])),
    "airline": (np.log(ts.datasets.load("airline").to_numpy(float)), np.arange(1.0, 145)),
}
