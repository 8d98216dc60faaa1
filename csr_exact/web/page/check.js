// The first door: check a result.

import { h } from "./dom.js";
import { Keeper } from "./keeping.js";
import { lookupView } from "./lookup.js";
import { changesView, checksView, missedView, profileView, reportView } from "./proof.js";
import { Doc, Refusal } from "./python.js";
import { act, ask, enqueue, redraw } from "./tasks.js";
import {
  banner,
  button,
  dropZone,
  examples,
  form,
  heading,
  labelled,
  paragraphs,
  textBox,
} from "./widgets.js";

/** @import {Door, Tone} from "./shell.js" */
/** @import {CheckReply} from "./types.js" */

/** @type {Record<CheckReply["outcome"], Tone>} */
const TONES = {
  genuine: "good",
  "not-genuine": "bad",
  "proves-less": "open",
  unreadable: "unread",
};
const BLANK = { digest: "", seed: "", earlier_digest: "", earlier_seed: "" };
/** @type {Keeper<typeof BLANK & {certificate: Doc | null}>} */
const keeper = new Keeper("check 1");
const given = keeper.restore() ?? { certificate: null, ...BLANK };
/** @type {{question: string, answer: CheckReply} | null} */
let last = null;

async function check() {
  const { certificate } = given;
  if (!certificate) throw new Refusal("First choose the result file.");
  const question = JSON.stringify(given);
  last = { question, answer: await ask("check", { ...given, certificate }) };
  redraw();
  const verdict = document.querySelector("#verdict h2");
  if (verdict instanceof HTMLElement) verdict.focus({ preventScroll: true });
  verdict?.closest("section")?.scrollIntoView();
}

/** @param {File[]} files */
function take([file]) {
  enqueue("Opening the file", async () => {
    if (file) given.certificate = await Doc.from(file);
  });
}

async function checkExample() {
  const [draw, announcement] = await examples(["draw.json", "published.json"]);
  if (!draw || !announcement) return;
  Object.assign(given, BLANK, JSON.parse(await announcement.text()));
  given.certificate = await Doc.from(draw);
  await check();
}

/**
 * @param {CheckReply} answer
 * @param {Doc} certificate
 */
function verdictView({ outcome, headline, reasons, advice, proof }, certificate) {
  const top = banner(
    TONES[outcome],
    headline,
    h("div", null, paragraphs(reasons)),
    advice && h("p", null, h("b", null, "What to do: "), advice),
    proof?.about && h("p.soft", null, `${certificate.name}: ${proof.about}`),
  );
  if (!proof) return [top];
  return [
    top,
    missedView(proof),
    changesView(proof),
    proof.is_searchable && lookupView(certificate, null),
    checksView(proof),
    profileView(proof),
    reportView(certificate, null, {}),
  ];
}

function earlierRoundView() {
  const isLater = (last?.answer.proof?.terms?.number ?? 1) > 1;
  return h(
    "details",
    { open: isLater || !!(given.earlier_digest || given.earlier_seed) },
    h("summary", null, "If this is a second or later round"),
    labelled(
      "Fingerprint of the round before",
      textBox(given, "earlier_digest", { class: "code" }),
    ),
    labelled("Numbers of the round before", textBox(given, "earlier_seed")),
  );
}

function view() {
  const { certificate } = given;
  // A verdict is never shown beside a fingerprint or a file that it is not about.
  const answer = last?.question === JSON.stringify(given) ? last.answer : null;
  const fields = form(
    "Check",
    () => act("Checking", check),
    dropZone(
      certificate?.name ?? "Choose the result file",
      certificate ? "Choose or drop another" : "or drop it here. Its name often ends in draw.json.",
      take,
    ),
    labelled(
      "The fingerprint that was announced",
      textBox(given, "digest", { class: "code" }),
      "64 letters and digits, also called the digest. Copy it from the notice that you got before the draw. It shows that nothing was changed afterwards.",
    ),
    labelled(
      "The numbers that decided the draw",
      textBox(given, "seed"),
      "Also called the seed. The notice says where they come from, such as a state lottery. Look them up there.",
    ),
    earlierRoundView(),
  );
  const example = button("try an example", () => act("Checking", checkExample), { class: "link" });
  return h(
    "main",
    { id: "check" },
    heading("Check a result", "Repeat a draw yourself, without trusting whoever ran it."),
    h("section.card", null, fields, h("p.soft", null, "No file at hand? You can ", example, ".")),
    h("div", { id: "verdict" }, answer && certificate && verdictView(answer, certificate)),
  );
}

/** @type {Door} */
export const checkDoor = {
  title: "Check a result",
  actions: ["check", "find"],
  view,
  keep: () => keeper.store(given),
  unsaved: () => false,
  drop: take,
};
