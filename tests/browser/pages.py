"""The --html pages, used in headless Chromium as a reader would. Run by .ci/pages."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

AGORACLE = os.environ["AGORACLE"]
REPOSITORY = Path(__file__).resolve().parents[2]
PICOJAVA = "papers/saiga/picojava"
NO_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]

MARKUP = "</script><img id=injected><!--<script>"
GRAMMAR_WITH_MARKUP = f"""
start K;
node K(note: Str) = "{MARKUP}" note;
syn a: Str {{ K => "{MARKUP}" }}
syn broken: Str {{ K => fail(a) }}
"""

# Our own evaluator, with every 1 that it answers turned into a 2.
WRONG_ADAPTER = r"""
import re, subprocess, sys
with subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE, text=True) as inner:
    for line in inner.stdout:
        print(re.sub(r'"value":1\b', '"value":2', line), end="", flush=True)
"""


class Pages(unittest.TestCase):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        playwright = cls.enterClassContext(sync_playwright())
        chromium = shutil.which("chromium")
        cls.browser = playwright.chromium.launch(executable_path=chromium, args=NO_NETWORK)
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(REPOSITORY / "papers", self.folder / "papers")

    def open(self, command: str, status: int) -> Page:
        """Runs the command, and opens its page, which must raise no error and fetch nothing."""
        arguments = [AGORACLE, *shlex.split(command), "--html", "page.html"]
        ran = subprocess.run(arguments, cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(ran.returncode, status, ran.stderr.decode())

        address = (self.folder / "page.html").as_uri()
        page = self.browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
        self.addCleanup(page.close)
        problems: list[str] = []
        requests: list[str] = []
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        self.addCleanup(self.assertEqual, (problems, requests), ([], [address]))
        page.goto(address)
        return page

    def photograph(self, page: Page, name: str) -> None:
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)

    def test_a_trace_steps_forward_and_back(self) -> None:
        files = "papers/saiga/minleaf.ag papers/saiga/minleaf.term"
        page = self.open(f"trace {files} --attr treeminleaf --at /left", 0)
        expect(page.locator(".node")).to_have_count(5)
        expect(page.locator(".node.asked")).to_have_attribute("data-path", "/left")
        expect(page.locator("#rule")).to_contain_text("AttrApp")
        expect(page.get_by_role("button", name="Back")).to_be_disabled()
        first = page.locator("#expression").inner_text()

        page.get_by_role("button", name="Next").click()
        expect(page.locator("#position")).to_contain_text("Step 2 of")
        expect(page.locator("#expression")).not_to_have_text(first)
        expect(page.locator("#expression mark")).to_be_visible()

        page.keyboard.press("End")
        expect(page.locator("#outcome")).to_have_text("/right/left")
        expect(page.locator(".cache tbody tr")).to_have_count(7)
        for _ in range(3):
            page.keyboard.press("ArrowLeft")
        expect(page.locator("#rule")).to_contain_text("CacheWrite")
        expect(page.locator(".cache tbody tr")).to_have_count(5)
        self.photograph(page, "trace")

        page.get_by_role("button", name="First").click()
        expect(page.locator("#expression")).to_have_text(first)
        expect(page.locator(".cache")).to_have_count(0)

    def test_a_trace_shows_the_text_and_the_equation(self) -> None:
        files = f"{PICOJAVA}/lookup.ag {PICOJAVA}/nested.pj"
        page = self.open(f"trace {files} --attr decl --at 2:3", 0)
        expect(page.locator("#source")).to_contain_text("class")
        expect(page.locator("#source .chosen")).to_have_text("int")
        expect(page.locator("#equation")).to_contain_text("Use => lookup(name)")

    def test_a_click_on_the_text_leads_to_values_and_their_reasons(self) -> None:
        page = self.open(f"eval {PICOJAVA}/lookup.ag {PICOJAVA}/nested.pj", 0)
        panel = page.locator("#panel")
        page.locator("#source span").get_by_text("y", exact=True).first.click()
        expect(panel.locator("h2")).to_contain_text("Use")
        expect(page.locator("#source .chosen")).to_have_text("y")

        decl = panel.locator("> .entry").filter(has=page.get_by_text("decl", exact=True))
        decl.locator("b").first.click()
        expect(decl.locator(".equation")).to_contain_text("Use => lookup(name)")
        decl.locator(".entry b").first.click()
        expect(decl.locator(".equation")).to_have_count(2)
        self.photograph(page, "explore")

        decl.locator("summary button").first.click()
        expect(panel.locator("h2")).to_contain_text("VarDecl")
        expect(page.locator("#source .chosen").last).to_contain_text("y;")
        panel.locator("#above button").first.click()
        expect(panel.locator("h2")).to_contain_text("Program")
        page.go_back()
        expect(panel.locator("h2")).to_contain_text("VarDecl")

    def test_a_tree_without_a_text_is_listed_and_a_cycle_can_be_followed(self) -> None:
        grammar = "start A; node A(b: B); node B(); attr x: Int { A => b.x, B => parent.x }"
        (self.folder / "g.ag").write_text(grammar)
        (self.folder / "t.term").write_text("A(B())")
        page = self.open("eval g.ag t.term", 1)
        page.get_by_text("b: B").first.click()
        expect(page.locator(".entry .failed")).to_contain_text("cycle")
        for depth in range(3):
            page.locator(".entry b").nth(depth).click()
            expect(page.locator(".equation")).to_have_count(depth + 1)

    def test_a_property_that_fails_shows_its_demands(self) -> None:
        claim = "property bound(u: Node) = u is Use implies u.decl != unknownDecl;"
        (self.folder / "p.ag").write_text(f'import "{PICOJAVA}/lookup.ag"; {claim}')
        page = self.open("fuzz p.ag --max-nodes 4", 1)
        self.photograph(page, "properties")
        expect(page.locator(".finding .failed").first).to_have_text("fails")
        expect(page.locator(".demand").filter(has_text="decl").first).to_be_visible()

    def test_a_counterexample_shows_where_the_grammars_part(self) -> None:
        page = self.open(f"equiv {PICOJAVA}/env.ag {PICOJAVA}/lookup.ag --attr decl", 1)
        self.photograph(page, "counterexample")
        expect(page.locator("#program")).to_contain_text("extends")
        expect(page.locator("#program mark")).to_be_visible()
        left, right = page.locator(".side").all()
        expect(left.locator("h2")).to_contain_text("env.ag: cycle")
        expect(left.locator(".arrow.cycle")).not_to_have_count(0)
        expect(right.locator(".arrow.cycle")).to_have_count(0)
        expect(right.locator(".arrow.reference")).not_to_have_count(0)
        for side in (left, right):
            expect(side.locator(".node:not(.outside)")).to_have_count(6)
            expect(side.locator(".parting")).to_have_count(1)

        left.locator(".parting").hover()
        expect(left.locator(".node.pointed")).to_have_count(1)
        left.locator(".demand").first.click()
        expect(left.locator(".demand").last).to_be_hidden()

    def test_an_indexical_trace_fills_the_warehouse(self) -> None:
        page = self.open("trace papers/indexical/override.iag papers/indexical/override.txt", 0)
        expect(page.locator("#rule")).to_have_text("demand")
        expect(page.locator(".node.asked")).to_have_attribute("data-path", "/0")
        page.keyboard.press("End")
        expect(page.locator("#outcome")).to_have_text("10")
        expect(page.locator(".cache tbody tr")).to_have_count(4)
        expect(page.locator(".cache tbody tr").last).to_contain_text("([0], *, *)")

    def test_an_indexical_counterexample_follows_its_cycle(self) -> None:
        files = "papers/indexical/constants-circular.iag papers/indexical/constants-list.iag"
        page = self.open(f"equiv {files} --max-nodes 6", 1)
        self.photograph(page, "indexical")
        left, right = page.locator(".side").all()
        expect(left.locator("h2")).to_contain_text("cycle")
        expect(left.locator(".arrow.cycle")).not_to_have_count(0)
        expect(right.locator(".arrow.cycle")).to_have_count(0)
        expect(right.locator(".demand").first).to_contain_text('the result at ([], <0>, "")')

    def test_agreement_says_what_was_covered(self) -> None:
        grammar = f"{PICOJAVA}/lookup.ag"
        page = self.open(f"equiv {grammar} {grammar} --attr decl --max-nodes 4", 0)
        expect(page.locator("h1")).to_contain_text("no counterexample")
        expect(page.locator("#summary")).to_contain_text("21")

    def test_a_finding_of_fuzz_shows_its_demands(self) -> None:
        page = self.open(f"fuzz {PICOJAVA}/lookup.ag --attr decl --deny cycle --cases 300", 1)
        self.photograph(page, "fuzz")
        expect(page.locator(".finding").first).to_contain_text("5 nodes")
        expect(page.get_by_text("demands itself").first).to_be_visible()
        expect(page.get_by_role("row").filter(has_text="determinism")).to_be_visible()

    def test_the_matrix_opens_onto_failing_cases(self) -> None:
        (self.folder / "wrong.py").write_text(WRONG_ADAPTER)
        right = shlex.join([AGORACLE, "serve"])
        wrong = shlex.join([sys.executable, "wrong.py", AGORACLE, "serve"])
        page = self.open(shlex.join(["conform", "--adapter", right, "--adapter", wrong]), 1)
        expect(page.locator(".matrix thead th")).to_have_count(3)
        expect(page.locator(".matrix td:nth-child(2) .failed")).to_have_count(0)
        page.locator(".matrix td:nth-child(3) .failed").nth(1).click()
        self.photograph(page, "conformance")
        expect(page.locator(".case .failed").first).to_be_visible()
        expect(page.locator(".case pre").first).to_be_visible()

    def test_markup_in_a_grammar_stays_text(self) -> None:
        (self.folder / "k.ag").write_text(GRAMMAR_WITH_MARKUP)
        (self.folder / "k.term").write_text(f'K("{MARKUP}")')
        for command, status in [
            ("trace k.ag k.term --attr broken --at /", 1),
            ("eval k.ag k.term", 1),
            ("equiv k.ag k.ag --attr a=broken", 1),
            ("fuzz k.ag --deny error --cases 20", 1),
        ]:
            with self.subTest(command):
                page = self.open(command, status)
                page.keyboard.press("End")
                expect(page.locator("main")).to_contain_text(MARKUP)
                expect(page.locator("#injected")).to_have_count(0)
                expect(page.locator("script")).to_have_count(2)


if __name__ == "__main__":
    unittest.main()
