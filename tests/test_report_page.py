"""The report in a browser."""

import os
import random
import shlex
import shutil
from pathlib import Path

import pytest

from tests.cli.running import fslogic

EXAMPLES = Path(__file__).parent.parent / "examples"
MARKUP = "</script><img src=x onerror=document.title=1><!--&amp;"

LARGE = """
type digit
  required d: int(0..999999999999)
  optional flag: + | -
  rule [+flag] -> [d=int(0..10)]
type pair
  required a: digit[]
  optional b: digit[]
  optional tags: set of x | y | z
type marked: pair
  required mark: p | q
  rule [mark=p] -> [b]
"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        assert not os.environ.get("CI"), "CI must have chromium on its PATH"
        pytest.skip("chromium is absent")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def report(browser, tmp_path):
    """Opens the report on some files, and fails if the page has an error or asks for anything."""
    page, faults, file = browser.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(file.as_uri()) or faults.append(request.url))

    def opened(*arguments, text=None):
        if text:
            (tmp_path / "system.fsl").write_text(text, encoding="utf-8")
            arguments = (tmp_path / "system.fsl", *arguments)
        result = fslogic("report", *arguments, "-o", file)
        assert result.exit_code in (0, 1), result.stderr
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def number(text):
    return int(text.replace(",", ""))


def card(page, name):
    return page.locator(f"details.type[data-name='{name}']")


@pytest.mark.parametrize(
    ("arguments", "text", "name"),
    [
        ([EXAMPLES / "gpsg.fsl"], None, "category"),
        ([EXAMPLES / "tagset.xml"], None, "verb"),
        ([], LARGE, "pair"),
        (["--leaf-types"], LARGE, "pair"),
    ],
    ids=["rules", "tei", "subtypes, sets and large counts", "options"],
)
def test_the_explorer_counts_as_the_command_does(report, arguments, text, name):
    explorer = card(report(*arguments, text=text), name).locator(".explorer")
    choices = random.Random(1)

    def counted(*more):
        return int(fslogic(*shlex.split(explorer.locator(".command").text_content())[1:], *more).stdout)

    whole = number(explorer.locator("output").text_content())
    assert whole == counted()
    for _ in range(3):
        free = explorer.locator(".values:not(:has([aria-pressed=true])) button").evaluate_all(
            "buttons => buttons.map(b => [b.dataset.where, b.disabled, b.title, b.matches('.forced')])"
        )
        for where, disabled, title, _ in choices.sample(free, min(6, len(free))):
            assert counted("--where", where) == (0 if disabled else number(title.split()[0]))
        if undecided := [where for where, disabled, _, forced in free if not (disabled or forced)]:
            explorer.locator(f"button[data-where='{choices.choice(undecided)}']").click()
        assert number(explorer.locator("output").text_content()) == counted() < whole
    explorer.get_by_text("Start again").click()
    assert number(explorer.locator("output").text_content()) == whole


def test_a_pick_shows_what_is_forced_and_what_is_impossible(report):
    explorer = card(report(EXAMPLES / "gpsg.fsl"), "category").locator(".explorer")
    pick = explorer.locator("[data-where='[+inv]']")
    pick.click()
    assert explorer.locator("[data-where='[-aux]']").is_disabled()
    assert "forced" in explorer.locator("[data-where='[vform=fin]']").get_attribute("class")
    pick.click()
    assert explorer.locator("[data-where='[-aux]']").is_enabled()


def test_a_corpus_gets_charts_and_its_findings_lead_to_their_declarations(report):
    page = report(EXAMPLES / "tagset.xml", EXAMPLES / "corpus.xml")
    assert page.locator("#corpus .legend span").all_text_contents() == ["21 valid", "1 completable", "3 invalid"]
    assert "genitivenot attested" in page.locator("#corpus figure").first.text_content()
    finding = page.locator("#corpus .finding").first
    assert 'value="genetive"' in finding.locator("pre").text_content()
    finding.locator("li a").click()
    assert page.locator("tr:target th").text_content() == "case"
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_statuses_have_their_evidence(report):
    page = report(
        text="type ok\n required a: x\ntype loop\n required next: loop[]\ntype text\n required s: @string\n"
        "type bad: ok\n rule [] -> [a=y]\n"
    )
    assert page.locator("summary .badge").all_text_contents() == [
        "consistent",
        "circular",
        "consistent",
        "inconsistent",
    ]
    sizes = ["1 structure", "no structures", "infinitely many structures", "no structures"]
    assert page.locator("summary .size").all_text_contents() == sizes
    assert "Witness" in card(page, "ok").text_content()
    assert "loop/next" in card(page, "loop").text_content()
    assert "a is declared as x" in card(page, "bad").text_content()
    targets = page.locator("a[href^='#']").evaluate_all("links => links.map(a => a.getAttribute('href'))")
    assert page.evaluate("targets => targets.filter(id => !document.querySelector(id))", targets) == []


def test_text_stays_text(report):
    text = f"type '{MARKUP}'\n about \"{MARKUP}\"\n required '{MARKUP}': '{MARKUP}' | \"{MARKUP}\"\n"
    page = report(f"'{MARKUP}'['{MARKUP}'='{MARKUP}!']", text=text)
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 2
    for selector in (".hierarchy title", ".name", ".body > p", "th", ".choices > bdi", "button.value", ".finding p"):
        assert MARKUP in page.locator(selector).first.text_content()
    page.locator("button.value").first.click()
    assert fslogic(*shlex.split(page.locator(".command").text_content())[1:]).stdout == "1\n"


def test_a_thousand_types(report):
    types = [f"type t{n}: t{(n - 1) // 10}" if n % 4 else f"type t{n}" for n in range(1, 1000)]
    page = report(text="\n".join(["type t0", *types, "  required a: x | y"]))
    assert page.locator(".hierarchy .node").count() == 1000
    assert page.locator("details.type[open], .choices").count() == 0
    corners = page.locator(".node rect").evaluate_all(
        "boxes => boxes.map(box => box.x.baseVal.value + ' ' + box.y.baseVal.value)"
    )
    assert len(set(corners)) == 1000
    page.fill("#search", "T999")
    assert page.locator("details.type:not([hidden])").count() == 1
    page.press("#search", "Enter")
    assert card(page, "t999").locator("output").text_content() == "2"
    card(page, "t999").get_by_role("link", name="t99", exact=True).click()
    assert card(page, "t99").locator(".body").is_visible()
