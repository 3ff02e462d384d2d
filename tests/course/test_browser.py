"""JupyterLab in Chromium: run a notebook, move its slider, save it and come back."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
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
PEAK = """import time
import matplotlib.pyplot as plt, tslab as ts
ts.setup_notebook()

@ts.explore(k=ts.Slider(0, 5, 1), figsize=(6, 2))
def peak(ax, k):
    plt.plot([0, k, 1])
    return f"The peak is {k}"
"""
BUSY = """plt.plot([1, 2])
print("Half way", flush=True)
time.sleep(3)
plt.plot([2, 1])
print("Lines:", len(plt.gca().lines))
"""
NOTEBOOKS = {"slow": [SLOW], "saved": [PEAK, "plt.plot([1, 2]);"], "busy": [PEAK, BUSY]}
SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"
HANDLE = ".noUi-handle, .ui-slider-handle"  # of a slider, in ipywidgets 8 and 7

# The address of the picture changes with every frame, so compare what it shows.
PIXELS = """async image => {
    await image.decode().catch(() => image.decode());  // a newer frame cancels the decoding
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


@contextmanager
def serve(browser, home, *command):
    """A server on a free port of this machine, with settings of its own. Gives a page opener."""
    token = secrets.token_hex()
    (home / "course").mkdir()
    for name, sources in NOTEBOOKS.items():
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, home / "course" / f"{name}.ipynb")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = {**os.environ, **{name: str(home / name) for name in folders}, "JUPYTER_TOKEN": token}
    env["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), env["PATH"]])
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        # These two would reach for the internet. The news is fetched only once someone agrees.
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", *command, str(home / "course"), *options]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, env=env, stdout=log, stderr=log)
    try:
        address = _address(server, home)

        def open_notebook(name):
            page = browser.new_page(viewport={"width": 1200, "height": 1000}, device_scale_factor=2)
            page.set_default_timeout(1000 * PATIENCE)
            page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda r: r.abort())
            page.goto(f"{address}lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
            wait_for_kernel(page)
            return page

        yield open_notebook
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with serve(browser, tmp_path_factory.mktemp("lab"), "tslab", "lab") as open_notebook:
        yield open_notebook


@pytest.fixture(scope="module")
def plain_lab(browser, tmp_path_factory):
    with serve(browser, tmp_path_factory.mktemp("plain"), "jupyterlab") as open_notebook:
        yield open_notebook


def _address(server, home):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"http://127\.0\.0\.1:[1-9]\d*/", (home / "log").read_text()):
            return found[0]
        time.sleep(0.2)
    pytest.fail(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


def wait_for_kernel(page):
    page.wait_for_function(f"{SESSION}?.session?.kernel?.status == 'idle'")


def command(page, name):
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => null)", name)


def run_all(page):
    command(page, "notebook:run-all-cells")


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
    drag_to_the_right(page, cell.locator(HANDLE).first, steps=3)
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
    page.locator(HANDLE).evaluate("""handle => {
        const right = {key: "ArrowRight", keyCode: 39};
        for (let i = 0; i < 100; i++)
            handle.dispatchEvent(new KeyboardEvent("keydown", right));
    }""")
    expect(caption).to_contain_text("At 100,")
    assert int(caption.inner_text().split()[3]) <= 5
    page.close()


def press_right(page):
    page.locator(HANDLE).first.press("ArrowRight")


def expect_sharp(picture):
    picture.page.wait_for_function(
        "image => image.clientWidth && image.naturalWidth >= 2 * image.clientWidth",
        arg=picture.element_handle(),
    )


def next_day(page):
    command(page, "docmanager:save")
    page.evaluate(f"{SESSION}.restartKernel().then(() => null)")
    page.reload()
    wait_for_kernel(page)


@pytest.mark.parametrize(("server", "saves"), [("lab", 1), ("plain_lab", 2)])
def test_on_the_next_day_the_last_picture_stands_in_for_the_sliders(request, server, saves):
    page = request.getfixturevalue(server)("saved")
    live, still = page.locator("img.widget-image"), page.locator(".tslab-still")
    run_all(page)
    press_right(page)
    expect(still).to_contain_text("The peak is 2")
    expect(still).to_be_hidden()
    expect_sharp(live)
    expect_sharp(page.locator(".jp-RenderedImage img"))
    last = live.evaluate(PIXELS)
    for _ in range(saves):
        next_day(page)
        expect(still).to_be_visible()
        expect(still).to_contain_text(re.compile("k = 2.*Run All Cells.*The peak is 2"))
        assert still.locator("img").evaluate(PIXELS) == last
        error = page.get_by_text("Error displaying widget")
        expect(error).to_be_attached()
        expect(error).to_be_hidden()
    run_all(page)
    expect(live).to_be_visible()
    expect(still).to_be_hidden()
    expect(page.get_by_text("Jupyter news")).to_have_count(int(server == "plain_lab"))
    page.close()


def test_a_move_leaves_a_running_cell_its_figure(lab):
    page = lab("busy")
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(page.get_by_text("Half way", exact=True)).to_be_visible()
    press_right(page)
    expect(page.locator(".widget-html-content")).to_contain_text("The peak is 2")
    expect(page.get_by_text("Lines: 2")).to_be_visible()
    expect(page.locator(".jp-RenderedImage img")).to_have_count(1)
    page.close()
