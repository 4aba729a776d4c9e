"""The built book in a real browser, served under a sub-path and opened from file://."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

import paretogof_lite as pg
from paretogof_lite.chapters.studies.summaries import select
from paretogof_lite.locations import ROOT, locked
from paretogof_lite.publishing import notebooks
from paretogof_lite.publishing.builder import build_book

pytestmark = pytest.mark.slow

PAGES = ["index", *re.findall(r"file: (\w+)", (ROOT / "_toc.yml").read_text())]
SITE = ROOT / "_build" / "html"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def browser():
    names = [
        os.environ.get("PARETOGOF_BROWSER", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        required = os.environ.get("PARETOGOF_REQUIRE_BROWSER")
        (pytest.fail if required else pytest.skip)("No browser: install Chromium to test the site.")
    from playwright.sync_api import sync_playwright

    with locked(ROOT / "_build" / "tests", wait=True):  # One worker builds it for all.
        build_book(SITE.parent)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path,
            args=["--disable-quic"],
            ignore_default_args=["--hide-scrollbars"],  # Readers see them.
        )


@pytest.fixture(scope="module")
def address():
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE.parent))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/html"
    server.shutdown()
    server.server_close()


@pytest.fixture
def visit(browser, address):
    """Opens a page. An outside request, a missing file or a script error fails the test."""
    faults, contexts = [], []

    def visit(name, width=1400, base=address, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **options))
        page = contexts[-1].new_page()
        page.route(
            lambda url: not url.startswith(base),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(f"{base}/{name}.html")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def assert_mathematics_rendered(page):
    formulas = page.locator("article .math").count()
    if formulas:
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise")
    assert page.locator("article .math mjx-container").count() == formulas
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0


def open_folds(page):
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")


def overflowing(page, selector):
    """The start of each visible match that scrolls sideways."""
    return page.locator(selector).evaluate_all(
        "all => all.filter(e => e.checkVisibility() && e.scrollWidth > e.clientWidth + 1)"
        ".map(e => e.innerText.slice(0, 60))"
    )


def with_scrollbar(page, selector):
    """The start of each formula in which a scrollbar takes up room, beside or under it."""
    return page.locator(f"{selector}, {selector} > mjx-container").evaluate_all(
        "all => all.filter(e => getComputedStyle(e).display != 'inline')"
        ".filter(e => e.offsetHeight > e.clientHeight + 1 || e.offsetWidth > e.clientWidth + 1)"
        ".map(e => e.textContent.slice(0, 60))"
    )


def assert_fits(page):
    # The theme can hide an overflowing article behind a scroll bar of its own, so ask both.
    for box in ("html", ".bd-article-container"):
        assert page.locator(box).evaluate("e => e.scrollWidth - e.clientWidth") <= 1, box
    assert with_scrollbar(page, "article span.math") == []


def in_dark_ink(page):
    """The cells of computed tables whose text is nearer to black than to white."""
    cells = page.locator(".cell_output :is(td, th)").evaluate_all(
        "all => all.map(e => [e.textContent, getComputedStyle(e).color])"
    )
    return [text for text, rgb in cells if sum(map(int, re.findall(r"\d+", rgb)[:3])) < 3 * 128]


def resize(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=scheme)
    page.wait_for_function("s => document.documentElement.dataset.theme == s", arg=scheme)
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")


@pytest.mark.parametrize("name", PAGES)
def test_page_renders_on_a_laptop_a_desktop_and_a_phone(name, visit):
    """One visit serves all three, since setting the mathematics takes most of the time."""
    page = visit(name, 1280)
    assert_mathematics_rendered(page)
    page.evaluate("document.querySelectorAll('details:not(.hide)').forEach(d => d.open = true)")
    assert overflowing(page, "article pre") == []  # Only folded plumbing may have long lines.

    open_folds(page)
    assert page.evaluate("[...document.images].every(i => i.naturalWidth && i.alt.length > 20)")
    assert with_scrollbar(page, "article div.math") == []
    resize(page, 1400, "light")
    assert_fits(page)
    assert with_scrollbar(page, "article div.math") == []

    resize(page, 390, "dark")
    assert_fits(page)
    assert in_dark_ink(page) == []
    assert overflowing(page, ".cell_output .output:has(table.rates)") == []
    sizes = page.locator(".cell_output td").evaluate_all(
        "all => all.map(e => parseFloat(getComputedStyle(e).fontSize))"
    )
    assert min(sizes, default=12) >= 12


def test_an_inline_formula_wider_than_a_phone_wraps(visit):
    page = visit("notation", 390, color_scheme="dark")
    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert_mathematics_rendered(page)
    page.locator("section > p").first.evaluate(
        """(p, tex) => {
            p.innerHTML = `<span class="math">${tex}</span>`;
            return MathJax.typesetPromise([p.firstChild]);
        }""",
        r"\(" + " + ".join(["x_i^2"] * 30) + r"\)",
    )
    formula = page.locator("section > p mjx-math").first.bounding_box()
    assert formula["width"] < 390 and formula["height"] > 40
    assert_fits(page)


def test_the_column_holds_80_characters(visit):
    page = visit("08_danish", 1280)
    page.evaluate("document.querySelectorAll('details.solution').forEach(d => d.open = true)")
    for place in ["section > .cell", "details.solution .cell"]:
        code = f"{place} > .cell_input pre"
        for columns, fits in [(80, True), (100, False)]:
            page.locator(code).first.evaluate("(e, n) => e.textContent = 'm'.repeat(n)", columns)
            assert (overflowing(page, code) == []) == fits, place


@pytest.mark.parametrize("name", notebooks.sources())
def test_the_books_solutions_pass_their_self_checks(name, browser):
    cells = notebooks.read(notebooks.sources()[name])["cells"]
    soup = BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser")
    printed = [output.text.strip() for output in soup.select(".tag_self-check .cell_output")]
    assert printed == ["Correct." for cell in cells if notebooks.tagged(cell, "self-check")]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere_and_nothing_leaks(name, browser):
    html = (SITE / f"{name}.html").read_text("utf-8")
    soup = BeautifulSoup(html, "html.parser")
    for href in {link["href"] for link in soup("a", href=True)}:
        target = urlsplit(href)
        if not target.scheme:
            content = (SITE / (unquote(target.path) or f"{name}.html")).read_bytes()
            assert not target.fragment or f'id="{unquote(target.fragment)}"'.encode() in content, (
                href
            )
    assert not soup.select(".stderr, .traceback")
    assert str(ROOT) not in html and not re.search(
        r"site-packages|ipykernel_|it/s\]|np\.float64", html
    )
    assert len(soup.select(".tag_parameters")) == (name in notebooks.sources())
    if (executed := SITE.parent / "executed" / f"{name}.ipynb").exists():
        assert len(soup.select(".cell_output table")) >= executed.read_text("utf-8").count(
            "</table>"
        ) - (
            name == "07_power"  # The explorer's script holds one.
        )
    for hidden in soup.select(".math, pre, code, script"):
        hidden.decompose()
    assert not re.search(r"\$|\*\*|\]\(|\bnan\b", soup.article.text)


@pytest.mark.parametrize("name", notebooks.sources())
def test_the_download_has_the_notebooks_own_code(name, browser):
    def code(path):
        return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]

    assert f'href="_sources/{name}.ipynb"' in (SITE / f"{name}.html").read_text("utf-8")
    assert code(SITE / "_sources" / f"{name}.ipynb") == code(notebooks.sources()[name])


@pytest.mark.parametrize("name", notebooks.sources())
def test_a_page_and_its_downloads_say_how_to_run_it(name, browser):
    soup = BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser")
    (lines,) = soup.select(".how-to-run")
    commands = lines.pre.text
    with zipfile.ZipFile(SITE / lines.a["href"]) as bundle:
        (wheel,) = [file for file in bundle.namelist() if file.endswith(".whl")]
        bundled = bundle.read(f"{name}.ipynb").decode()
    assert f'pip install "{wheel}[lab]"' in commands and f"papermill {name}.ipynb " in commands
    for download in (bundled, (SITE / "_sources" / f"{name}.ipynb").read_text("utf-8")):
        assert any(commands in cell.source for cell in nbformat.reads(download, 4).cells)
    assert "run with other parameters" not in soup.text


def test_a_chapter_runs_from_the_download_of_a_site_on_disk(visit, tmp_path):
    """With this environment's libraries. `.ci/try-class` installs the same wheel in a new one."""
    page = visit("01_characterization", base=SITE.as_uri())
    with page.expect_download() as download:
        page.locator(".how-to-run a").click()
    shutil.unpack_archive(download.value.path(), tmp_path, "zip")
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path, "zip")
    _, rerun, _ = page.locator(".how-to-run pre").inner_text().splitlines()
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1", "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-m", *shlex.split(rerun)]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert "image/png" in (tmp_path / "out.ipynb").read_text("utf-8")


def test_in_print_every_fold_is_open(visit):
    page = visit("book_and_paper")
    folded = page.locator("article details > :not(summary)")
    shown = "all => all.map(e => e.checkVisibility())"
    assert set(folded.evaluate_all(shown)) == {False}
    page.emulate_media(media="print")
    assert set(folded.evaluate_all(shown)) == {True}


def test_a_solution_opens(visit):
    solution = visit("02_statistic").locator("details.solution").first
    assert not solution.get_by_text("Correct.").is_visible()
    solution.locator("summary").press("Enter")
    assert solution.get_by_text("Correct.").is_visible()


def test_the_explorer_answers_the_keyboard_from_a_file(visit):
    page = visit("07_power", base=SITE.as_uri())
    assert_mathematics_rendered(page)
    opening = [menu.input_value() for menu in page.locator("#explorer select").all()]
    assert opening == ["Lognormal(0)", "mle", "exact", "combined"]
    labels = page.locator("#explorer svg").nth(1).locator("text").all_text_contents()
    assert "10%" in labels and "100%" not in labels  # False alarms get an axis that suits them.
    page.locator("select[name=alternative]").focus()
    for key in ("ArrowDown", "Tab", "ArrowDown", "Tab", "ArrowDown"):
        page.keyboard.press(key)
    cell = {"test": "combined", "estimator": "mme", "calibration": "fixed"}
    power = select(pg.load_results("fair_study"), distribution="lognormal", parameter=1, **cell)
    shown = page.locator("#explorer tr").nth(1).locator("td").all_inner_texts()
    assert [float(text[:-1]) / 100 for text in shown] == pytest.approx(power["rate"], abs=6e-4)
    assert "not comparable" in page.locator("#explorer [role=status]").inner_text()


def test_without_scripts_the_explorer_is_a_table(visit):
    page = visit("07_power", java_script_enabled=False)
    assert page.locator("#explorer tbody tr").count() == 28
    assert page.locator("#explorer table").is_visible()


@pytest.mark.parametrize("width", [390, 1400])
def test_menu_and_search(width, visit):
    page = visit("index", width)
    if width < 960:
        page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-sidebar-primary").get_by_text("Danish fire losses").click()
    page.wait_for_url("**/08_danish.html")
    page.locator(".search-button__button:visible").last.click()
    page.keyboard.type("decluster\n")
    page.locator("#search-results a", has_text="Delhi").first.wait_for()
