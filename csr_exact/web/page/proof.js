// The parts of a verified certificate: what was checked, who gets which choice, and its report.

import { h } from "./dom.js";
import { Live } from "./live.js";
import { answersView, saidView } from "./said.js";
import { act, ask } from "./tasks.js";
import {
  actions,
  banner,
  button,
  card,
  download,
  figure,
  folded,
  paragraphs,
  scrolling,
  table,
} from "./widgets.js";

/** @import {Child} from "./dom.js" */
/** @import {Doc} from "./python.js" */
/** @import {Choose} from "./said.js" */
/** @import {ConflictReply, Nouns, ProofReply, ReportRequest, Said, TextTable} from "./types.js" */

const MOST_MISSED = 30;
/** @type {WeakMap<Doc, Doc>} The report of each certificate. */
const reports = new WeakMap();

/** What each of the job's certificates proves. */
export const proofs = new Live("describe", "Checking the proof");

/**
 * @param {string} title
 * @param {string} tone
 * @param {string[]} lines
 */
function checklist(title, tone, lines) {
  if (!lines.length) return null;
  const items = lines.map((line) => h("li", null, line));
  return h("div", null, h("h3", null, title), h(`ul.ticks.${tone}`, null, items));
}

/** @param {ProofReply} proof */
export const checksView = (proof) =>
  card(
    "What this rests on",
    checklist("What does not hold", "bad", proof.failed),
    checklist("What was checked", "done", proof.checked),
    checklist("What was not checked", "open", proof.unchecked),
    folded("In technical words", h("div.code", null, paragraphs(proof.statement))),
  );

/** @param {ProofReply} proof */
export function profileView(proof) {
  if (!proof.profile.length) return null;
  const rows = proof.profile.map(({ label, amount, part }) => [
    label,
    figure(amount),
    `${figure(100 * part)}%`,
    h("progress", { value: part, "aria-hidden": "true" }),
  ]);
  const head = ["Gets", proof.is_whole ? "Number" : "On average", "Part", "Chart"];
  return card("Who gets which choice", h("div.profile", null, table(head, rows)));
}

/**
 * @param {TextTable} own
 * @param {number} [most]
 */
export function textTable({ title, head, rows }, most = rows.length) {
  const more = rows.length - most;
  return h(
    "div",
    null,
    scrolling(title, table(head, rows.slice(0, most))),
    more > 0 && h("p", null, `… and ${figure(more)} more.`),
  );
}

/** @param {ProofReply} proof */
export const missedView = ({ missed }) =>
  missed && banner("open", missed.title, textTable(missed, MOST_MISSED));

/** @param {ProofReply} proof */
export function changesView({ changes }) {
  const items = changes.map((line) => h("li", null, line));
  return changes.length > 0 && card("Since the round before", h("ul.bullets", null, items));
}

/**
 * @param {Said[]} notes
 * @param {Choose} choose
 */
export const notesView = (notes, choose) =>
  notes.length > 0 &&
  banner(
    "open",
    "Please note",
    notes.map((note) => saidView(note, choose)),
  );

/**
 * @param {ConflictReply} conflict
 * @param {Choose} choose
 * @param {Child} advice
 */
export const conflictView = ({ lines, answers, certificate }, choose, advice) =>
  banner(
    "bad",
    "Not all of this can be met at once",
    lines.map((line) => saidView(line, choose)),
    answersView(answers, choose),
    advice,
    certificate && folded("The proof", actions(download("Download the proof", certificate))),
  );

/** @param {Doc} report */
export function frame(report) {
  /** @param {{target: HTMLIFrameElement}} event */
  const onload = async ({ target }) =>
    target.contentWindow?.postMessage(await report.blob.text(), "*");
  const props = { id: `report-${report.id}`, title: "The full report", onload };
  return h("iframe", { sandbox: "allow-scripts", src: "frame.html", ...props });
}

/**
 * @param {Doc} certificate
 * @param {Nouns | null} nouns
 * @param {Partial<ReportRequest>} extra
 * @param {Child} [more] Further buttons.
 */
export function reportView(certificate, nouns, extra, more) {
  const report = reports.get(certificate);
  const asked = { certificate, title: "", receipt: [], warnings: [], ...extra };
  const open = () =>
    act("Writing the report", async () => {
      reports.set(certificate, await ask("report", asked, nouns));
    });
  return card(
    "The full report",
    h("p", null, "One page with all the figures, and everyone’s chances. It is for a committee."),
    actions(
      report ? download("Download the report", report) : button("Show the report", open),
      more,
    ),
    report && frame(report),
  );
}
