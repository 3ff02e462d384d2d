"""`make site`: the course to read, the course to run and the wheels, in build/site."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from docs.site import downloads, drawn, lite, wasm
from docs.site.files import CACHE, ROOT, chapters


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.site", description=__doc__)
    parser.add_argument("--pyodide", type=Path, help="a folder of Pyodide, to copy into the site")
    parser.add_argument("--wheels", type=Path, default=ROOT / "dist", help="where the wheels are")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many cores to use")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    # Whatever can be missing is looked for before the slow steps.
    runtime = lite.pyodide_files(options.pyodide.expanduser()) if options.pyodide else None
    wheels = downloads.wheels(options.wheels.expanduser())
    wasm.install_tools()
    wasm.kernels(options.jobs)
    drawn.draw_all(options.jobs)

    # The last site stays whole until this one is.
    new, site = CACHE / "unfinished", ROOT / "build" / "site"
    shutil.rmtree(new, ignore_errors=True)
    (new / "wheels").mkdir(parents=True)
    for wheel in wheels:
        shutil.copy(wheel, new / "wheels")
    for chapter in chapters():
        pictures_only = shutil.ignore_patterns("*.json")
        shutil.copytree(drawn.folder(chapter), new / "frames" / chapter.stem, ignore=pictures_only)
    shutil.copytree(ROOT / "notebooks", new / "notebooks", ignore=shutil.ignore_patterns(".*"))
    lite.build(new / "run", options.jobs)
    if runtime:
        lite.bring_pyodide(new / "run", runtime)
    _write_pages(new)
    shutil.rmtree(site, ignore_errors=True)
    new.rename(site)
    sizes = [path.stat().st_size for path in site.rglob("*") if path.is_file()]
    print(f"build/site is ready to upload: {len(sizes):,} files, {sum(sizes) / 1e6:.0f} MB.")
    print("To look at it: python3 -m http.server --bind 127.0.0.1 --directory build/site")


def _write_pages(site: Path) -> None:
    print("Writing the pages", flush=True)
    options = ["--quiet", "--fail-on-warning", "--conf-dir=docs", "--define=whole_site=1"]
    command = [sys.executable, "-m", "sphinx", *options, ".", str(site)]
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit("The site was not built, because of what Sphinx says above.")
    shutil.rmtree(site / ".doctrees")
    (site / ".nojekyll").touch()  # or GitHub Pages would leave out _static and _images


if __name__ == "__main__":
    main()
