// Steps through the timelines that stepper.rs and lanes.rs lay out. It comes after memory.js.
//
// It only copies nodes and sets text. It never parses HTML, so a student's text stays text.
"use strict";

/** @typedef {{x: number, y: number, radius: number}} Place */

/** @type {(step: Element) => boolean} */
const isShown = (step) => !step.closest(".fold:not([open])");

/**
 * Makes `target` hold a copy of what `source` holds, or nothing if there is no source.
 * @type {(target: Element, source?: Node | null) => void}
 */
function copy(target, source) {
  target.replaceChildren(...(source?.cloneNode(true).childNodes ?? []));
}

/**
 * Makes `row` the only current row of `box`, and reveals it.
 * @type {(box?: Element, row?: Element | null) => void}
 */
function pointTo(box, row) {
  box?.querySelector(".current")?.classList.remove("current");
  if (!box || !row) return;
  row.classList.add("current");
  reveal(box, row);
}

/**
 * Each kind of arrow keeps to its own track, so that two between the same steps stay apart.
 * @type {Record<string, number>}
 */
const TRACKS = { missing: -1, ordered: 0, reads: 1 };

/**
 * An arrow that leaves a step sideways, runs down between two lanes, and turns in to a later step.
 * @type {(kind: string, from: Place, to: Place, pitch: number, isCurrent: boolean) => Element}
 */
function arrow(kind, from, to, pitch, isCurrent) {
  // Each direction is 1 for rightwards, and -1 for leftwards.
  const into = from.x > to.x ? -1 : 1;
  const x = to.x - pitch * (into / 2 + TRACKS[kind] / 9);
  const out = Math.sign(x - from.x);
  const [top, bottom] = [from, to].map(({ y }) => y + 4 * into * TRACKS[kind]);
  const [start, end] = [from.x + out * from.radius, to.x - into * (to.radius + 2)];
  const corner = 6;
  const shaft = `M${start},${top} H${x - out * corner} Q${x},${top} ${x},${top + corner}
    V${bottom - corner} Q${x},${bottom} ${x + into * corner},${bottom} H${end}`;
  const head = `M${end - into * 5},${bottom - 4} L${end},${bottom} l${-into * 5},4`;
  const cross = kind === "missing" ? `M${x - 6},${(top + bottom) / 2 - 6} l12,12 m0,-12 l-12,12` : "";
  const paths = [svg("path", { class: "shaft", d: shaft }), svg("path", { d: head + cross })];
  return svg("g", { class: isCurrent ? `${kind} current` : kind }, ...paths);
}

class Stepper {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.steps = all(root, ".step");
    this.index = Math.max(0, this.steps.findIndex(isShown));
    root.classList.add("live");
    // The arrow keys move between the steps, so Tab need not stop at each.
    root.tabIndex = 0;
    for (const element of all(root, ".story, .site")) element.tabIndex = -1;
    root.addEventListener("click", (event) => this.click(event));
    root.addEventListener("change", () => {
      const isTicked = root.querySelector("input")?.checked;
      for (const fold of all(root, ".fold")) fold.toggleAttribute("open", isTicked);
    });
    // The steps move when the window is resized, and when a fold or the failure is opened.
    new ResizeObserver(() => this.show()).observe(this.find(".lanes"));
  }

  /** @param {string} selector */
  find(selector) {
    return all(this.root, selector)[0];
  }

  /**
   * The step that `key` leads to, or nothing if it is not one of ours. Closed folds are skipped.
   * @param {string | undefined} key
   */
  destination(key) {
    const shown = [...this.steps.keys()].filter((index) => isShown(this.steps[index]));
    const marked = shown.filter((index) => this.steps[index].matches(".marked"));
    const isLater = (/** @type {number} */ index) => index > this.index;
    switch (key) {
      case "Home": return shown[0];
      case "End": return shown.at(-1);
      case "ArrowLeft": case "ArrowUp": return shown.findLast((index) => index < this.index) ?? this.index;
      case "ArrowRight": case "ArrowDown": return shown.find(isLater) ?? this.index;
      case "m": case "M": return marked.find(isLater) ?? marked[0];
    }
  }

  /** @param {Event} event */
  click(event) {
    const [button, link, step] = ["button", "[data-from] a", ".step"].map((it) => around(event, it));
    if (button) {
      this.go(this.destination(button.dataset.key));
    } else if (link) {
      event.preventDefault();
      this.root.focus({ preventScroll: true });
      this.go(Number(link.parentElement?.dataset.from));
    } else if (step) {
      event.preventDefault();
      this.index = this.steps.indexOf(step);
      this.show();
    }
  }

  go(index = this.index) {
    this.index = index;
    this.steps[index].closest(".fold")?.setAttribute("open", "");
    this.show();
    reveal(this.find(".story"), this.steps[index]);
  }

  show() {
    const step = this.steps[this.index];
    this.find("[aria-current]")?.removeAttribute("aria-current");
    step.setAttribute("aria-current", "step");
    this.showStep(step);
    this.showState(step);
    this.drawArrows(step);
    for (const memory of all(this.root, ".memory")) drawMemory(memory, this.index);
  }

  /** @param {HTMLElement} step */
  showStep(step) {
    this.find(".position").textContent = `Step ${this.index + 1} of ${this.steps.length}`;
    const call = this.steps[Number(step.dataset.call)] ?? step;
    const heading = all(call, ".who, .what").map((part) => part.textContent).join(" ");
    const within = call === step ? "" : ` › ${step.querySelector(".what")?.textContent}`;
    this.find(".caption").textContent = heading + within;
    this.find(".links").replaceChildren(...all(step, "[data-link]").map((link) => link.cloneNode(true)));
    const anchor = step.querySelector(".site")?.getAttribute("href");
    const line = anchor ? document.getElementById(anchor.slice(1)) : null;
    this.find(".source").textContent = line?.querySelector(".text")?.textContent.trim() ?? "";
    pointTo(this.find(".listing"), line);
  }

  /**
   * A status or a value stands until a later step gives another. Older values are this step's own.
   * @param {HTMLElement} step
   */
  showState(step) {
    /** @type {Element[][]} */
    const [statuses, values] = [[], []];
    for (const past of this.steps.slice(0, this.index + 1)) {
      for (const fact of all(past, "[data-status]")) statuses[Number(fact.dataset.status)] = fact;
      for (const fact of all(past, "[data-word]")) values[Number(fact.dataset.word)] = fact;
    }
    const [threads, words] = [".threads", ".words"].map((table) => all(this.root, `${table} tbody tr`));
    threads.forEach((row, thread) => copy(row.children[1], statuses[thread]?.querySelector("span")));
    words.forEach((row, word) => {
      copy(row.children[1], values[word]?.querySelector(".value"));
      copy(row.children[2], step.querySelector(`[data-word="${word}"] .older`));
    });
    pointTo(this.find(".threads"), threads[Number(step.dataset.thread)]);
    pointTo(this.find(".words"), words[Number(step.dataset.uses)]);
  }

  /**
   * A thread's reads of its own writes would crowd the picture, so only the current one is drawn.
   * @param {HTMLElement} current
   */
  drawArrows(current) {
    const drawing = this.find(".arrows");
    const origin = drawing.getBoundingClientRect();
    const lanes = all(this.root, ".lane").map((lane) => lane.getBoundingClientRect().left - origin.left);
    // The first lane lies half a pitch from the edge.
    const pitch = 2 * lanes[0];
    const place = (/** @type {HTMLElement} */ step) => {
      const x = lanes[Number(step.dataset.thread)];
      const box = (isShown(step) ? step.querySelector(".badge") : step.parentElement)?.getBoundingClientRect();
      if (x === undefined || !box) return;
      return { x, y: box.top + box.height / 2 - origin.top, radius: isShown(step) ? box.width / 2 : 0 };
    };
    const arrows = this.steps.filter(isShown).flatMap((step) =>
      all(step, "[data-link]").flatMap(({ dataset: { link = "", from: earlier } }) => {
        const [from, to] = [this.steps[Number(earlier)], step].map(place);
        const isDrawn = from && to && from.y !== to.y && (from.x !== to.x || step === current);
        return isDrawn ? [arrow(link, from, to, pitch, step === current)] : [];
      }),
    );
    drawing.replaceChildren(...arrows);
    // Moves the arrows that matter most to the front.
    drawing.append(...all(drawing, ".missing, .current"));
  }
}

const steppers = all(document, ".stepper").map((root) => new Stepper(root));

/**
 * The failure that was last clicked or given the focus.
 * @type {Element | null}
 */
let chosen = null;
for (const type of ["click", "focusin"]) {
  document.addEventListener(type, (event) => (chosen = around(event, ".problem")));
}

/** The failure that the keys are for: the chosen one while it is in view, or else the one most in view. */
function problemAtHand() {
  const heightInView = (/** @type {Element} */ problem) => {
    const { top, bottom } = problem.getBoundingClientRect();
    return Math.min(bottom, innerHeight) - Math.max(top, 0);
  };
  const inView = all(document, ".problem[open]").filter((it) => heightInView(it) > 0);
  return inView.find((it) => it === chosen) ?? inView.sort((a, b) => heightInView(b) - heightInView(a))[0];
}

// Left, right and M need no click first: they give a timeline the focus. Until then, the other keys
// scroll the page.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  // The source and the tables scroll with the same keys, once they have the focus.
  if (around(event, ":is(pre, .listing, .panel, .words, .memory):focus-visible")) return;
  const problem = problemAtHand();
  const stepper = steppers.find(({ root }) => problem?.contains(root));
  const index = stepper?.destination(event.key);
  if (!stepper || index === undefined) return;
  if (!stepper.root.contains(document.activeElement)) {
    if (!["ArrowLeft", "ArrowRight", "m", "M"].includes(event.key)) return;
    stepper.root.focus({ preventScroll: true });
  }
  event.preventDefault();
  // In a narrow window the frame does not fit, and then its top matters most.
  for (const part of [stepper.root, stepper.find(".controls")]) part.scrollIntoView({ block: "nearest" });
  stepper.go(index);
});
