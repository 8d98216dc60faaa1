// The shell: the three doors, and which of them the address names.

import { auditDoor } from "./audit.js";
import { checkDoor } from "./check.js";
import { byId, h, patch } from "./dom.js";
import { runtime } from "./python.js";
import { runDoor } from "./run.js";
import { ask, dismiss, drawWith, isBusy, redraw, statusBar } from "./tasks.js";
import { heading } from "./widgets.js";

/** @import {Door} from "./shell.js" */

const NAME = "Fair places by lottery";
/** @type {Map<string, Door>} */
const DOORS = new Map(Object.entries({ check: checkDoor, run: runDoor, audit: auditDoor }));
/** @type {Record<string, [string, string]>} */
const INVITATIONS = {
  check: [
    "For parents and applicants",
    "See whether a published draw is genuine, and why someone got what they got.",
  ],
  run: [
    "For organisers",
    "Go from a spreadsheet of choices to a draw that anyone can check, and lists to print.",
  ],
  audit: [
    "For auditors",
    "Find out whether a list that was made elsewhere keeps the rules, and who was passed over.",
  ],
};
let site = "";
let screen = "";
/** @type {Set<Door>} */
const prepared = new Set();

function place() {
  const [name = "", step = ""] = location.hash.slice(1).split("/");
  return { door: DOORS.get(name), step };
}

function homeView() {
  const doors = [...DOORS].map(([name, { title }]) => {
    const [who, what] = INVITATIONS[name] ?? [];
    const content = [h("small", null, who), h("h2", null, title), h("p", null, what)];
    return h("li", null, h("a", { href: `#${name}` }, content));
  });
  const lead =
    "Share out school seats, clubs, courses or projects by people’s own choices, within your quotas. Every result comes with a proof that anyone can check.";
  return h("main", { id: "home" }, heading(NAME, lead), h("ul.doors", null, doors));
}

/** @param {Door | undefined} current */
function headerView(current) {
  const links = [...DOORS].map(([name, door]) =>
    h("a", { href: `#${name}`, "aria-current": door === current && "page" }, door.title),
  );
  const brand = h("a.brand", { href: "#" }, h("img", { src: "icon.svg", alt: "" }), "csr-exact");
  return h("header", null, brand, h("nav", { "aria-label": "What to do" }, links));
}

function footerView() {
  const where = site === "local" ? "on this computer" : "in this browser";
  const licences = h("a", { href: "licences.txt", target: "_blank" }, "Licences");
  return h(
    "footer",
    null,
    site && `Your files stay ${where}. Nothing is sent elsewhere. `,
    site === "exported" && licences,
  );
}

function drawPage() {
  const { door, step } = place();
  const main = door?.view(step) ?? homeView();
  const bar = h("aside", { id: "status", "aria-label": "Status" }, statusBar());
  patch(byId("app"), [headerView(door), main, footerView(), bar]);
  door?.keep();
  document.title = door ? `${door.title} · ${NAME}` : NAME;
  if (screen && screen !== main.id) {
    document.querySelector("h1")?.focus();
    scrollTo(0, 0);
  }
  screen = main.id;
  prepare(door ?? checkDoor);
}

/**
 * Start Python and load what this door needs. If that fails, the first real request will say so.
 * @param {Door} door
 */
function prepare(door) {
  if (!prepared.has(door)) ask("prepare", { actions: door.actions }).catch(() => null);
  prepared.add(door);
}

function drawBar() {
  patch(byId("status"), statusBar());
  document.body.toggleAttribute("data-busy", isBusy());
}

drawWith(drawPage, drawBar);
addEventListener("hashchange", () => {
  dismiss();
  redraw();
});
addEventListener("beforeunload", (event) => {
  if ([...DOORS.values()].some((door) => door.unsaved())) event.preventDefault();
});
// A file that is dropped beside its box must not make the browser leave the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (!files.length) return;
  event.preventDefault();
  place().door?.drop(files);
});
runtime()
  .then(({ local }) => {
    site = local ? "local" : "exported";
    redraw();
  })
  .catch(() => null); // the first request will say so, and try again
redraw();
