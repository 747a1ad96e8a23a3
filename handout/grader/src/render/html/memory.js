// Draws memory, for the report's stepper and for `synclab steer`. The types are those of the kit's
// `Drawing`. It only sets text, and never parses HTML. The helpers that both pages use are here too.
/* exported around, drawMemory */
"use strict";

/** @typedef {{name: string, value: string, target?: number}} Field */
/** @typedef {{node?: string, fields: Field[], made_in?: string, freed_by?: string, readers?: string[][]}} Shape */
/** @typedef {{redrawn: [number, Shape][], used: [number, number] | null}} Frame */
/** @typedef {Map<number, Shape>} Shapes */

/** Of more nodes than these, only those that have changed last are drawn. */
const MOST_NODES = 12;
const MOST_FORGOTTEN = 2;

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const all = (root, selector) => Array.from(root.querySelectorAll(selector));
/** @type {(event: Event, selector: string) => HTMLElement | null} */
const around = ({ target }, selector) => (target instanceof Element ? target.closest(selector) : null);

/**
 * Scrolls `box`, but not the page, until `row` is clear of its edges.
 * @type {(box: Element, row: Element) => void}
 */
function reveal(box, row) {
  const [outer, inner] = [box, row].map((element) => element.getBoundingClientRect());
  const margin = Math.max(0, (outer.height - inner.height) / 3);
  const [above, below] = [inner.top - outer.top - margin, inner.bottom - outer.bottom + margin];
  box.scrollTop += Math.min(above, Math.max(below, 0));
}

/** @type {(tag: string, attributes: Record<string, string>, ...children: Node[]) => Element} */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @type {(classes: string, ...children: (Node | string)[]) => HTMLElement} */
function div(classes, ...children) {
  const element = document.createElement("div");
  element.className = classes;
  element.append(...children);
  return element;
}

/**
 * The nodes that are worth drawing. A freed one is forgotten once nothing leads to it.
 * @type {(shapes: Shapes) => {drawn: number[], others: number}}
 */
function chooseNodes(shapes) {
  const targets = new Set([...shapes.values()].flatMap((it) => (it.freed_by ? [] : it.fields.map((it) => it.target))));
  const nodes = [...shapes].filter(([, shape]) => shape.node);
  const forgotten = nodes.filter(([id, shape]) => shape.freed_by && !shape.readers && !targets.has(id));
  const kept = nodes.filter((it) => !forgotten.slice(0, -MOST_FORGOTTEN).includes(it)).map(([id]) => id);
  return { drawn: kept.slice(-MOST_NODES).sort((a, b) => a - b), others: Math.max(0, kept.length - MOST_NODES) };
}

/**
 * Puts `nodes` into rows, in which each points to the next. A link such as `next` leads to a node
 * that has a `next` too, so it is followed before any other.
 * @type {(shapes: Shapes, nodes: number[]) => number[][]}
 */
function chains(shapes, nodes) {
  const fields = (/** @type {number | undefined} */ id) => shapes.get(id ?? -1)?.fields ?? [];
  /** @type {Map<number, number>} */
  const next = new Map();
  const hasPrevious = (/** @type {number} */ id) => [...next.values()].includes(id);
  const live = nodes.filter((id) => !shapes.get(id)?.freed_by);
  for (const isStrict of [true, false]) {
    for (const id of [...live, ...nodes]) {
      const isFree = (/** @type {Field} */ { name, target = id }) =>
        target !== id && nodes.includes(target) && !hasPrevious(target) &&
        (!isStrict || fields(target).some((it) => it.name === name));
      const target = fields(id).find(isFree)?.target;
      if (target !== undefined && !next.has(id)) next.set(id, target);
    }
  }
  const left = new Set(nodes);
  // What is left after the rows that have a first node are cycles.
  return [...nodes.filter((id) => !hasPrevious(id)), ...nodes].flatMap((first) => {
    const chain = [];
    for (let id = first; left.delete(id); id = next.get(id) ?? id) chain.push(id);
    return chain.length ? [chain] : [];
  });
}

/** @type {(id: number, shapes: Shapes, used: Frame["used"] | undefined, threads: string[]) => HTMLElement} */
function box(id, shapes, used, threads) {
  const { node, fields = [], made_in, freed_by, readers = [] } = shapes.get(id) ?? {};
  const rows = fields.map(({ name, value, target }, index) => {
    const row = div("field", div("name", name), div("holds", value));
    row.classList.toggle("used", used?.[0] === id && used[1] === index);
    if (target !== undefined) [row.dataset.target, row.title] = [String(target), `points to ${shapes.get(target)?.node}`];
    return row;
  });
  const title = node ? [div("title", div("name", node), div("made", made_in ?? ""))] : [];
  const end = freed_by ? [div("end", `freed by ${freed_by}`)] : [];
  const outline = div("outline", ...title, ...rows, ...end);
  outline.dataset.shape = String(id);
  const colour = (/** @type {string} */ thread) => `t${Math.max(0, threads.indexOf(thread)) % 6}`;
  const notes = [...new Set(readers.map(([thread]) => thread))].map((thread) => {
    const words = readers.filter(([it]) => it === thread).map(([, word]) => word);
    return div(`reader ${colour(thread)}`, `${thread} read it from ${words.join(", ")}`);
  });
  return div(`${node ? "node" : "word"}${freed_by ? " freed" : ""}`, outline, ...notes);
}

/**
 * An arrow from `field` to `node`: down from a word, straight to the next node, or else over the top.
 * @type {(field: HTMLElement, node: HTMLElement, origin: DOMRect) => Element}
 */
function pointer(field, node, origin) {
  const [from, to] = [field, node].map((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return new DOMRect(x - origin.x, y - origin.y, width, height);
  });
  const em = parseFloat(getComputedStyle(field).fontSize);
  const [middle, gap] = [from.top + from.height / 2, to.left - from.right];
  let path, end, turn;
  if (field.closest(".word")) {
    const start = from.left + from.width / 2;
    end = [Math.min(Math.max(start, to.left + em), to.right - em), to.top];
    path = `M${start},${from.bottom} L${end}`;
    turn = (Math.atan2(end[1] - from.bottom, end[0] - start) * 180) / Math.PI;
  } else if (gap > 0 && field.closest(".node")?.nextElementSibling === node.parentElement) {
    [end, turn] = [[to.left, to.top + em], 0];
    path = `M${from.right},${middle} C${from.right + gap / 2},${middle} ${from.right + gap / 3},${end[1]} ${end}`;
  } else {
    [end, turn] = [[to.left + em / 2, to.top], 90];
    path = `M${from.right},${middle} h${em / 2} V${to.top - em * 0.9} H${end[0]} V${to.top}`;
  }
  const head = svg("path", { class: "head", d: "M0,0 l-8,-4 v8 z", transform: `translate(${end}) rotate(${turn})` });
  const kind = field.closest(".freed") ? "dead" : node.closest(".freed") ? "dangling" : "";
  return svg("g", { class: kind }, svg("path", { class: "shaft", d: path }), head);
}

/**
 * Draws into `root` the frame with this `index`, or else the last, of the drawing that `root` carries.
 * @type {(root: HTMLElement, index?: number) => void}
 */
function drawMemory(root, index = Infinity) {
  /** @type {[string[], {frames: Frame[]}]} */
  const [threads, { frames }] = JSON.parse(root.dataset.drawing ?? "");
  /** @type {Shapes} The latest to change comes last. */
  const shapes = new Map();
  const past = frames.slice(0, index + 1);
  for (const [id, shape] of past.flatMap((frame) => frame.redrawn)) {
    shapes.delete(id);
    shapes.set(id, shape);
  }
  const { drawn, others } = chooseNodes(shapes);
  const draw = (/** @type {number} */ id) => box(id, shapes, past.at(-1)?.used, threads);
  const words = [...shapes.keys()].filter((id) => !shapes.get(id)?.node).sort((a, b) => a - b);
  const target = (/** @type {number} */ word) => shapes.get(word)?.fields[0]?.target ?? -1;
  // A word stands above the node that it points to.
  const above = (/** @type {number} */ node) => div("above", ...words.filter((it) => target(it) === node).map(draw));
  const rows = chains(shapes, drawn).map((chain) => div("chain", ...chain.map(above), ...chain.map(draw)));
  const loose = div("loose", ...words.filter((it) => !drawn.includes(target(it))).map(draw));
  const board = div("board", loose, ...rows, ...(others ? [div("aside", `and ${others} more`)] : []));
  root.replaceChildren(board);

  // A drawing that does not fit gets smaller type, down to a point. After that it scrolls.
  const fits = () => root.scrollWidth <= root.clientWidth && root.scrollHeight <= root.clientHeight;
  for (let size = 90; size >= 60 && !fits(); size -= 10) board.style.fontSize = `${size}%`;
  const arrows = all(board, "[data-target]").flatMap((field) =>
    all(board, `[data-shape="${field.dataset.target}"]`).map((node) => pointer(field, node, board.getBoundingClientRect())),
  );
  board.append(svg("svg", { class: "pointers", "aria-hidden": "true" }, ...arrows));
  for (const used of all(board, ".used")) {
    reveal(root, used);
    root.scrollLeft += Math.max(0, used.getBoundingClientRect().right + 8 - root.getBoundingClientRect().right);
  }
}
