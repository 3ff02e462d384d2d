"""The course to read, and the page of install lines."""

import os
import re
import subprocess
import sys
import time
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

from tests.course.hidden import NOTEBOOKS
from tests.site.host import SITE

CHAPTERS = sorted(NOTEBOOKS.glob("*.ipynb"))
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DATA = "all => all.map(script => JSON.parse(script.text))"


def pages():
    return [path for path in SITE.rglob("*.html") if SITE / "run" not in path.parents]


def tags(path):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(path.read_text(encoding="utf-8"))
    return found


@pytest.fixture(scope="module")
def phone(open_browser):
    with open_browser(**PHONE) as browser:
        yield browser.new_page()


def test_every_link_is_relative_and_arrives_and_nothing_loads_from_elsewhere():
    assert len(pages()) > len(CHAPTERS)
    for path in pages():
        for tag, attributes in tags(path):
            link = urlsplit(attributes.get("src") or attributes.get("href") or "")
            if link.scheme:
                assert tag == "a" or link.scheme == "data", (path.name, attributes)
            elif link.path:
                assert not link.path.startswith("/"), (path.name, link.path)
                assert (path.parent / unquote(link.path)).exists(), (path.name, link.path)


def test_every_picture_has_alt_text_and_a_chart_names_its_axes():
    for path in pages():
        for image in (attributes for tag, attributes in tags(path) if tag == "img"):
            assert len(image.get("alt", "")) > 15, (path.name, image)
            assert image.get("class") != "chart" or " against " in image["alt"], (path.name, image)


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_fits_a_phone_and_every_slider_in_it_moves(chapter, site, phone):
    phone.goto(f"{site.address}notebooks/{chapter.stem}.html")
    phone.evaluate("window.MathJax?.startup.promise")
    phone.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    assert phone.locator("mjx-merror").all_inner_texts() == []
    button = phone.get_by_role("link", name="Run in your browser")
    assert button.get_attribute("href").endswith(f"?path={chapter.name}")

    cells = nbformat.read(chapter, as_version=4).cells
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    stored = [data for data in shown if data.get("text/plain", "").startswith("Explorer ")]
    figures = phone.locator(".sliders").all()
    assert len(figures) == len(stored)
    for figure, data in zip(
        figures, phone.eval_on_selector_all(".sliders script", DATA), strict=True
    ):
        names = {frame[0] for frame in data["frames"].values()}
        assert all((SITE / "frames" / chapter.stem / name).exists() for name in names)
        for control, plan in zip(
            figure.locator("input, select").all(), data["controls"], strict=True
        ):
            before = _state(figure)
            far_end = "Home" if plan["start"] > (len(plan["stops"]) - 1) / 2 else "End"
            control.press(far_end)
            assert _state(figure) != before, plan["label"]
            figure.get_by_role("button", name="Reset").tap()
            assert _state(figure) == before


def _state(figure):
    figure.page.wait_for_function("it => it.ariaBusy != 'true'", arg=figure.element_handle())
    assert "failed" not in figure.get_attribute("class")
    return figure.locator("img").get_attribute("src"), figure.locator(".words").inner_text()


def test_a_finger_drags_a_slider(site, phone):
    phone.goto(f"{site.address}notebooks/00_start_here.html")
    phone.evaluate("MathJax.startup.promise")
    slider = phone.get_by_role("slider", name="last year seen")
    slider.evaluate("it => it.scrollIntoView({block: 'center', behavior: 'instant'})")
    box, screen = slider.bounding_box(), phone.context.new_cdp_session(phone)
    for kind, share in [("Start", 0.4), ("Move", 0.6), ("Move", 0.8), ("Move", 1), ("End", None)]:
        finger = [{"x": box["x"] + share * box["width"], "y": box["y"] + 19}] if share else []
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": finger})
    expect(phone.locator(".words").first).to_contain_text("Fitted to 1949–1959")


def test_the_keyboard_moves_sliders_and_frames_load_on_demand(site, open_browser, report):
    with open_browser() as browser:
        page = browser.new_page()
        site.served.clear()
        began = time.perf_counter()
        page.goto(f"{site.address}notebooks/00_start_here.html", wait_until="commit")
        year, words = (
            page.get_by_role("slider", name="last year seen"),
            page.locator(".words").first,
        )
        year.press("ArrowRight")
        expect(words).to_contain_text("Fitted to 1949–1957")
        seconds = time.perf_counter() - began
        assert year.get_attribute("aria-valuetext") == "1957"
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        expect(page.get_by_role("slider", name="power λ")).to_have_attribute("aria-valuetext", "1")
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(words).to_contain_text("Fitted to 1949–1956")
        assert 3 <= sum(name.startswith("frames/") for name, *_ in site.served) <= 20
        raw, sent = site.megabytes()
        report(f"Reading: a slider moves after {seconds:.1f} s and {sent:.1f} MB ({raw:.1f} raw)")


def test_a_frame_that_does_not_arrive_is_not_passed_off(site, page):
    page.goto(f"{site.address}notebooks/00_start_here.html")
    page.route("**/frames/**", lambda route: route.abort())
    year, words = page.get_by_role("slider", name="last year seen"), page.locator(".words").first
    year.press("Home")
    expect(words).to_contain_text("did not load")
    page.unroute("**/frames/**")
    year.press("ArrowRight")
    expect(words).to_contain_text("Fitted to 1949–1955")


def test_the_pages_work_from_a_disk(page):
    page.goto((SITE / "index.html").as_uri())
    page.locator(".buttons").get_by_text("Read the course").click()
    page.get_by_role("slider", name="last year seen").press("End")
    expect(page.locator(".words").first).to_contain_text("Fitted to 1949–1959")


def test_each_platform_has_a_line_that_pip_accepts(site, page, tmp_path):
    page.goto(site.address)
    page.locator(".buttons").get_by_text("Install").click()
    expect(page.locator("pre.line").last).to_contain_text(site.address)
    tag_of = {
        "windows": "win_amd64",
        "mac-with-apple-silicon": "macosx_14_0_arm64",
        "mac-with-an-intel-processor": "macosx_13_0_x86_64",
        "linux-on-x86-64": "manylinux_2_17_x86_64",
        "linux-on-arm": "manylinux_2_17_aarch64",
        "colab": "manylinux_2_17_x86_64",
    }
    for section, tag in tag_of.items():
        line = page.locator(f"#{section} pre").inner_text()
        wanted = re.fullmatch(r'(?:\w+ -m |%)pip install "?(.*?)"?', line)[1]
        options = ["--no-index", "--no-deps", "--no-cache-dir", f"--platform={tag}", "--quiet"]
        command = [sys.executable, "-m", "pip", "download", *options, f"--dest={tmp_path}", wanted]
        subprocess.run(command, check=True, env={**os.environ, "no_proxy": "127.0.0.1"})
    assert len(list(tmp_path.glob("tslab-*.whl"))) == 5
