"""The built book in a real browser, opened from file:// with no server and no network."""

import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

ROOT = Path(__file__).resolve().parents[2]
HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
FALCONS = "book/stages_and_patches/03_falcons_and_gulls"
PHONE = {"width": 375, "height": 740}


@pytest.fixture
def visit(browser, unavailable):
    if not (HTML / "index.html").exists():
        unavailable("the book is not built: run `make book` first")
    faults, pages = [], []

    def refuse(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    def open_page(name, **options):
        page = browser.new_page(**options)
        pages.append(page)
        page.route(re.compile("^(?!file:|data:)"), refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("requestfailed", lambda request: faults.append(f"missing {request.url}"))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto((HTML / f"{name}.html").as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def local(address):
    return Path(url2pathname(urlparse(address).path))


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name, viewport=PHONE)
    page.evaluate("document.querySelectorAll('details.solution').forEach(d => d.open = true)")

    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.locator("mjx-mtext[style*='red']").count() == 0  # an unknown macro
    page.evaluate("document.querySelectorAll('code, .field-list strong').forEach(c => c.remove())")
    prose = " ".join(page.locator("article p, article td").all_inner_texts())
    assert not re.search(r"\\[a-z(]|\*\*|\$\$", prose)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    pictures = page.eval_on_selector_all("article img", "all => all.map(i => [i.src, i.alt])")
    assert all(" " in alt for _, alt in pictures)
    own_files = [page.url, *(src for src, _ in pictures if src.startswith("file:"))]
    assert sum(local(address).stat().st_size for address in own_files) < 3e6

    links = page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")
    assert [link for link in links if link.startswith("file:") and not local(link).exists()] == []

    for explorer in page.locator(".explorer").all():
        for slider in explorer.locator("input").all():
            opening, pictures, values = slider.input_value(), set(), set()
            assert slider.bounding_box()["width"] > 200
            for key in ("Home", "ArrowRight", "End"):
                slider.press(key)
                picture = explorer.locator("img")
                pictures.add(picture.is_visible() and picture.get_attribute("src"))
                values.add(slider.locator("+ b").inner_text())
            assert len(pictures) > 1
            assert len(values) > 1
            slider.fill(opening)


def test_the_falcon_follows_its_dispersal_slider(visit):
    explorer = visit(FALCONS).locator(".explorer", has_text="Juvenile dispersal, d")
    dispersal, fertility = explorer.locator("input").all()
    assert explorer.locator("p").inner_text() == "λ = 0.943"
    dispersal.press("Home")
    assert explorer.locator("p").inner_text() == "λ = 0.961"
    fertility.press("ArrowRight")
    assert "not unique" in explorer.locator("p").inner_text()
    assert not explorer.locator("img").is_visible()


def test_the_phone_menu_opens(visit):
    from playwright.sync_api import expect

    page = visit("book/index", viewport=PHONE)
    page.locator("button.primary-toggle:visible").first.click()
    expect(page.locator("a:visible", has_text="Matrix models").first).to_be_in_viewport()


def test_text_is_legible_in_dark_mode(visit):
    page = visit(FALCONS, color_scheme="dark")
    contrast = """element => {
        const style = getComputedStyle;
        const light = rgb => rgb.match(/[\\d.]+/g).slice(0, 3).reduce((a, b) => +a + +b) / 765;
        let behind = element;
        while (style(behind).backgroundColor.startsWith("rgba")) behind = behind.parentNode;
        return light(style(element).color) - light(style(behind).backgroundColor);
    }"""
    for selector in (".explorer span", ".explorer b", ".explorer p", ".claims td", ".claims th"):
        assert page.locator(selector).first.evaluate(contrast) > 0.5


def test_solutions_are_folded(visit):
    solution = visit(FALCONS).locator("details.solution").first
    assert not solution.get_by_text("is correct").is_visible()
    solution.locator("summary").click()
    assert solution.get_by_text("is correct").is_visible()
