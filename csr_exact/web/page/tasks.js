// The work that the user has asked for, one task at a time, and the bar that shows it.

import { h } from "./dom.js";
import { Cancelled, cancelRequests, Interrupted, Refusal, request } from "./python.js";

/** @import {Nouns, Results} from "./types.js" */
/** @typedef {{label: string, work: () => Promise<unknown>}} Task */

/** @type {Task[]} */
let queue = [];
/** @type {{label: string, since: number, part: number | null} | null} */
let running = null;
/** @type {{text: string, details: string, retry: Task | null} | null} */
let problem = null;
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

export const redraw = () => drawPage();
export const isBusy = () => running !== null;

/** @param {string} place Such as "run/files". */
export function go(place) {
  if (location.hash !== `#${place}`) history.pushState(null, "", `#${place}`);
  redraw();
}

/**
 * @template {keyof Results} Action
 * @param {Action} action
 * @param {object} args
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
      : { text: "This is a fault in csr-exact, not in your files.", details: String(error), retry };
}

async function runQueue() {
  const clock = setInterval(drawBar, 1000);
  for (let task = queue.shift(); task; task = queue.shift()) {
    running = { label: task.label, since: Date.now(), part: null };
    redraw();
    const current = task;
    await task.work().catch((error) => note(error, current));
  }
  clearInterval(clock);
  running = null;
  redraw();
}

/**
 * Do the work after all that is waiting, unless it is waiting already. For work that must follow
 * the latest edit, which it reads only when it starts.
 * @param {string} label
 * @param {Task["work"]} work
 */
export function refresh(label, work) {
  problem = null;
  const waiting = queue.find((task) => task.label === label);
  if (waiting) waiting.work = work;
  else queue.push({ label, work });
  if (running) redraw();
  else runQueue();
}

/**
 * The same, but a second click does nothing while the work is running.
 * @param {string} label
 * @param {Task["work"]} work
 */
export function act(label, work) {
  if (running?.label !== label) refresh(label, work);
}

function cancel() {
  queue = [];
  cancelRequests();
}

export function dismiss() {
  problem = null;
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
  const onclick = () => retry && refresh(retry.label, retry.work);
  return h(
    "div.problem",
    null,
    h("div", { tabindex: 0 }, h("p.lines", null, text), details && h("pre", null, details)),
    retry && h("button.primary", { type: "button", onclick }, "Try again"),
    h("button", { type: "button", onclick: dismiss }, "Close"),
  );
}

export const statusBar = () => [
  h("div", { role: "status" }, progressBar()),
  h("div", { role: "alert" }, problemBar()),
];
