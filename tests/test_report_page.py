"""The report in a browser."""

import json
import os
import random
import shlex
import shutil
from pathlib import Path

import pytest

from tests.cli.running import fslogic

EXAMPLES = Path(__file__).parent.parent / "examples"
REAL = EXAMPLES.parent.parent / "shared" / "real"
PHONE = {"width": 390, "height": 660}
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
def report(browser, tmp_path, monkeypatch, request):
    """Opens the report on some files, and fails if the page has an error or asks for anything."""
    monkeypatch.chdir(tmp_path)
    page = browser.new_page(java_script_enabled=getattr(request, "param", True))
    faults, file = [], tmp_path / "report.html"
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
def test_the_explorer_counts_as_the_command_does(report, monkeypatch, arguments, text, name):
    explorer = card(report(*arguments, text=text), name).locator(".explorer")
    if not text:
        monkeypatch.chdir(EXAMPLES)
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
    assert page.locator(".tile").last.locator(".legend span").all_text_contents() == [
        "21 valid",
        "1 completable",
        "3 invalid",
    ]
    assert "genitivenot attested" in page.locator("#corpus figure").first.text_content()
    finding = page.locator("#findings .finding").first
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
    assert page.locator("summary .size").all_text_contents() == [f"allows {size}" for size in sizes]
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
    page.fill("#search", "img")
    for selector in ("#matches a", ".name", ".body > p", "th", ".choices > bdi", "button.value", ".finding p"):
        assert MARKUP in page.locator(selector).first.text_content()
    page.press("#search", "Escape")
    page.locator("button.value").first.click()
    assert fslogic(*shlex.split(page.locator(".command").text_content())[1:]).stdout == "1\n"


THOUSAND = "\n".join(
    [
        "type t0",
        *[f"type t{n}: t{(n - 1) // 10}" if n % 4 else f"type t{n}" for n in range(1, 1000)],
        "  required a: x | y",
    ]
)


def shown(page):
    return page.locator("details.type:visible > summary .name").all_text_contents()


def chips(page, kind):
    return page.locator(f".neighbours:visible .{kind} .chips a").all_text_contents()


def test_a_type_among_a_thousand_is_found_with_the_keyboard(report):
    page = report(text=THOUSAND)
    assert page.evaluate("document.documentElement.scrollHeight") < 1500
    assert shown(page) == ["t0"]
    assert page.locator(".index a").count() == page.locator(".hierarchy .node").count() == 1000
    corners = page.locator(".node rect").evaluate_all(
        "boxes => boxes.map(box => box.x.baseVal.value + ' ' + box.y.baseVal.value)"
    )
    assert len(set(corners)) == 1000
    page.keyboard.type("/T99")
    assert page.locator("#matches a").all_text_contents() == ["t99", *[f"t99{n}" for n in range(10)]]
    page.keyboard.press("Enter")
    assert shown(page) == ["t99"]
    assert page.locator(".line:visible").text_content() == "t0 › t9 › t99"
    assert chips(page, "above") == ["t9"]
    assert chips(page, "level") == ["t91", "t93", "t94", "t95", "t97", "t98"]
    assert chips(page, "below") == ["t991", "t993", "t994", "t995", "t997", "t998", "t999"]
    page.keyboard.type("/t99")
    for key in ("ArrowDown", "End", "Enter"):
        page.keyboard.press(key)
    assert card(page, "t999").locator("output").text_content() == "2"
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.closest('.type').dataset.name") == "t999"
    page.go_back()
    card(page, "t99").wait_for()
    page.locator(".index [tabindex='0']").focus()
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert shown(page) == ["t990"]
    assert page.locator(".index a:not([tabindex='-1'])").count() == 1


@pytest.mark.parametrize("report", [False], ids=["no scripts"], indirect=True)
def test_without_scripts_links_still_lead_to_types_and_declarations(report):
    page = report("t59[a=z]", text="\n".join([*THOUSAND.split("\n")[:60], "  required a: x | y"]))
    assert not page.locator("#search").is_visible()
    assert shown(page) == ["t0"]
    page.locator(".neighbours:visible").get_by_text("t9", exact=True).click()
    assert shown(page) == ["t9"]
    page.locator(".index").get_by_text("t52").click()
    assert shown(page) == ["t52"]
    page.locator("#findings .finding li a").first.click()
    assert shown(page) == ["t59"]


def test_an_instance_is_found_and_listed_with_its_type(report, tmp_path):
    (tmp_path / "g.tdl").write_text(
        "word := *top*.\nnoun := word.\n:begin :instance :status lex-entry.\ndog_n1 := noun.\n:end :instance.\n"
    )
    page = report("g.tdl")
    assert card(page, "noun").get_by_role("link", name="dog_n1").is_visible()
    page.fill("#search", "dog")
    page.press("#search", "Enter")
    assert page.locator("tr:target .name").text_content() == "dog_n1"


def test_where_types_share_a_line_a_finding_leads_to_its_own(report, tmp_path):
    feature = {"permitted": 1, "byupos": {kind: {"Sing": 1} for kind in ("ADJ", "NOUN", "VERB")}, "uvalues": ["Sing"]}
    (tmp_path / "feats.json").write_text(json.dumps({"features": {"aa": {"Number": feature}}}))
    (tmp_path / "aa_x.conllu").write_text("1\tw\tw\tNOUN\t_\tNumber=Dual\t0\troot\t_\t_\n\n")
    page = report("feats.json", "aa_x.conllu")
    page.locator("#findings .finding li a").first.click()
    assert page.locator("details.type:target .name, details.type:has(:target) .name").text_content() == "NOUN"
    assert card(page, "NOUN").locator(".command").text_content() == "fslogic count 'feats.json#aa' NOUN"


def is_in_first_screen(part):
    box = part.bounding_box()
    return box["y"] + box["height"] <= PHONE["height"]


def test_an_error_in_the_corpus_comes_before_warnings_on_the_declarations(report, tmp_path):
    (tmp_path / "words.txt").write_text("t0[a=x]\nt0[a=oops]\n")
    page = report("words.txt", text="".join(f"type t{n}\n required a: x|y\n rule [] -> [a=x]\n" for n in range(30)))
    page.set_viewport_size(PHONE)
    assert page.locator(".headline a").all_text_contents() == [
        "1 error in the corpus",
        "30 warnings in the declarations",
    ]
    source = page.locator("#findings pre").first
    assert source.text_content() == "t0[a=oops]"
    assert is_in_first_screen(source)
    assert page.locator("#findings summary .badge").all_text_contents() == ["28 more warnings"]


#: The names that lie on more than one line.
BROKEN = r"""() => {
  const broken = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
  while (texts.nextNode()) {
    for (const name of texts.currentNode.data.matchAll(/\w[\w-]+\w/g)) {
      range.setStart(texts.currentNode, name.index);
      range.setEnd(texts.currentNode, name.index + name[0].length);
      if (new Set([...range.getClientRects()].map((box) => Math.round(box.bottom))).size > 1) {
        broken.push(`${name[0]} in ${texts.currentNode.parentElement.outerHTML}`);
      };
    }
  }
  return broken;
}"""


def test_names_stay_whole(report, tmp_path):
    (tmp_path / "my-little-corpus.txt").write_text(
        "head-final-phrase[non-head-daughter=[socio_economic_status=upper-middle-clas]]\n"
        "head-final-phrase[non-head-daughter=[socio_economic_status=upper-middle-class]]\n"
    )
    text = (
        "type basic-two-arg-item\n required socio_economic_status: upper-middle-class | lower-middle-class\n"
        'type head-final-phrase\n about "Unlike a head-initial-phrase, it has its non-head-daughter first."\n'
        " required non-head-daughter: basic-two-arg-item[]\ntype head-final-clause: head-final-phrase\n"
    )
    page = report("my-little-corpus.txt", text=text)
    assert page.locator(".finding.error").count() == 1
    for width in (340, 390, 700, 1200):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate(BROKEN) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.skipif(not REAL.is_dir(), reason="the real files are absent")
def test_the_one_error_of_a_real_document_leads(report):
    page = report(REAL / "methal" / "methal-personography.xml")
    page.set_viewport_size(PHONE)
    finding = page.locator(".finding").first
    assert finding.locator(".place").first.text_content() == "methal-personography.xml:56982"
    assert is_in_first_screen(finding.locator("pre"))
