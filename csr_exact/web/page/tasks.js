// The work that is to be done, one task at a time, and the bar that shows it.

import { h } from "./dom.js";
import { Cancelled, cancelRequests, Interrupted, Refusal, request } from "./python.js";

/** @import {Nouns, Replies, Requests} from "./types.js" */
/** @typedef {{label: string, work: () => Promise<unknown>, cancelled?: () => void}} Task */

export const OUR_FAULT = "This is a fault in csr-exact, not in your files.";

/** @type {Task[]} What the user has asked for. */
let queue = [];
/** @type {Task[]} What the screen needs, as it was last drawn. */
let needed = [];
/** @type {{label: string, since: number, part: number | null} | null} */
let running = null;
/** @type {{text: string, details: string, retry: Task | null} | null} */
let problem = null;
/** @type {{text: string, undo: () => void, isLast: () => boolean} | null} */
let undoable = null;
let ready = false;
let drawPage = () => {};
let drawBar = () => {};

/**
 * @param {() => void} page
 * @param {() => void} bar
 */
export function drawWith(page, bar) {
  drawPage = page;
  drawBar = bar;
}

export const isBusy = () => running !== null;

/** Bring the screen up to date, and start on whatever is to be done next. */
export function redraw() {
  needed = [];
  drawPage();
  const next = running ? null : (queue.shift() ?? needed[0]);
  if (next) run(next);
  drawBar();
}

/** @param {string} place Such as "run/files". */
export function go(place) {
  if (location.hash !== `#${place}`) history.pushState(null, "", `#${place}`);
  redraw();
}

/**
 * @template {keyof Replies} Action
 * @param {Action} action
 * @param {Requests[Action]} args
 * @param {Nouns | null} [nouns]
 */
export async function ask(action, args, nouns = null) {
  const result = await request(action, args, nouns, (part) => {
    if (running) running.part = part;
    drawBar();
  });
  ready = true;
  return result;
}

/**
 * @param {unknown} error
 * @param {Task} task
 */
function note(error, task) {
  if (error instanceof Cancelled) return;
  queue = [];
  const retry = error instanceof Interrupted ? task : null;
  problem =
    error instanceof Refusal
      ? { text: error.message, details: "", retry }
      : { text: OUR_FAULT, details: String(error), retry };
}

/** @param {Task} task */
async function run(task) {
  running = { label: task.label, since: Date.now(), part: null };
  const clock = setInterval(drawBar, 1000);
  await Promise.resolve()
    .then(task.work)
    .catch((error) => note(error, task));
  clearInterval(clock);
  running = null;
  redraw();
}

/**
 * Do what the user has asked for, after all that is waiting.
 * @param {string} label
 * @param {Task["work"]} work
 */
export function enqueue(label, work) {
  problem = null;
  queue.push({ label, work });
  redraw();
}

/**
 * The same, but a second click does nothing until the work is done.
 * @param {string} label
 * @param {Task["work"]} work
 */
export function act(label, work) {
  if (![running, ...queue].some((task) => task?.label === label)) enqueue(label, work);
}

/** @param {Task} task Work that the screen being drawn needs. It is dropped if the screen changes. */
export function need(task) {
  needed.push(task);
}

/**
 * Say what was just done, with a button that takes it back.
 * @param {string} text
 * @param {() => void} undo
 * @param {() => unknown} work What the user has done so far. Once that changes again, the offer
 *   ends, since undoing would lose the later work too.
 */
export function offerUndo(text, undo, work) {
  const after = JSON.stringify(work());
  undoable = { text, undo, isLast: () => JSON.stringify(work()) === after };
}

function cancel() {
  for (const task of needed) task.cancelled?.();
  queue = [];
  cancelRequests();
}

export function dismiss() {
  problem = null;
  undoable = null;
  drawBar();
}

function progressBar() {
  if (!running) return null;
  const seconds = Math.floor((Date.now() - running.since) / 1000);
  return h(
    "div.working",
    null,
    h("span", null, ready ? `${running.label}…` : "Getting ready…"),
    running.part === null
      ? h("progress", { id: "unknown", "aria-label": "Progress" })
      : h("progress", { value: running.part, "aria-label": "Progress" }),
    h("span.soft", { "aria-hidden": "true" }, seconds > 1 && `${seconds} s`),
    h("button", { type: "button", onclick: cancel }, "Cancel"),
  );
}

function problemBar() {
  if (!problem) return null;
  const { text, details, retry } = problem;
  const onclick = () => retry && act(retry.label, retry.work);
  return h(
    "div.problem",
    null,
    h("div", { tabindex: 0 }, h("p.lines", null, text), details && h("pre", null, details)),
    retry && h("button.primary", { type: "button", onclick }, "Try again"),
    h("button", { type: "button", onclick: dismiss }, "Close"),
  );
}

function undoBar() {
  if (!undoable?.isLast()) undoable = null;
  if (!undoable) return null;
  const { text, undo } = undoable;
  const onclick = () => {
    undoable = null;
    undo();
    redraw();
  };
  return h(
    "div.undo",
    null,
    h("span", null, text),
    h("button", { type: "button", onclick }, "Undo"),
    h("button.link", { type: "button", onclick: dismiss }, "Close"),
  );
}

export const statusBar = () => [
  h("div", { role: "status" }, undoBar(), progressBar()),
  h("div", { role: "alert" }, problemBar()),
];
