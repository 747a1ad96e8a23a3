// Steps through the timelines that stepper.rs and lanes.rs lay out.
//
// It only copies nodes and sets text. It never parses HTML, so a student's text stays text.
"use strict";

const all = (root, selector) => [...root.querySelectorAll(selector)];
const isShown = (step) => !step.closest(".fold:not([open])");

/** Makes `target` hold a copy of what `source` holds, or nothing if there is no source. */
function copy(target, source) {
  target.replaceChildren(...(source?.cloneNode(true).childNodes ?? []));
}

/** Makes `row` the only current row of `box`, and scrolls the box to it, but not the page. */
function pointTo(box, row) {
  box?.querySelector(".current")?.classList.remove("current");
  if (!box || !row) return;
  row.classList.add("current");
  const [outer, inner] = [box, row].map((element) => element.getBoundingClientRect());
  if (inner.top < outer.top + 2 * inner.height || inner.bottom > outer.bottom - inner.height) {
    box.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Each kind of arrow keeps to its own track, so that two between the same steps stay apart. */
const TRACKS = { missing: -1, ordered: 0, reads: 1 };

/** An arrow that leaves a step sideways, runs down between two lanes, and turns in to a later step. */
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
  constructor(root) {
    this.root = root;
    this.steps = all(root, ".step");
    this.index = Math.max(0, this.steps.findIndex(isShown));
    root.classList.add("live");
    root.tabIndex = 0;
    root.addEventListener("click", (event) => this.click(event));
    root.addEventListener("change", ({ target }) => {
      for (const fold of all(root, ".fold")) fold.open = target.checked;
    });
    // The steps move when the window is resized, and when a fold or the failure is opened.
    new ResizeObserver(() => this.show()).observe(this.find(".lanes"));
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  /** The step that `key` leads to, or nothing if it is not one of ours. Closed folds are skipped. */
  destination(key) {
    const shown = [...this.steps.keys()].filter((index) => isShown(this.steps[index]));
    const marked = shown.filter((index) => this.steps[index].matches(".marked"));
    const isLater = (index) => index > this.index;
    switch (key) {
      case "Home": return shown[0];
      case "End": return shown.at(-1);
      case "ArrowLeft": case "ArrowUp": return shown.findLast((index) => index < this.index) ?? this.index;
      case "ArrowRight": case "ArrowDown": return shown.find(isLater) ?? this.index;
      case "m": case "M": return marked.find(isLater) ?? marked[0];
    }
  }

  click(event) {
    const [button, link, step] = ["button", "[data-from] a", ".step"].map((it) => event.target.closest(it));
    if (button) {
      this.go(this.destination(button.dataset.key));
    } else if (link) {
      event.preventDefault();
      this.root.focus({ preventScroll: true });
      this.go(Number(link.parentElement.dataset.from));
    } else if (step) {
      event.preventDefault();
      this.go(this.steps.indexOf(step));
    }
  }

  go(index = this.index) {
    this.index = index;
    this.steps[index].closest(".fold")?.setAttribute("open", "");
    this.show();
    this.steps[index].scrollIntoView({ block: "nearest" });
  }

  show() {
    const step = this.steps[this.index];
    this.find("[aria-current]")?.removeAttribute("aria-current");
    step.setAttribute("aria-current", "step");
    this.showStep(step);
    this.showState(step);
    this.drawArrows(step);
  }

  showStep(step) {
    this.find(".position").textContent = `Step ${this.index + 1} of ${this.steps.length}`;
    const call = this.steps[step.dataset.call] ?? step;
    const heading = all(call, ".who, .what").map((part) => part.textContent).join(" ");
    const within = call === step ? "" : ` › ${step.querySelector(".what").textContent}`;
    this.find(".caption").textContent = heading + within;
    this.find(".links").replaceChildren(...all(step, "[data-link]").map((link) => link.cloneNode(true)));
    const line = document.getElementById(step.querySelector(".site")?.hash.slice(1));
    this.find(".source").textContent = line?.querySelector(".text").textContent.trim() ?? "";
    pointTo(this.find(".listing"), line);
  }

  /** A status or a value stands until a later step gives another. Older values are this step's own. */
  showState(step) {
    const [statuses, values] = [[], []];
    for (const past of this.steps.slice(0, this.index + 1)) {
      for (const fact of all(past, "[data-status]")) statuses[fact.dataset.status] = fact;
      for (const fact of all(past, "[data-word]")) values[fact.dataset.word] = fact;
    }
    const [threads, words] = [".threads", ".words"].map((table) => all(this.root, `${table} tbody tr`));
    threads.forEach((row, thread) => copy(row.cells[1], statuses[thread]?.querySelector("span")));
    words.forEach((row, word) => {
      copy(row.cells[1], values[word]?.querySelector(".value"));
      copy(row.cells[2], step.querySelector(`[data-word="${word}"] .older`));
    });
    pointTo(this.find(".threads"), threads[step.dataset.thread]);
    pointTo(this.find(".words"), words[step.dataset.uses]);
  }

  /** A thread's reads of its own writes would crowd the picture, so only the current one is drawn. */
  drawArrows(current) {
    const canvas = this.find(".arrows");
    const origin = canvas.getBoundingClientRect();
    const lanes = all(this.root, ".lane").map((lane) => lane.getBoundingClientRect().left - origin.left);
    // The first lane lies half a pitch from the edge.
    const pitch = 2 * lanes[0];
    const place = (step) => {
      const x = lanes[step.dataset.thread];
      if (x === undefined) return;
      const box = (isShown(step) ? step.querySelector(".badge") : step.parentElement).getBoundingClientRect();
      return { x, y: box.top + box.height / 2 - origin.top, radius: isShown(step) ? box.width / 2 : 0 };
    };
    const arrows = this.steps.filter(isShown).flatMap((step) =>
      all(step, "[data-link]").flatMap(({ dataset }) => {
        const [from, to] = [this.steps[dataset.from], step].map(place);
        const isDrawn = from && to && from.y !== to.y && (from.x !== to.x || step === current);
        return isDrawn ? [arrow(dataset.link, from, to, pitch, step === current)] : [];
      }),
    );
    canvas.replaceChildren(...arrows);
    // Moves the arrows that matter most to the front.
    canvas.append(...all(canvas, ".missing, .current"));
  }
}

const steppers = all(document, ".stepper").map((root) => new Stepper(root));

/** How many pixels of a stepper's height are in the window. */
function heightInView({ root }) {
  const { top, bottom } = root.getBoundingClientRect();
  return root.closest("details").open ? Math.min(bottom, innerHeight) - Math.max(top, 0) : 0;
}

// The keys go to the timeline that has the focus. Left, right and M need no click first: they give
// the focus to the timeline that is most in view. The other keys scroll the page until then.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  // The source and the tables scroll with the same keys, once they have the focus.
  if (event.target.matches(":is(.listing, .threads, .words):focus-visible")) return;
  const inView = steppers.filter((it) => heightInView(it) > 0);
  let stepper = inView.find(({ root }) => root.contains(event.target));
  if (!stepper && ["ArrowLeft", "ArrowRight", "m", "M"].includes(event.key)) {
    stepper = inView.sort((a, b) => heightInView(b) - heightInView(a))[0];
    stepper?.root.focus({ preventScroll: true });
  }
  const index = stepper?.destination(event.key);
  if (index === undefined) return;
  event.preventDefault();
  stepper.find(".side").scrollIntoView({ block: "nearest" });
  stepper.go(index);
});
