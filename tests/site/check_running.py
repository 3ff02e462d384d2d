"""The course to run, in JupyterLite."""

import json
import re
import shutil
import time

import nbformat
import pytest
from playwright.sync_api import expect

from docs.site import lite
from tests.course.hidden import NOTEBOOKS
from tests.site.host import ROOM, SITE, serve
from tests.site.lab import NOTEBOOK, Lab

FIRST = "00_start_here.ipynb"
WIDGET = "application/vnd.jupyter.widget-view+json"
EVERY_KIND = """import tslab as ts

@ts.explore(
    whole=ts.Slider(1, 9, 2),
    real=ts.Slider(0.0, 1.0, 0.5, step=0.25),
    log=ts.Slider(1, 1000, 10, log=True, step=1),
    listed=[5, 50, 500],
    menu=["AR", "MA"],
)
def kinds(ax, whole, real, log, listed, menu):
    ax.plot(ts.acf(ts.MA([real] * whole), 10))
    return f"{whole} {real} {log} {listed} {menu}"
"""
TSLAB_FILES = "import sys; print([m for name, m in sys.modules.items() if 'tslab.' in name])"
MOVE_EVERY_SLIDER = """
import gc as _gc, tslab as _ts
for _explorer in [each for each in _gc.get_objects() if type(each) is _ts.Explorer]:
    for _name, _widget in _explorer.sliders.items():
        if hasattr(_widget, "options"):
            _explorer.set(**{_name: _widget.options[-1][1]})
        else:
            _widget.value = _widget.max
            _explorer.set()
        _explorer.reset()
"""
CALENDARS = """
import numpy as np, pandas as pd, tslab as ts
for step in ["YS", "QS", "ME", "SMS", "W", "D", "B", "bh", "h", "15min"]:
    dates = pd.DatetimeIndex(list(pd.date_range("2021-03-01", periods=60, freq=step)))
    fit = ts.fit_arima(pd.Series(np.random.default_rng(0).normal(size=60), dates), (1, 0, 0))
    print(fit.forecast(3).mean.index[-1])
"""


@pytest.fixture
def sales(tmp_path):
    """Written as a spreadsheet in Zürich would write it, and not in UTF-8."""
    rows = [f"01.{1 + i % 12:02}.{2020 + i // 12};{i},5" for i in range(36)]
    (tmp_path / "sales.csv").write_text("\n".join(["Monat;Zürich", *rows]), encoding="cp1252")
    return tmp_path / "sales.csv"


READ_SALES = """import tslab as ts
x = ts.read_series("sales.csv", dayfirst=True)
print(x.name, len(x), x.sum())
"""


def test_the_button_leads_to_a_live_slider(site, makers, open_browser, report):
    with open_browser() as browser:
        for visit in ("first", "second"):
            page = browser.new_page()
            page.goto(f"{site.address}notebooks/00_start_here.html")
            for host in (site, makers):
                host.served.clear()
            began = time.perf_counter()
            page.get_by_role("link", name="Run in your browser").click()
            lab = Lab(page)
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
            cell = lab.scroll_to("def refit(")
            cell.locator(".noUi-handle").first.click()  # at first, focus goes to the whole cell
            cell.locator(".noUi-handle").first.press("ArrowRight")
            expect(cell.locator(".widget-html-content")).to_contain_text("Fitted to 1949–1957")
            seconds = time.perf_counter() - began
            raw, sent = map(sum, zip(site.megabytes(), makers.megabytes(), strict=True))
            report(
                f"Running, {visit} visit: a live slider moves after {seconds:.1f} s "
                f"and {sent:.1f} MB ({raw:.1f} raw)"
            )
            assert sent < (55 if visit == "first" else 1)
            assert not [name for name, *_ in site.served if "sympy" in name]
            assert "wasm32-emscripten.so" in lab.python(TSLAB_FILES)
            page.wait_for_timeout(4000)  # for the bytecode to be saved
            page.close()


def test_a_live_slider_of_each_kind_moves(site, makers, page, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(EVERY_KIND)])
    notebook.metadata = nbformat.read(NOTEBOOKS / FIRST, as_version=4).metadata
    nbformat.write(notebook, tmp_path / "000_kinds.ipynb")
    Lab.open(page, site.address, FIRST).upload(tmp_path / "000_kinds.ipynb")
    Lab.open(page, site.address, "000_kinds.ipynb").run_all()
    caption = page.locator(".widget-html-content:visible")
    expect(caption).to_have_text("2 0.5 10 5 AR")
    for handle in page.locator(".noUi-handle:visible").all():
        handle.press("ArrowRight")
    page.locator(".widget-dropdown select:visible").select_option("MA")
    expect(caption).to_have_text("3 0.75 100 50 MA")


def test_a_student_keeps_edits_uploads_data_and_downloads_the_notebook(
    site, makers, open_browser, sales
):
    with open_browser() as browser:
        page = browser.new_page()
        lab = Lab.open(page, site.address, FIRST)
        lab.scroll_to("ts.setup_notebook()").locator(".cm-content").click()
        page.keyboard.press("Control+End")
        page.keyboard.type("  # my own note")
        page.wait_for_function(f"!{NOTEBOOK}.model.dirty")  # with no word from the student
        page.reload()
        lab.wait_for_notebook()
        assert "# my own note" in json.dumps(lab.cells())

        lab.upload(sales)
        assert lab.python(READ_SALES) == "Zürich 36 648.0"

        page.get_by_role("menuitem", name="File", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("menuitem", name="Download", exact=True).click()
        assert download.value.suggested_filename == FIRST
        kept = nbformat.reads(download.value.path().read_text(encoding="utf-8"), as_version=4)
        assert any("# my own note" in cell.source for cell in kept.cells)


def test_what_a_browser_cannot_do_falls_back_or_says_why(site, makers, page):
    lab = Lab.open(page, site.address, FIRST)
    study = "ts.monte_carlo(ts.AR([0.5]), lambda x: ts.yule_walker(x, 1), 50, 20, rng=1, {})"
    said = lab.python(f"import tslab as ts; several = {study.format('n_jobs=2, progress=True')}")
    assert "TslabWarning" in said and "one process" in said and said.count("Warning:") == 1
    assert lab.python(f"print(str(several) == str({study.format('progress=False')}))") == "True"
    workbook = (
        "open('/tmp/a.xlsx', 'wb').write(b'PK\\3\\4' + bytes(99)); ts.read_series('/tmp/a.xlsx')"
    )
    assert "CSV" in lab.python(workbook).splitlines()[-1]
    assert lab.python("ts.plot.acf(ts.AR([0.5])).figure.savefig('/tmp/a.pdf')") == ""
    assert lab.python("print(open('/tmp/a.pdf', 'rb').read(4))") == "b'%PDF'"


def test_dates_survive_the_browsers_32_bit_integers(site, makers, page, capsys):
    exec(CALENDARS, {})
    here = capsys.readouterr().out.strip()
    assert Lab.open(page, site.address, FIRST).python(CALENDARS) == here


def test_a_room_with_no_internet_and_no_https(pyodide_folder, open_browser, sales, tmp_path):
    folder = tmp_path / "site"
    shutil.copytree(SITE / "run", folder / "run", ignore=shutil.ignore_patterns("pyodide"))
    lite.bring_pyodide(folder / "run", lite.pyodide_files(pyodide_folder))
    with serve(folder, "/") as host, open_browser() as browser:
        page = browser.new_page()
        lab = Lab.open(page, host.address.replace("127.0.0.1", ROOM), FIRST)
        assert not page.evaluate("isSecureContext")
        lab.upload(sales)
        assert lab.python(READ_SALES) == "Zürich 36 648.0"
        assert lab.python("import sympy; print(sympy.sqrt(8))") == "2*sqrt(2)"
    shutil.rmtree(folder)


def test_a_student_is_told_when_python_cannot_be_fetched(open_browser):
    with serve(SITE, "/") as host, open_browser() as browser:
        plan = json.loads((SITE / "run/python/plan.json").read_text())
        host.replaced["run/python/plan.json"] = json.dumps(plan | {"pyodide": "gone/"}).encode()
        page = browser.new_page()
        Lab.open(page, host.address, FIRST)
        expect(page.locator("#tslab-start")).to_contain_text("Python could not start")


@pytest.mark.parametrize("chapter", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_chapter_runs_and_gives_its_stored_numbers(chapter, site, makers, page):
    lab = Lab.open(page, site.address, chapter.name)
    assert page.evaluate(f"{NOTEBOOK}.context.path") == chapter.name
    lab.run_all()
    stored, ran = nbformat.read(chapter, as_version=4).cells, lab.cells()
    differences = []
    for old, new in zip(stored, ran, strict=True):
        if old.cell_type != "code" or not old.source.strip():
            continue
        errors = [out["traceback"] for out in new["outputs"] if out["output_type"] == "error"]
        assert not errors, "\n".join([old.source, *errors[0]])
        assert new["execution_count"], old.source
        for data in (output.get("data", {}) for output in new["outputs"]):
            assert (WIDGET in data) == "".join(data.get("text/plain", "")).startswith("Explorer ")
        if _words(new["outputs"]) != _words(old.outputs):
            differences.append((old.source, _words(old.outputs), _words(new["outputs"])))
    assert not differences, "\n\n".join("\n--\n".join(each) for each in differences)
    assert lab.python(MOVE_EVERY_SLIDER) == ""


def _words(outputs):
    """What a cell says in text, less a figure's size, a bar's earlier states and integer widths."""
    texts = ("".join(out.get("text") or out["data"].get("text/plain", "")) for out in outputs)
    said = " ".join(text for text in texts if not text.startswith("<Figure"))
    return " ".join(re.sub(r".*\r(?!\n)|,\s+dtype=int\d\d|(?<=int)(32|64)", "", said).split())
