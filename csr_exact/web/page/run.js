// The second door: run an allocation.

import { announceView, canCommit, titleFields } from "./announce.js";
import { chancesView, solve } from "./chances.js";
import { h } from "./dom.js";
import { drawView } from "./drawing.js";
import {
  closeJob,
  continueWith,
  intake,
  isEmpty,
  isSaved,
  job,
  keepJob,
  mayReplace,
  openJob,
  saveJob,
  shownRound,
  undoable,
} from "./job.js";
import { lastDrawn, laterView, takeLate } from "./later.js";
import { listsView } from "./lists.js";
import { proofs } from "./proof.js";
import { Refusal } from "./python.js";
import { readingSteps } from "./steps.js";
import { act, enqueue, go } from "./tasks.js";
import { button, card, primary, stepped } from "./widgets.js";

/** @import {Doc} from "./python.js" */
/** @import {Door} from "./shell.js" */

/** The step at which the work on a job was left. */
function lastStep() {
  const round = job.rounds.at(-1);
  if (round) return round.draw ? "run/lists" : "run/draw";
  return job.chances ? "run/chances" : "run/columns";
}

/** @param {Doc} certificate Chances, a plan or a draw, saved without the rest of its job. */
async function resume(certificate) {
  const { kind, terms } = await proofs.fetch({ certificate }, intake.nouns);
  if (kind === "serial-rule" || kind === "ex-post-rule") {
    job.chances = { certificate, recipe: null, basis: null, before: null, notes: [] };
    return go("run/chances");
  }
  if (!terms) throw new Refusal(`${certificate.name} is neither a plan nor a draw.`);
  if (!mayReplace(0)) return;
  const [plan, draw] = kind === "draw" ? [null, certificate] : [certificate, null];
  continueWith(0, { plan, draw, basis: null, notes: [] });
  if (!terms.has_codes) job.keys = [];
  go(lastStep());
}

/** @param {File[]} files */
async function take(files) {
  const before = JSON.stringify(intake.sources);
  const { jobs, certificates, keys } = await intake.add(files);
  const [saved] = jobs;
  if (saved) return (await openJob(saved)) ? go(lastStep()) : undefined;
  job.keys.push(...keys);
  const [latest] = certificates;
  if (latest) return resume(latest);
  if (JSON.stringify(intake.sources) !== before) go("run/files");
}

/** @param {File[]} files */
function drop(files) {
  const isForLatecomers = location.hash === "#run/next" && files.length === 1;
  if (isForLatecomers && !/\.(csrjob|json)$|key/i.test(files[0]?.name ?? "")) takeLate(files);
  else enqueue("Opening the files", () => take(files));
}

function jobBar() {
  if (isEmpty()) return null;
  const save = () => act("Saving the job", saveJob);
  return h(
    "div.job",
    null,
    h("b", null, job.title || "Untitled job"),
    h("span.soft", null, isSaved() ? "Saved" : "Not saved yet"),
    button("Save as a private file", save),
    button("Start a new job", closeJob, { class: "link" }),
  );
}

function aboutView() {
  if (isEmpty()) return null;
  const keys = job.keys.map((key) => {
    const remove = () =>
      undoable(`Removed ${key.name}.`, () => {
        job.keys = job.keys.filter((own) => own !== key);
      });
    const link = button("Remove", remove, { class: "link", "aria-label": `Remove ${key.name}` });
    return h(
      "li",
      null,
      h("b", null, key.name),
      h("span", null, "The private list of codes"),
      link,
    );
  });
  return card("About this job", titleFields(), h("ul.sources", null, keys));
}

/** @param {string} step */
function view(step) {
  const round = shownRound();
  const first = readingSteps(intake, {
    title: "Run an allocation",
    lead: "Start with everyone’s choices, and a table of seats. Quotas are optional. To carry on with a saved job, choose its file.",
    example: ["form.csv", "clubs.csv", "quotas.csv"],
    take,
    afterFiles: aboutView,
    onward: () => primary("Work out the chances", () => solve(), intake.reading?.totals === null),
  });
  const hasChances = !!job.chances || (step !== "files" && !!intake.lastReading?.totals);
  const later = [
    { name: "chances", label: "Chances", open: hasChances, view: chancesView },
    { name: "announce", label: "Announce", open: !!round || canCommit(), view: announceView },
    { name: "draw", label: "Draw", open: !!round, view: () => (round ? drawView(round) : []) },
    {
      name: "lists",
      label: "Lists",
      open: !!round?.draw,
      view: () => (round ? listsView(round) : []),
    },
    { name: "next", label: "Next round", open: !!lastDrawn(), view: laterView },
  ];
  const main = stepped("run", [...first, ...later], step);
  main.prepend(jobBar() ?? "");
  return main;
}

/** @type {Door} */
export const runDoor = {
  title: "Run an allocation",
  actions: ["add_files", "read"],
  view,
  keep: keepJob,
  unsaved: () => !isSaved(),
  drop,
};
