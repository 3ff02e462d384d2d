import json
import shutil
from contextlib import contextmanager

import pytest

from tests.site.host import ROOM, SITE, serve
from tests.site.runtime import pyodide_for_tests

PATIENCE = 600  # seconds; only a failure waits this long
MEASURED = pytest.StashKey[list]()


@pytest.fixture(scope="session")
def playwright():
    from playwright.sync_api import expect, sync_playwright

    with sync_playwright() as started:
        expect.set_options(timeout=200_000)
        yield started


@pytest.fixture(scope="session")
def open_browser(playwright, tmp_path_factory):
    """Chromium with a new profile. It can reach no host but the tests' own."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.exit("The site's tests need chromium on the PATH: apt install chromium", 2)
    only_here = f"--host-resolver-rules=MAP {ROOM} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"

    @contextmanager
    def launch(**options):
        profile = tmp_path_factory.mktemp("profile")
        options = {"viewport": {"width": 1280, "height": 900}, **options}
        with playwright.chromium.launch_persistent_context(
            profile, executable_path=chromium, args=[only_here, "--no-proxy-server"], **options
        ) as browser:
            browser.set_default_timeout(1000 * PATIENCE)
            yield browser
        shutil.rmtree(profile, ignore_errors=True)

    return launch


@pytest.fixture(scope="session")
def browser(open_browser):
    with open_browser() as opened:
        yield opened


@pytest.fixture
def page(browser):
    with browser.new_page() as opened:
        yield opened


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        pytest.exit("There is no site to test: run `make site`.", 2)
    with serve(SITE, "/~lecturer/stats%20301/") as host:
        yield host


@pytest.fixture(scope="session")
def pyodide_folder():
    own = SITE / "run" / "pyodide"
    return own if own.is_dir() else pyodide_for_tests(SITE.with_name("pyodide-for-tests"))


@pytest.fixture(scope="session")
def makers(site, pyodide_folder):
    """Another origin, in the place of Pyodide's makers. The site is told its address."""
    with serve(pyodide_folder, "/pyodide/full/") as host:
        plan = json.loads((SITE / "run/python/plan.json").read_text())
        if plan["pyodide"].startswith("https:"):
            plan["pyodide"] = host.address
        site.replaced["run/python/plan.json"] = json.dumps(plan).encode()
        yield host


@pytest.fixture
def report(request):
    """Add a line to the figures that are printed at the end. No test fails on a time."""
    return request.config.stash.setdefault(MEASURED, []).append


def pytest_terminal_summary(terminalreporter, config):
    for line in config.stash.get(MEASURED, []):
        terminalreporter.write_line(line)
