"""Drives the pages that browser.rs wrote to the current folder, as a student would."""

import shutil
import unittest
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
LAPTOP = {"width": 1200, "height": 800}
PHONE = {"width": 380, "height": 640}


def setUpModule():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert program, f"none of {BROWSERS} is on the PATH"
    playwright = sync_playwright().start()
    unittest.addModuleCleanup(playwright.stop)
    # No name resolves, so the browser cannot call its maker either.
    Page.browser = playwright.chromium.launch(
        executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    )
    unittest.addModuleCleanup(Page.browser.close)
    expect.set_options(timeout=20_000)


class Page(unittest.TestCase):
    def open(self, name, width=1200, height=800, **options):
        """Opens a page. The test fails if it asks for any other file, or logs an error."""
        self.page = self.browser.new_page(viewport={"width": width, "height": height}, **options)
        self.addCleanup(self.page.close)
        address = Path(f"{name}.html").resolve().as_uri()
        requests, errors = [], []
        self.page.on("request", lambda request: requests.append(request.url))
        self.page.on("pageerror", errors.append)
        # The browser logs here whatever the page's policy blocks.
        self.page.on("console", lambda message: errors.append(message.text))
        self.addCleanup(lambda: self.assertEqual((requests, errors), ([address], [])))
        self.page.goto(address)
        self.problem = self.page.locator(".problem").first

    def find(self, selector):
        return self.problem.locator(selector)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def expect_uncovered(self, element):
        """Its first line is in the window, with nothing in front of it."""
        is_in_front = """element => {
            const {left, top, width} = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(left + Math.min(width / 2, 40), top + 8));
        }"""
        self.assertTrue(element.evaluate(is_in_front), element.text_content()[:80])

    def expect_no_sideways_scrolling(self):
        width = self.page.evaluate("document.documentElement.scrollWidth")
        self.assertEqual(width, self.page.viewport_size["width"])


class ReportPage(Page):
    def expect_step(self, number):
        expect(self.find(".position")).to_contain_text(f"Step {number} of")
        expect(self.find("[aria-current] .badge")).to_have_text(str(number))

    def expect_state(self, threads, values, older):
        expect(self.find(".threads td")).to_have_text(threads)
        expect(self.find(".words .value")).to_have_text(values)
        expect(self.find(".words .older")).to_have_text(older)

    def expect_arrow(self, kind, *steps):
        """The current arrow of this kind runs from the first step's number to the second's."""
        ends = self.find(f".arrows .{kind}.current .shaft").evaluate(
            """path => [0, path.getTotalLength()].map(length =>
                 path.getPointAtLength(length).matrixTransform(path.getScreenCTM()))
               .map(({x, y}) => [x, y])"""
        )
        for (x, y), step in zip(ends, steps):
            box = self.find(".step .badge").nth(step - 1).bounding_box()
            self.assertAlmostEqual(x, box["x"] + box["width"] / 2, delta=14)
            self.assertAlmostEqual(y, box["y"] + box["height"] / 2, delta=14)

    def test_the_keys_move_both_ways_and_skip_a_closed_fold(self):
        self.open("sample")
        self.expect_step(1)
        for key, step in [
            ("ArrowLeft", 1), ("ArrowRight", 2), ("ArrowRight", 5), ("ArrowDown", 6),
            ("End", 10), ("ArrowRight", 10), ("ArrowUp", 9), ("Home", 1),
            ("m", 6), ("m", 10), ("m", 6), ("ArrowLeft", 5), ("ArrowLeft", 2),
        ]:
            self.press(key)
            self.expect_step(step)

    def test_each_step_shows_its_line_and_the_state_after_it(self):
        self.open("sample")
        self.expect_state(["", ""], ["", ""], ["", ""])
        self.press("ArrowRight", "ArrowRight")
        self.expect_state(["holds the lock", "waits in lock"], ["true", "1"], ["", "0"])
        self.press("ArrowRight", "ArrowRight")
        self.expect_state(["has finished", "waits in lock"], ["false", "1"], ["", ""])
        expect(self.find(".listing .current")).to_contain_text("self.held.store(false, Relaxed);")
        self.press("Home", "ArrowRight")
        self.expect_state(["holds the lock", ""], ["true", ""], ["", ""])

    def test_arrows_join_the_steps_and_the_missing_link_is_marked(self):
        self.open("sample")
        expect(self.find(".arrows .missing")).to_have_count(1)
        self.find("input").check()
        self.find(".step").nth(4).click()
        self.expect_arrow("ordered", 4, 5)
        self.press("End")
        self.expect_arrow("missing", 6, 10)
        expect(self.find(".links")).to_contain_text("nothing makes step 6 happen before")
        self.press("ArrowLeft", "ArrowLeft")
        self.expect_arrow("reads", 7, 8)

    def test_a_fold_opens_from_the_keyboard_or_from_a_link_into_it(self):
        self.open("sample")
        self.find(".fold summary").focus()
        self.press("Enter", "ArrowRight", "ArrowRight")
        self.expect_step(3)
        self.press("Enter", "End", "ArrowLeft")
        expect(self.find(".step").nth(2)).to_be_hidden()
        self.find(".links a").click()
        self.expect_step(3)
        expect(self.find(".step").nth(2)).to_be_visible()

    def test_one_failure_is_open_and_each_keeps_its_own_place(self):
        self.open("sample")
        expect(self.page.locator(".problem[open]")).to_have_count(1)
        self.problem.get_by_role("button", name="Forward").click()
        first, self.problem = self.problem, self.page.locator(".problem").nth(1)
        self.find("h3").click()
        self.expect_step(1)
        self.problem.get_by_role("button", name="Last").click()
        self.press("ArrowLeft", "ArrowLeft")
        self.expect_arrow("reads", 7, 8)
        self.problem = first
        self.expect_step(2)

    def test_without_a_script_the_story_the_folds_and_the_hints_are_all_there(self):
        self.open("sample", java_script_enabled=False)
        expect(self.find(".controls")).to_be_hidden()
        for text in ["Reads what step 7 wrote", "Missing link:", "could still read 0", "B: holds"]:
            expect(self.find(".story").get_by_text(text)).to_be_visible()
        for summary, text in [
            ("2 more steps", "unparks B"),
            ("Hint: a question", "What orders them?"),
            ("Hint: a trap", "An unlock that publishes nothing."),
        ]:
            expect(self.problem.get_by_text(text)).to_be_hidden()
            self.problem.get_by_text(summary).click()
            expect(self.problem.get_by_text(text)).to_be_visible()
        self.page.screenshot(path="no-script.png", full_page=True)

    def test_markup_in_a_students_text_stays_text(self):
        self.open("markup")
        self.find("input").check()
        self.press(*["ArrowRight"] * 9)
        self.expect_step(10)
        for place in [".caption", ".source", ".threads td", ".words .value", ".listing .current"]:
            expect(self.find(place).first).to_contain_text("<script>document.title='ran'</script>")
        expect(self.page.locator("script")).to_have_count(1)
        expect(self.page.locator("img")).to_have_count(0)
        expect(self.page).to_have_title("synclab: 1/7")

    def test_a_narrow_window_shows_the_step_and_its_line_together(self):
        self.open("sample", **PHONE, color_scheme="dark")
        self.find(".stepper").focus()
        self.press("End")
        expect(self.find(".source")).to_contain_text("self.value.with_mut")
        step, panel = (self.find(it).bounding_box() for it in ["[aria-current]", ".panel"])
        self.assertTrue(0 < step["y"] < step["y"] + step["height"] <= panel["y"])
        expect(self.find(".source")).to_be_in_viewport()
        self.expect_no_sideways_scrolling()
        self.page.screenshot(path="narrow.png")

    def test_forward_stays_under_the_pointer(self):
        for size in [LAPTOP, PHONE]:
            self.open("crowded", **size)
            forward = self.problem.get_by_role("button", name="Forward")
            # The controls are a little below the top of the window, as a reader leaves them.
            forward.evaluate("button => scrollBy(0, button.getBoundingClientRect().top - 35)")
            box = forward.bounding_box()
            for _ in range(30):
                self.page.mouse.click(box["x"] + 10, box["y"] + 10)
            self.assertEqual(forward.bounding_box(), box)
            self.expect_step(31)
            self.expect_uncovered(self.find("[aria-current] .card"))
            self.page.screenshot(path=f"crowded-{size['width']}.png")

    def test_the_keys_drive_the_failure_that_was_opened_last(self):
        self.open("crowded")
        first, self.problem = self.problem, self.page.locator(".problem:has(.stepper)").nth(1)
        self.find("h3").evaluate("heading => heading.scrollIntoView({block: 'end'})")
        self.find("h3").click()
        self.press("ArrowRight")
        self.expect_step(2)
        self.expect_uncovered(self.find("[aria-current] .card"))
        self.problem = first
        self.expect_step(1)
        # Once the second is out of sight, they go back to the first.
        self.page.evaluate("scrollTo(0, 0)")
        self.press("ArrowRight")
        self.expect_step(2)

    def test_the_hint_is_one_tab_away_and_the_focus_is_never_hidden(self):
        for size in [LAPTOP, PHONE]:
            self.open("crowded", **size)
            self.find("> summary").focus()
            self.press("Tab")
            self.assertEqual(self.page.locator(":focus").text_content(), "Hint: a question")
            self.find(".stepper").focus()
            self.press("End")
            self.page.locator(".problem > summary").nth(1).focus()
            for _ in range(12):
                self.press("Shift+Tab")
                self.expect_uncovered(self.page.locator(":focus"))
                if self.find("> summary:focus").count():
                    break
            else:
                self.fail("one failure has over 12 tab stops")

    def test_next_leads_to_the_failure_in_a_students_words(self):
        self.open("crowded", **PHONE)
        link = self.page.locator("header a")
        self.assertEqual(
            link.all_text_contents(), ["Next: make “hands over” pass. Start at lock.rs:6."]
        )
        link.click()
        expect(self.page.locator(".problem[open]:target h3")).to_contain_text("hands over")
        self.expect_uncovered(self.find("h3"))
        expect(self.problem).not_to_contain_text("/home/ada")

    def test_a_phone_shows_all_of_five_threads(self):
        self.open("crowded", **PHONE)
        self.find(".stepper").focus()
        for key in ["End", "Home"]:
            self.press(key)
            for name in self.find(".threads tbody th").all() + self.find(".lane b").all():
                expect(name).to_be_in_viewport(ratio=0.95, timeout=5_000)
        expect(self.find(".threads tbody th")).to_have_count(5)
        self.expect_no_sideways_scrolling()

    def test_a_cost_chart_shows_which_sizes_are_over_the_limit(self):
        self.open("crowded", **PHONE)
        self.problem = self.page.locator(".problem:has(figure)")
        self.find("h3").click()
        self.assertEqual(
            self.find("figcaption .aside").text_content(),
            "Measured against the limit of 12 cache-line transfers",
        )
        expect(self.find(".point text")).to_have_text(["3", "6", "9", "30"])
        expect(self.find(".point.over text")).to_have_text(["30"])
        limit = self.find("path.limit").bounding_box()["y"]
        dots = [dot.bounding_box() for dot in self.find(".point circle").all()]
        self.assertEqual([dot["y"] < limit for dot in dots], [False, False, False, True])
        self.assertEqual(dots, sorted(dots, key=lambda dot: dot["x"]))
        self.expect_no_sideways_scrolling()
        self.problem.screenshot(path="cost.png")

    def test_a_holder_holds_until_it_unlocks_and_only_one_thread_runs(self):
        self.open("preempted")
        self.find(".step").filter(has_text="calls unlock").click()
        self.press("ArrowLeft")
        for status in ["holds the lock; runs", "is releasing the lock; runs in unlock", "has ended"]:
            expect(self.find(".threads td")).to_have_text(["is paused in lock", status])
            self.press("ArrowRight")

    def test_a_graded_ordering_bug_leads_to_its_missing_link(self):
        self.open("graded")
        self.find(".step:has([data-link=missing])").click()
        expect(self.find(".arrows .missing.current")).to_have_count(1)
        expect(self.find(".listing .current")).to_have_count(1)
        expect(self.find(".words .value").first).not_to_be_empty()
        self.problem.screenshot(path="graded.png")

    def test_nodes_are_drawn_as_they_are_after_each_step(self):
        for size in [LAPTOP, PHONE]:
            self.open("drawn", **size)
            self.find(".stepper").focus()
            self.press("Home")
            expect(self.find(".pointers g")).to_have_count(0)
            self.find(".step").filter(has_text=".next.store").first.click()
            expect(self.find(".node")).to_have_count(2)
            expect(self.find(".field.used .name")).to_have_text("next")
            expect(self.find(".pointers g")).to_have_count(2)
            self.expect_no_sideways_scrolling()
            self.problem.screenshot(path=f"drawn-{size['width']}.png")


class ClassPage(Page):
    def test_the_histogram_has_one_baseline_and_counts_everybody(self):
        for size in [LAPTOP, PHONE]:
            self.open("class/summary", **size)
            bars = self.page.locator(".histogram span").evaluate_all(
                """bars => bars.map(bar => [bar.getBoundingClientRect(), bar.previousSibling])
                     .map(([box, count]) => [box.bottom, box.height, Number(count.textContent)])"""
            )
            bottoms, heights, counts = zip(*bars)
            self.assertAlmostEqual(min(bottoms), max(bottoms), delta=0.5)
            self.assertEqual(sum(counts), 200)
            for height, count in zip(heights, counts):
                self.assertAlmostEqual(height, max(heights) * count / max(counts), delta=1.5)
            self.expect_no_sideways_scrolling()
            self.page.screenshot(path=f"class-{size['width']}.png")

    def test_each_of_200_students_has_a_row_that_links_to_their_page(self):
        self.open("class/summary", **PHONE)
        links = self.page.locator(".grades a")
        pages = links.evaluate_all("links => links.map(link => link.getAttribute('href'))")
        self.assertEqual(len(set(pages)), 200)
        self.assertEqual([page for page in pages if not Path("class", page).is_file()], [])
        name, grade = links.last.text_content(), self.page.locator(".grades b").last.text_content()
        self.open(f"class/{pages[-1].removesuffix('.html')}")
        expect(self.page).to_have_title(f"{name}: {grade}/49")


if __name__ == "__main__":
    unittest.main(verbosity=2)
