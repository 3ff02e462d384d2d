"""Several breaks, against R's strucchange where R is installed."""

import shutil
import subprocess

import numpy as np

import tslab as ts
from tests.benchmarks.row import Row

# One R serves every round, so that its start is not timed. A series in, its breaks out.
R_SCRIPT = """
suppressMessages(library(strucchange))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  y <- scan(text = line, quiet = TRUE)
  cat(breakpoints(y ~ 1, h = 0.15, breaks = 5)$breakpoints, "\\n")
  flush(stdout())
}
"""


def rows():
    if shutil.which("Rscript") is None:
        return
    x = np.random.default_rng(1).normal(size=1000) + np.repeat([0, 1, -0.5, 0.5], 250)
    command, pipe = ["Rscript", "--vanilla", "-e", R_SCRIPT], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as r:

        def theirs():
            print(*x, file=r.stdin, flush=True)
            return [int(word) for word in r.stdout.readline().split()]

        assert theirs() == ts.find_breaks(x).positions.tolist()
        workload = "Up to five breaks in the mean of 1,000 points"
        yield Row(workload, lambda: ts.find_breaks(x).test, "strucchange", theirs, 100)
