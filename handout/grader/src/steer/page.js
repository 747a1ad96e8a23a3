// Sends each click to the server, and shows the answer, which view.rs has laid out. It comes after
// memory.js.
"use strict";

/** @typedef {{name: string, schedule: string, start: string, steps: string[], fits: boolean}} Shown */

/** How often to ask whether the source has been saved, in milliseconds. */
const POLL = 400;

/** @type {(selector: string) => HTMLElement} */
const find = (selector) => all(document, selector)[0];
const scheduleBox = /** @type {HTMLInputElement} */ (find("#schedule"));

/** @type {Shown} What is on the screen. */
let place = { name: "", schedule: "", start: "", steps: [], fits: true };
/** @type {string[]} The steps along which Back and Forward move, and how many of them have run. */
let route = [];
let position = 0;
/** @type {string | undefined} The version of the source that the last answer was for. */
let version;

/** Each action waits for the one before, so that quick keys all count, and in order. */
let queue = Promise.resolve();
/** @param {() => Promise<void> | void} action */
function enqueue(action) {
  queue = queue.then(action).catch((error) => {
    find("#trouble").textContent = `No answer from synclab steer. Is it still running? (${error})`;
  });
  return queue;
}

/**
 * Shows the execution that was asked for. If there is none, it says why and gives `false`.
 * @type {(schedule: string, then?: unknown, meanwhile?: string) => Promise<boolean>}
 */
async function ask(schedule, then = "Pause", meanwhile = "Running…") {
  find("#saved").hidden = true;
  const slow = setTimeout(() => (find("#busy").textContent = meanwhile), 300);
  try {
    const response = await fetch("view", { method: "POST", body: JSON.stringify({ schedule, then }) });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    const answer = all(new DOMParser().parseFromString(text, "text/html"), "#answer")[0];
    const main = answer.querySelector("main");
    version = answer.dataset.version;
    find("#trouble").textContent = main ? "" : answer.textContent;
    if (main) show(main);
    return main !== null;
  } finally {
    clearTimeout(slow);
    find("#busy").textContent = "";
  }
}

/**
 * Puts `main` in place of the last one. The focus and each listing stay where they were.
 * @param {HTMLElement} main
 */
function show(main) {
  const focus = document.activeElement?.id ?? "";
  const scrolled = new Map(all(document, ".listing").map((it) => [it.id, it.scrollTop]));
  find("main").replaceWith(main);
  place = JSON.parse(main.dataset.place ?? "");
  document.title = `${place.name} · synclab steer`;
  drawMemory(find(".memory"));
  for (const listing of all(main, ".listing")) {
    listing.scrollTop = scrolled.get(listing.id) ?? 0;
    for (const line of all(listing, ".next, .last, .marked")) reveal(listing, line);
  }
  all(main, ".row").at(-1)?.parentElement?.scrollTo(0, 1e9);
  document.getElementById(focus)?.focus({ preventScroll: true });
}

const scheduleInAddress = () => (new URLSearchParams(location.hash.replace("#", "s=")).get("s") ?? "").replaceAll(",", " ");

/** Records the place on the screen as a page in the browser's history. */
function putInAddress(schedule = place.schedule) {
  if (schedule !== scheduleInAddress()) history.pushState(null, "", `#${schedule.replaceAll(" ", ",")}`);
  scheduleBox.value = schedule;
}

/** A step that leaves the route begins a new one. */
function findOnRoute() {
  position = place.steps.length;
  if (place.steps.some((step, index) => step !== route[index])) route = place.steps;
}

/** @type {(schedule: string, then?: unknown) => Promise<void>} */
async function run(schedule, then) {
  if (!(await ask(schedule, then, then === "Search" ? "Searching…" : undefined))) return;
  findOnRoute();
  putInAddress(place.fits ? place.schedule : schedule.replace(/.*#/, "").replaceAll(",", " "));
}

/** Runs the address's schedule and leaves it whole, since more of it may fit after the next save. */
async function replay(meanwhile = "Running…") {
  scheduleBox.value = scheduleInAddress();
  if (await ask(scheduleInAddress(), "Pause", meanwhile)) findOnRoute();
}

/** @param {number} count How many steps of the route to run. */
async function moveTo(count) {
  if (count < 0 || count > route.length || count === position) return;
  if (!(await ask([place.start, ...route.slice(0, count)].join(" "))) || !place.fits) return;
  position = count;
  putInAddress();
}

/** @param {HTMLElement | null | undefined} button */
function press(button) {
  if (!button || button.matches(":disabled")) return;
  const { turn, then, schedule, key = "" } = button.dataset;
  if (schedule) return run(schedule, "Finish");
  if (turn) return run(`${place.schedule} ${turn}`);
  if (then) return run(place.schedule, JSON.parse(then));
  const count = { Home: 0, ArrowLeft: position - 1, ArrowRight: position + 1, End: route.length }[key];
  if (count !== undefined) return moveTo(count);
}

/** @type {(inCard: Element, line: number) => void} */
function runToLine(inCard, line) {
  const card = inCard.closest(".thread");
  if (!card?.querySelector(".runs:enabled") || !Number.isInteger(line) || line < 1 || line > 1e6) return;
  const { thread, file } = all(card, ".listing")[0].dataset;
  enqueue(() => run(place.schedule, { RunToLine: [Number(thread), { file, line }] }));
}

document.addEventListener("click", (event) => {
  const [button, line] = ["button", ".listing li"].map((selector) => around(event, selector));
  // By the time that its turn comes, the button may have been replaced.
  if (button) enqueue(() => press(button.id ? document.getElementById(button.id) : button));
  if (line && getSelection()?.isCollapsed) runToLine(line, all(line.parentElement ?? line, "li").indexOf(line) + 1);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (target instanceof HTMLInputElement) {
    if (key === "Enter") runToLine(target, Number(target.value));
    if (key === "Escape") target.blur();
    return;
  }
  // Like a box, a list that scrolls keeps these keys once Tab has led to it.
  if (key.length > 1 && around(event, ":is(.rows, .memory):focus-visible")) return;
  const button = () => all(document, "[data-key]").find((it) => it.dataset.key === key);
  if (button()) event.preventDefault();
  enqueue(() => press(button()));
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = scheduleBox.value;
  scheduleBox.blur();
  enqueue(() => run(typed));
});

addEventListener("popstate", () => enqueue(replay));
addEventListener("resize", () => all(document, ".memory").forEach((it) => drawMemory(it)));

async function rebuild() {
  await replay("Rebuilding…");
  find("#saved").hidden = position === 0 || find("#trouble").textContent !== "";
}

async function watchForSaves() {
  const latest = await fetch("version").then((it) => it.text(), () => version);
  if (latest !== version) await enqueue(() => (latest === version ? undefined : rebuild()));
  setTimeout(watchForSaves, POLL);
}

enqueue(replay).then(watchForSaves);
