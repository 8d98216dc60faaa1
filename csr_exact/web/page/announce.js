// The step at which a plan is fixed, and announced before the draw.

import { solveWith } from "./chances.js";
import { h } from "./dom.js";
import { continueWith, fileName, intake, isOutdated, job, mayReplace, shownRound } from "./job.js";
import { Live } from "./live.js";
import { noticePage, printPages } from "./paper.js";
import { conflictView, missedView, notesView, proofs } from "./proof.js";
import { Doc, runtime } from "./python.js";
import {
  handout,
  missingKeyView,
  namedChangesView,
  outdatedView,
  planOf,
  roundMenu,
  saveView,
  slipsView,
} from "./rounds.js";
import { inUniversalTime, seedSourceView } from "./seed.js";
import { act, ask, go } from "./tasks.js";
import {
  actions,
  button,
  copyButton,
  download,
  folded,
  form,
  heading,
  labelled,
  markedCard,
  primary,
  textBox,
  toggle,
} from "./widgets.js";

/** @import {ConflictReply, NoticeReply, ProofReply, SavedRound} from "./types.js" */

const notices = new Live("notice", "Writing the notice");
/** @type {{chances: Doc, conflict: ConflictReply} | null} Why these chances have no plan. */
let refuted = null;

export const canCommit = () => job.chances !== null && !isOutdated(job.chances.basis);

async function commit() {
  if (!job.chances) return;
  const { certificate: chances, basis } = job.chances;
  const asked = {
    chances,
    tables: intake.tables,
    source: inUniversalTime(job.source),
    hide: job.hide,
  };
  if (!mayReplace(0)) return;
  const { plan, key, conflict, notes } = await ask("commit", asked, intake.nouns);
  refuted = conflict && { chances, conflict };
  if (plan) {
    continueWith(0, { plan, draw: null, basis, notes });
    job.keys = key ? [key] : [];
    // Families can reach an exported site, but not a page that this computer serves.
    if (!(await runtime()).local) job.address ||= location.origin + location.pathname;
  }
  scrollTo(0, 0);
}

/** Whatever holds the date of the round that is shown. */
function dated() {
  const round = shownRound();
  return /** @type {{date: string}} */ (round?.date === undefined ? job : round);
}

/** The title and the date, which go on all that is printed. */
export const titleFields = () =>
  h(
    "div.fields",
    null,
    labelled("Title", textBox(job, "title", { spellcheck: "true" }), "Such as: Oak School clubs"),
    labelled("Day of the draw", textBox(dated(), "date", { type: "date" })),
  );

function commitForm() {
  const hiding = toggle(
    job,
    "hide",
    "Hide the names",
    "The file that you publish holds everyone’s name and choices. This puts a random code in place of each name. Choices and groups stay visible, and may still give someone away.",
  );
  return form(
    "Make the plan",
    () => act("Making the plan", commit),
    seedSourceView(job.source),
    hiding,
  );
}

/** @param {NoticeReply} notice */
function noticeActions(notice) {
  // With the mark in front, Windows knows the text for UTF-8.
  const file = () => new Doc("notice.txt", new Blob(["\ufeff", notice.text]));
  return h(
    "div",
    null,
    noticePage(notice),
    actions(
      primary("Print the notice", () => printPages([noticePage(notice)])),
      copyButton("Copy it for an e-mail", notice.text),
      button("Download it as text", () => file().save(fileName("notice.txt", "Public"))),
    ),
  );
}

/** @param {Doc} plan */
function noticeView(plan) {
  const address = labelled(
    "Web address where families can check the draw",
    textBox(job, "address", { inputmode: "url" }),
    "A copy of this page that they can reach. If you have none, the notice tells them to ask you.",
  );
  return markedCard(
    "Public",
    "Send this notice before the numbers are known",
    h(
      "p",
      null,
      "It has the plan’s fingerprint. Any later change to the plan would give another one.",
    ),
    titleFields(),
    address,
    notices.view(handout(plan), intake.nouns, noticeActions, true),
  );
}

/**
 * @param {SavedRound} round
 * @param {ProofReply} proof
 */
function planView(round, proof) {
  const { terms } = proof;
  if (!terms) return null;
  if (terms.source_kind === "lists") {
    const why = "This round followed the waiting lists, so there was nothing to announce.";
    return h("section.card", null, h("p", null, why));
  }
  const plan = planOf(round);
  const choose = terms.number === 1 && round.basis && canCommit() ? solveWith : null;
  const slip = terms.has_codes
    ? "It has their code, which they need to find themselves in the result, and their choices."
    : "It has their choices, so that they can see that these were taken in rightly.";
  const holds = terms.has_codes ? "a code and the choices" : "the name and the choices";
  const planFile = folded(
    "Publish the plan itself too",
    h("p", null, `You need not. It holds ${holds} of every ${intake.nouns.agent}.`),
    h("p.code", { id: "digest" }, terms.digest),
    actions(round.plan && download("Download the plan", plan, fileName(plan.name, "Public"))),
  );
  return [
    missedView(proof),
    notesView(round.notes, choose),
    namedChangesView(plan),
    missingKeyView(terms),
    noticeView(plan),
    slipsView(plan, slip),
    saveView("You need this plan on the day of the draw: open the saved job to carry on."),
    h("section.card", null, planFile),
    actions(primary("Go on to the draw", () => go("run/draw"))),
  ];
}

export function announceView() {
  const round = shownRound();
  const lead =
    "Fix everything now, and say so. Later, some public numbers that nobody can know or steer will decide the draw.";
  const isFirst = !round || round === job.rounds[0];
  const making = round ? folded("Make another plan instead", commitForm()) : commitForm();
  return [
    heading("Announce the draw", lead),
    roundMenu(),
    refuted &&
      refuted.chances === job.chances?.certificate &&
      conflictView(refuted.conflict, solveWith, null),
    round && outdatedView(round),
    round &&
      proofs.view({ certificate: planOf(round) }, intake.nouns, (proof) => planView(round, proof)),
    isFirst && canCommit() && h("section.card", null, making),
  ];
}
