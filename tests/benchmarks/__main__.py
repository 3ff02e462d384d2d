"""Time tslab beside its peers, and write the table in docs/speed.md.

With words as arguments, run only the rows whose file or workload has one, and write nothing.
"""

import importlib
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

from tests.benchmarks.row import Row, race

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "speed.md"
PACKAGES = ("numpy", "scipy", "statsmodels", "rustima", "arch", "scivol", "statsforecast")
RACES = "| Workload | tslab | Peer | Ratio | Target | Gain in ln L |\n|---|--:|--:|--:|--:|--:|"
FIGURES = "| Measurement | Result | Target |\n|---|---|---|"


def milliseconds(seconds):
    return f"{float(f'{1000 * seconds:.3g}'):,g} ms"


def run(row):
    """The row's cells, and whether it meets its target."""
    if not isinstance(row, Row):
        result, met = row.measure()
        return [row.workload, result, row.target + " (missed)" * (not met)], met
    (ours, theirs), results = race(row)
    gain = results[0] - results[1] if all(isinstance(r, float) for r in results) else None
    met = theirs / ours >= row.target and (gain is None or gain > -1e-3)
    return [
        row.workload,
        milliseconds(ours),
        f"{row.peer} {milliseconds(theirs)}",
        f"{theirs / ours:.1f}×",
        f"{row.target:g}×" + " (missed)" * (not met),
        "" if gain is None else f"{round(gain, 3) + 0:.3f}",
    ], met


def main(words):
    tables, missed = {True: [RACES], False: [FIGURES]}, 0
    for path in sorted(Path(__file__).parent.rglob("rows_*.py"), key=lambda path: path.name):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for row in importlib.import_module(module).rows():
            if words and not any(w.lower() in f"{path.stem} {row.workload}".lower() for w in words):
                continue
            with threadpool_limits(1):
                cells, met = run(row)
            missed += not met
            tables[isinstance(row, Row)].append(f"| {' | '.join(cells)} |")
            print(tables[isinstance(row, Row)][-1], flush=True)
    if not words:
        versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
        setting = f"Python {platform.python_version()} on {platform.machine()}; {versions}."
        body = "\n\n".join([*("\n".join(table) for table in tables.values()), setting])
        marked = r"(?s)(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)"
        PAGE.write_text(re.sub(marked, lambda _: f"{body}\n", PAGE.read_text("utf-8")), "utf-8")
    return f"{missed} missed their targets." if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
