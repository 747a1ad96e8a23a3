"""Drives `synclab steer` as a student would. browser.rs names the command and the checkout."""

import os
import re
import signal
import subprocess
import unittest
from pathlib import Path

from browser import LAPTOP, PHONE, Page, setUpModule  # unittest looks for the last one here.
from playwright.sync_api import expect

SOLUTION = Path(os.environ["CHECKOUT"], "solution")
MARKUP = "<img src=x onerror=alert(1)></script>"
FLAG = """use crate::prelude::*;
fn main() {
    let (note, ready) = (AtomicU8::new(0), AtomicBool::new(false));
    let write = || {
        note.store(5, Relaxed);
        ready.store(true, Relaxed);
    };
    let read = || {
        let is_ready = ready.load(Relaxed);
        println!("MARKUP");
        assert!(note.load(Relaxed) == 5 || !is_ready, "no note");
    };
    threads![write, read];
}
""".replace("MARKUP", MARKUP)
# Each link has a tag in its lowest bit.
LIST = """use crate::prelude::*;
struct Item { after: AtomicUsize }
pub fn take(first: &AtomicUsize) {
    let link = first.load(SeqCst);
    let item = (link & !1) as *mut Item;
    let after = unsafe { (*item).after.load(SeqCst) };
    if first.compare_exchange(link, after, SeqCst, SeqCst).is_ok() {
        drop(unsafe { Box::from_raw(item) });
    }
}
fn main() {
    let first = AtomicUsize::new(0);
    for _ in 0..3 {
        let item = Box::new(Item { after: AtomicUsize::new(first.load(SeqCst)) });
        first.store(Box::into_raw(item) as usize | 1, SeqCst);
    }
    threads![|| take(&first), || take(&first)];
}
"""
# The node is moved out of its box at the end.
PAIR = """use crate::prelude::*;
struct Pair { halves: [AtomicU8; 2] }
fn main() {
    let pair = Box::new(Pair { halves: [AtomicU8::new(0), AtomicU8::new(0)] });
    let shared = AtomicPtr::new(Box::into_raw(pair));
    let set = |half: usize| unsafe { (*shared.load(SeqCst)).halves[half].store(7, SeqCst) };
    threads![|| set(1), || set(0)];
    drop(std::hint::black_box(*unsafe { Box::from_raw(shared.into_inner()) }));
}
"""
# What B does depends on how many steps A has taken.
TROUBLE = """use crate::prelude::*;
fn deeper(depth: u64) -> u64 { std::hint::black_box(deeper(std::hint::black_box(depth + 1))) }
fn main() {
    let stage = AtomicU8::new(0);
    threads![|| (1..5).for_each(|it| stage.store(it, SeqCst)), || match stage.load(SeqCst) {
        1 => unsafe { std::ptr::write_volatile(8 as *mut u8, 0) },
        2 => loop { std::hint::black_box(0); },
        4 => _ = deeper(0),
        _ => {}
    }];
}
"""


class SteeringPage(Page):
    def start(self, *arguments):
        """Starts the command, and gives the address that it prints."""
        command = [os.environ["SYNCLAB"], "steer", "--no-open", *arguments]
        server = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(server.send_signal, signal.SIGINT)
        return server.stdout.readline().strip()

    def visit(self, address, size=LAPTOP):
        """The test fails if the page asks for anything outside its own address, or logs an error."""
        self.page = self.problem = self.browser.new_page(viewport=size)
        root, strays = address.split("#")[0], []
        self.page.on("request", lambda it: it.url.startswith(root) or strays.append(it.url))
        self.page.on("pageerror", strays.append)
        self.page.on("console", lambda message: strays.append(message.text))
        self.addCleanup(lambda: self.assertEqual(strays, []))
        self.addCleanup(self.page.close)
        self.page.goto(address)
        expect(self.find("h1")).to_be_visible()

    def steer(self, program):
        self.file = Path(f"{self._testMethodName}.rs")
        self.file.write_text(program)
        self.visit(self.start(self.file))

    def enter(self, schedule):
        self.page.get_by_label("Schedule").fill(schedule)
        self.press("Enter")

    def expect_schedule(self, schedule):
        expect(self.page).to_have_url(re.compile(f"#{re.escape(schedule.replace(' ', ','))}$"))
        expect(self.page.get_by_label("Schedule")).to_have_value(schedule)

    def expect_verdict(self, text):
        expect(self.find(".verdicts")).to_contain_text(text)

    def arrows(self):
        """What each arrow joins on the screen: the field at its tail and the node at its head."""
        return set(self.page.evaluate("""() => all(document, ".pointers .shaft").map(path => {
            const at = (length, selector) => {
                const {x, y} = path.getPointAtLength(length).matrixTransform(path.getScreenCTM());
                return all(document, selector).find(it => {
                    const {left, right, top, bottom} = it.getBoundingClientRect();
                    return x > left - 1 && x < right + 1 && y > top - 1 && y < bottom + 1;
                });
            };
            const name = element => element?.querySelector(".name").textContent;
            const [field, node] = [at(0, ".field"), at(path.getTotalLength(), ".node .outline")];
            const owner = field.closest(".node");
            return `${owner ? name(owner) + "." : ""}${name(field)} -> ${name(node)}`;
        })"""))

    def test_keys_step_choose_a_store_go_back_and_branch(self):
        self.steer(FLAG)
        expect(self.find(".word")).to_have_text(["note0", "readyfalse"])
        expect(self.find("li.next")).to_contain_text(["note.store", "ready.load"])
        self.press("a", "a", "b")
        self.expect_schedule("A* B1")
        expect(self.find(".word")).to_have_text(["note5", "readytrue"])
        expect(self.find(".printed")).to_have_text(MARKUP)
        expect(self.find("#B li").nth(9)).to_contain_text(MARKUP)
        expect(self.find("img")).to_have_count(0)
        self.page.screenshot(path="steer-words.png")

        self.find("#B-step").focus()
        self.press("Tab")
        expect(self.find(":focus")).to_have_text("B~1 reads 0, the first value")
        self.press("Enter")
        self.expect_verdict("no note")
        for keys, schedule in [
            (["ArrowLeft"] * 3, "A1"), (["ArrowRight"], "A*"), (["Home"], ""),
            (["End"], "A* B1 B~1"), (["Home", "b", "ArrowRight"], "B1"),
        ]:
            self.press(*keys)
            self.expect_schedule(schedule)
        self.page.go_back()
        self.page.go_back()
        self.expect_verdict("no note")

        self.press("Home", "?")
        self.expect_verdict("Yes. It can still end like this: panic")
        self.expect_schedule("")
        self.press("!")
        self.expect_verdict("no note")
        self.press("Home", "b", "?")
        self.expect_verdict("No. The search was complete")

        self.enter("A1 <b>")
        expect(self.find("#trouble")).to_contain_text("`<b>` is no word of a schedule")
        self.enter("http://127.0.0.1:1/theirs/#A1,B1")
        self.expect_schedule("A1 B1")
        self.page.reload()
        expect(self.find(".row")).to_have_count(3)

    def test_a_save_replays_what_fits_and_keeps_the_rest(self):
        self.steer(FLAG)
        self.enter("A* B1 B~1")
        self.expect_verdict("no note")
        self.file.write_text(FLAG.replace("note.store", "note.stroe"))
        expect(self.find("#trouble")).to_contain_text("stroe", timeout=90_000)
        self.file.write_text(FLAG.replace("Relaxed", "SeqCst"))
        expect(self.find(".verdicts")).to_contain_text("cannot be followed at step 4", timeout=90_000)
        expect(self.find("#trouble")).to_be_hidden()
        self.expect_schedule("A* B1 B~1")
        self.press("b")
        self.expect_schedule("A* B*")

    def test_a_freed_node_is_drawn_at_the_step_that_uses_it(self):
        self.steer(LIST)
        links = {"node A3.after -> node A2", "node A2.after -> node A1"}
        self.assertEqual(self.arrows(), links | {"first -> node A3"})
        expect(self.find(".word")).to_contain_text("tag 1")
        self.press("b", "Shift+A")
        expect(self.find(".freed")).to_contain_text(["node A3"])
        expect(self.find(".freed .reader")).to_have_text("B read it from first")
        expect(self.find(".verdicts")).to_be_hidden()
        self.press("b")
        self.expect_verdict("Use after free")
        expect(self.find("#B li.marked")).to_contain_text("after.load")
        expect(self.find(".freed .end")).to_have_text("freed by A")
        self.assertEqual(self.arrows(), links | {"first -> node A2"})
        self.page.screenshot(path="steer-freed.png")

    def test_each_element_of_an_array_keeps_its_own_row_in_its_node(self):
        self.steer(PAIR)
        self.press("a")
        expect(self.find(".node .field")).to_have_text(["halves[0]0", "halves[1]0"])
        self.press("a")
        expect(self.find(".node .field")).to_have_text(["halves[0]0", "halves[1]7"])

    def test_the_queue_is_drawn_and_runs_to_a_line_at_both_widths(self):
        address = self.start("own_queue", "--parts-from", SOLUTION)
        for size in [LAPTOP, PHONE]:
            self.visit(address, size)
            fixed = {"head -> node 0", "free -> node 0", "node 0.next -> node 1"}
            self.assertEqual(self.arrows(), fixed | {"tail -> node 1"})
            place = self.find("#A-step").bounding_box()
            self.find("#A-step").click()
            self.expect_schedule("A1")
            self.assertEqual(self.find("#A-step").bounding_box(), place)
            self.find("#A li").filter(has_text="// E17").click()
            expect(self.find("#A li.next")).to_contain_text("// E17")
            self.assertEqual(self.arrows(), fixed | {"node 1.next -> node 2", "tail -> node 1"})
            lines = self.find("#B li").all_text_contents()
            self.find("#B-line").fill(str(1 + next(n for n, it in enumerate(lines) if "// E9" in it)))
            self.press("Enter")
            # B has helped A's lagging tail on.
            expect(self.find("#B li.next")).to_contain_text("// E9")
            self.assertIn("tail -> node 2", self.arrows())
            self.expect_no_sideways_scrolling()
            self.expect_uncovered(self.find(".word").first)
            self.page.screenshot(path=f"steer-queue-{size['width']}.png")
        self.find("#C-line").fill("1")
        self.press("Enter")
        self.expect_verdict("C came to no step on line 1")

    def test_an_mcs_line_is_a_chain_of_the_waiters_nodes(self):
        self.visit(self.start("own_mcs", "--parts-from", SOLUTION, "--schedule", "A1 B* C*"))
        line = {"node A1.next -> node B1", "node B1.next -> node C1", "tail -> node C1"}
        self.assertEqual(self.arrows(), line)
        expect(self.find(".node .holds")).to_have_text(["●", "true", "●", "true", "null", "true"])
        expect(self.find("#B-step")).to_contain_text("spins")
        self.page.screenshot(path="steer-mcs.png")
        # Back passes over a spin's thousands of rounds at once.
        self.press(*["ArrowLeft"] * 12)
        expect(self.find(".node")).not_to_have_count(3)
        self.press("End")
        self.expect_schedule("A1 B* C*")
        self.find("#A-return").click()
        expect(self.find(".freed .title")).to_have_text("node A1")

    def test_a_crash_or_a_loop_ends_only_its_own_execution(self):
        self.steer(TROUBLE)
        # B overflows its stack only once A has finished, which has not happened yet.
        expect(self.find(".verdicts")).to_be_hidden()
        for schedule, verdict in [("A1 B1", "Crash"), ("A2 B1", "Endless loop"), ("A* B1", "Crash")]:
            self.enter(schedule)
            expect(self.find(".verdicts")).to_contain_text(verdict, timeout=90_000)
            self.press("Home", "a")
            self.expect_schedule("A1")

    def test_a_failing_check_opens_at_its_failure(self):
        Path("work/src").mkdir(parents=True)
        part = (SOLUTION / "src/spinlock.rs").read_text()
        Path("work/src/spinlock.rs").write_text(part.replace("false, Release", "false, Relaxed"))
        self.visit(self.start("--check", "spinlock::loom::a_holder_sees", "--parts-from", "work"))
        self.expect_verdict("Data race")
        self.page.screenshot(path="steer-check.png")
        self.press("Home")
        expect(self.find(".verdicts")).to_be_hidden()
        self.press("End")
        self.expect_verdict("Data race")

    def test_a_puzzle_says_when_its_goal_is_reached(self):
        head = "//! A puzzle.\n//!\n//! Goal (panic): lose the note.\n"
        self.steer(head + FLAG)
        expect(self.find(".goal")).to_have_text("Goal (panic): lose the note.")
        self.enter("A* B* A*")
        self.expect_verdict("does not reach the goal")
        self.enter("A* B1 B~1")
        self.expect_verdict("You have reached the goal")


if __name__ == "__main__":
    unittest.main(defaultTest="SteeringPage", verbosity=2)
