"""Install tslab from source in each supported way, and use it from outside the checkout.

    python -m tests.packaging.check_installs [sdist] [git] [editable] [--python PYTHON]

It checks the last commit, in a temporary clone, so a file that was never added is missed here
as it would be by a user. The wheels are checked by .ci/check_wheels.py.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
ROUTES = ("sdist", "git", "editable")


def run(*command, cwd, fails=False):
    """Return what a command printed, or stop with it if the command ends the wrong way."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=cwd, env=env | {"MPLBACKEND": "Agg"}, capture_output=True, text=True
    )
    said = done.stdout + done.stderr
    if bool(done.returncode) != fails:
        sys.exit(f"{said}\nExit status {done.returncode} from: {' '.join(map(str, command))}")
    return said


def requirement(route, clone):
    """Build what the route needs, and return the arguments for pip install."""
    if route == "git":
        return [f"git+{clone.as_uri()}"]
    if route == "editable":
        return ["--editable", clone]
    dist = clone.parent / "dist"
    run(sys.executable, "-m", "build", "--sdist", "--outdir", dist, cwd=clone)
    return list(dist.glob("*.tar.gz"))


def check_route(route, clone):
    venv, elsewhere = clone.parent / "venv", clone.parent / f"using-{route}"
    python, tslab = venv / "bin/python", venv / "bin/tslab"
    elsewhere.mkdir()
    run(python, "-m", "pip", "install", "--no-compile", *requirement(route, clone), cwd=elsewhere)

    home = clone if route == "editable" else venv
    run(python, clone / "tests/packaging/example.py", home, cwd=elsewhere)
    run(tslab, "course", "mine", cwd=elsewhere)
    copied, originals = (
        {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}
        for folder in (elsewhere / "mine", clone / "notebooks")
    )
    assert "00_start_here.ipynb" in copied and copied == originals
    # No extra is installed, so this is what a user without JupyterLab sees.
    assert "pip install jupyter" in run(tslab, "lab", cwd=elsewhere, fails=True)
    if route != "editable":
        said = run(python, "-c", "import tslab", cwd=clone, fails=True)
        assert "start Python in another folder" in said, said

    # The dependencies stay for the next route.
    run(python, "-m", "pip", "uninstall", "--yes", "tslab", cwd=elsewhere)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("routes", nargs="*", help=f"any of {', '.join(ROUTES)}; by default all")
    parser.add_argument("--python", default=sys.executable, help="the Python to install for")
    args = parser.parse_args()
    if unknown := set(args.routes) - set(ROUTES):
        parser.error(f"unknown route {unknown.pop()!r}")

    with tempfile.TemporaryDirectory() as scratch:
        clone = Path(scratch).resolve() / "checkout"
        run("git", "clone", CHECKOUT, clone, cwd=scratch)
        run(args.python, "-m", "venv", "venv", cwd=scratch)
        # The editable install goes last, because it compiles the kernels in the clone.
        for route in sorted(args.routes or ROUTES, key=ROUTES.index):
            start = time.monotonic()
            check_route(route, clone)
            print(f"{route}: installed and ran in {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
