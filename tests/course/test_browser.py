"""JupyterLab in Chromium: open the first notebook, run it, and move its slider."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
PATIENCE = 120  # seconds; only a failure waits this long
SLOW = """import time
import tslab as ts
drawn = []

@ts.explore(k=ts.Slider(0, 100, 0))
def slow(ax, k):
    time.sleep(0.2)
    drawn.append(k)
    ax.plot([0, k, 100])
    return f"At {k}, after {len(drawn)} frames"
"""

# The address of the picture changes with every frame, so compare what it shows.
PIXELS = """async image => {
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), {width: 400, height: 200});
    canvas.getContext("2d").drawImage(image, 0, 0, 400, 200);
    return canvas.toDataURL();
}"""


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        if os.environ.get("TSLAB_REQUIRE_BROWSER") == "1":
            pytest.fail("TSLAB_REQUIRE_BROWSER=1, but there is no chromium on the PATH.")
        pytest.skip("There is no chromium on the PATH, so JupyterLab was not tried in a browser.")
    with sync_playwright() as playwright:
        expect.set_options(timeout=1000 * PATIENCE)
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """`tslab lab` on a free port of this machine, with settings of its own. Gives a page opener."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    (home / "course").mkdir()
    slow = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SLOW)])
    slow.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(slow, home / "course" / "slow.ipynb")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = {**os.environ, **{name: str(home / name) for name in folders}, "JUPYTER_TOKEN": token}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        # These three would reach for the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "tslab", "lab", str(home / "course"), *options]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, env=env, stdout=log, stderr=log)
    try:
        address = _address(server, home)

        def open_notebook(name):
            page = browser.new_page(viewport={"width": 1200, "height": 1000})
            page.set_default_timeout(1000 * PATIENCE)
            page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda r: r.abort())
            page.goto(f"{address}lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
            page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
                " == 'idle'"
            )
            return page

        yield open_notebook
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _address(server, home):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"http://127\.0\.0\.1:[1-9]\d*/", (home / "log").read_text()):
            return found[0]
        time.sleep(0.2)
    pytest.fail(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


def run_all(page):
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")


def scroll_to_explorer(page):
    """JupyterLab lays out only the cells in view."""
    page.evaluate("""() => {
        const notebook = window.jupyterapp.shell.currentWidget.content;
        const explores = cell => cell.model.sharedModel.getSource().includes("@ts.explore(");
        return notebook.scrollToItem(notebook.widgets.findIndex(explores), "start");
    }""")


def drag_to_the_right(page, handle, steps):
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + box["height"] / 2, steps=steps)
    page.mouse.up()


def test_a_slider_refits_the_airline_model(lab):
    page = lab("00_start_here")
    scroll_to_explorer(page)
    cell = page.locator(".jp-CodeCell", has_text="@ts.explore(").first
    expect(cell.locator(".jp-RenderedImage img")).to_be_visible()  # stored, before any run
    run_all(page)
    scroll_to_explorer(page)
    picture, caption = cell.locator("img.widget-image"), cell.locator(".widget-html-content")
    expect(caption).to_contain_text("Fitted to 1949–1956")
    before = picture.evaluate(PIXELS)
    drag_to_the_right(page, cell.locator(".noUi-handle").first, steps=3)
    expect(caption).to_contain_text("Fitted to 1949–1959")
    assert picture.evaluate(PIXELS) != before
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    page.close()


def test_a_fast_drag_ends_on_its_last_value_with_no_backlog(lab):
    page = lab("slow")
    run_all(page)
    caption = page.locator(".widget-html-content")
    expect(caption).to_contain_text("At 0,")
    # All 100 moves fall within one turn of the browser, so the machine's speed plays no part.
    page.locator(".noUi-handle").evaluate("""handle => {
        for (let i = 0; i < 100; i++)
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    }""")
    expect(caption).to_contain_text("At 100,")
    assert int(caption.inner_text().split()[3]) <= 5
    page.close()
