// The step at which a plan is drawn.

import { h } from "./dom.js";
import { fileName, intake, job, noChanges } from "./job.js";
import { Live } from "./live.js";
import { checksView, missedView, notesView, profileView, proofs } from "./proof.js";
import { Refusal } from "./python.js";
import { namedChangesView, outdatedView, planOf, roundMenu, saveView } from "./rounds.js";
import { plainly } from "./said.js";
import { act, ask, go } from "./tasks.js";
import {
  actions,
  banner,
  download,
  folded,
  form,
  heading,
  labelled,
  markedCard,
  primary,
  textBox,
  tick,
  toggle,
} from "./widgets.js";

/** @import {Doc} from "./python.js" */
/** @import {ProofReply, RoundTerms, SavedRound, SeedReply} from "./types.js" */

/** @type {Record<string, [string, string]>} The label of the box, and its hint. */
const BOXES = {
  numbers: [
    "The numbers",
    "Such as 7 12 19 33 41, in any order. Put a semicolon between two sources.",
  ],
  drand: [
    "The signature",
    "Look up that round on drand’s site, and paste its signature: 96 letters and digits.",
  ],
  free: ["The text", "Any text will do. The same text always gives the same draw."],
};
const seeds = new Live("read_seed", "Reading the numbers");
/** Numbers that were doubted, and that the user has said are right. */
let vouchedFor = "";

/** @param {SavedRound} round */
async function draw(round) {
  const { seed, waiting_lists } = round;
  const plan = planOf(round);
  const { error, doubt } = await seeds.fetch({ plan, seed }, null);
  if (error) throw new Refusal(error);
  if (doubt && vouchedFor !== seed) {
    throw new Refusal(`${doubt} Correct them, or tick that they are right.`);
  }
  if (round.draw && !confirm("This replaces the draw, and any round after it.")) return;
  round.draw = await ask("draw", { plan, seed, waiting_lists }, intake.nouns);
  job.rounds = job.rounds.slice(0, job.rounds.indexOf(round) + 1);
  job.changes = noChanges();
  scrollTo(0, 0);
}

/**
 * @param {string} seed
 * @param {SeedReply} reply
 */
function readBackView(seed, { reading, error, doubt }) {
  /** @param {boolean} on */
  const vouch = (on) => {
    vouchedFor = on ? seed : "";
  };
  const question = tick(
    "These are all the numbers, and they are right",
    vouchedFor === seed,
    vouch,
  );
  return h(
    "div",
    null,
    error && h("p.note.unread", null, error),
    reading && h("p.note.info", null, reading),
    doubt && h("div.note.open", null, h("p", null, doubt), question),
  );
}

/**
 * @param {SavedRound} round
 * @param {RoundTerms} terms
 */
function drawForm(round, terms) {
  const { seed } = round;
  const [label, hint] = BOXES[terms.source_kind] ?? ["", ""];
  const asked = { plan: planOf(round), seed };
  const readBack =
    seed.trim() && seeds.view(asked, null, (reply) => readBackView(seed, reply), true);
  return form(
    "Draw",
    () => act("Drawing", () => draw(round)),
    terms.source && h("p", null, `The plan says that the draw is decided by ${terms.source}.`),
    labelled(label, textBox(round, "seed", { required: true }), hint),
    h("div", { "aria-live": "polite" }, readBack),
    toggle(
      round,
      "waiting_lists",
      "Draw waiting lists too",
      `For each ${intake.nouns.object}, those who would rather have it. Seats that come free later can then go down these lists.`,
    ),
  );
}

/**
 * @param {Doc} drawn
 * @param {RoundTerms} terms
 */
function publishView(drawn, terms) {
  const holds = terms.has_codes
    ? "It holds everyone’s choices and result, under their codes."
    : "It holds everyone’s name, choices and result. To publish no names, make the plan with “Hide the names”.";
  const rows = [
    ["Fingerprint", terms.digest],
    ["Decided by", terms.seed],
  ].filter(([, value]) => value);
  return markedCard(
    "Public",
    "Publish the result",
    h("p", null, "With this file, anyone can check the draw. ", holds),
    h("dl", null, ...rows.map(([name, value]) => [h("dt", null, name), h("dd.code", null, value)])),
    actions(download("Download the public result", drawn, fileName(drawn.name, "Public"))),
  );
}

/**
 * @param {SavedRound} round
 * @param {ProofReply} proof
 */
function roundView(round, proof) {
  const { terms } = proof;
  if (!terms) return null;
  if (!round.draw) return h("section.card", null, drawForm(round, terms));
  const again = folded("The numbers were mistyped", drawForm(round, terms));
  return [
    banner("done", proof.headline, h("p", null, proof.about)),
    missedView(proof),
    notesView([...plainly(proof.cautions), ...(round.plan ? [] : round.notes)], null),
    namedChangesView(round.draw),
    publishView(round.draw, terms),
    saveView("A later round starts from this draw."),
    profileView(proof),
    checksView(proof),
    terms.source_kind !== "lists" && h("section.card", null, again),
    actions(primary("Go on to the lists", () => go("run/lists"))),
  ];
}

/** @param {SavedRound} round */
export function drawView(round) {
  const certificate = round.draw ?? planOf(round);
  return [
    heading("Draw"),
    roundMenu(),
    outdatedView(round),
    proofs.view({ certificate }, intake.nouns, (proof) => roundView(round, proof)),
  ];
}
