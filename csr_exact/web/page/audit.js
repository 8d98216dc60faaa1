// The third door: audit someone else's list.

import { h } from "./dom.js";
import { Intake, newIntake } from "./intake.js";
import { copyOf, Keeper } from "./keeping.js";
import { lookupView } from "./lookup.js";
import { notesView, profileView, proofs, reportView } from "./proof.js";
import { Refusal } from "./python.js";
import { saidView } from "./said.js";
import { readingSteps } from "./steps.js";
import { act, ask, enqueue, go, offerUndo } from "./tasks.js";
import {
  actions,
  banner,
  card,
  download,
  folded,
  heading,
  labelled,
  outline,
  primary,
  setMember,
  stepped,
  textBox,
  tick,
} from "./widgets.js";

/** @import {Door, Tone} from "./shell.js" */
/** @import {AuditMenu, AuditReply, FindingReply, PageAnswer, SavedIntake} from "./types.js" */

/** @type {Record<AuditReply["outcome"], Tone>} */
const TONES = { passes: "done", fails: "bad", undecided: "open" };
/**
 * `required` is null until the user departs from the advice. Both it and the tolerance are for the
 * list whose file is `list`, and go when another list comes.
 * @type {Keeper<{intake: SavedIntake, list: string, required: string[] | null, tolerance: string}>}
 */
const keeper = new Keeper("audit 1");
const state = keeper.restore() ?? { intake: newIntake(), list: "", required: null, tolerance: "" };
const intake = new Intake("audit", () => state.intake, undoable);
/** @type {{question: string, result: AuditReply} | null} */
let last = null;

/**
 * @param {string} text
 * @param {() => void} change
 */
function undoable(text, change) {
  const before = copyOf(state);
  change();
  offerUndo(
    text,
    () => Object.assign(state, before),
    () => state.intake.tables,
  );
}

function forgetOtherList() {
  const source = intake.find("result");
  const list = source ? `${source.file.name} ${source.file.blob.size} ${source.sheet}` : "";
  if (list !== state.list) Object.assign(state, { list, required: null, tolerance: "" });
}

function audit() {
  act("Auditing", async () => {
    const reading = await intake.read();
    if (!reading.totals || !reading.audit) return go("audit/columns");
    const required = [...(state.required ?? reading.audit.required)];
    const question = JSON.stringify(intake.tables);
    const asked = { tables: intake.tables, required, tolerance: state.tolerance };
    last = { question, result: await ask("audit", asked, intake.nouns) };
    go("audit/verdict");
    scrollTo(0, 0);
  });
}

/** @param {PageAnswer} answer */
function auditWith(answer) {
  intake.apply(answer);
  Object.assign(state, answer.settings);
  audit();
}

/** @param {FindingReply[]} findings */
function findingsView(findings) {
  const items = findings.map(({ headline, holds, lines }) => {
    const tone = holds === null ? "open" : holds ? "done" : "bad";
    return h("li", { class: tone }, h("b", null, headline), outline(lines));
  });
  return h("ul.ticks", null, items);
}

/**
 * What is asked is always in sight, so that nothing applies unseen.
 * @param {AuditMenu | null | undefined} menu
 * @param {boolean} [again]
 */
function askedView(menu, again) {
  if (!menu) return null;
  const required = state.required ?? menu.required;
  const ticks = menu.offered.map(([name = "", label = ""]) =>
    tick(label, required.includes(name), (on) => {
      state.required = [...required];
      setMember(state.required, name, on);
    }),
  );
  const labels = menu.offered.filter(([name = ""]) => required.includes(name));
  const hint = "If the chances were rounded: how far each may be off. For two decimals, 0.005.";
  return card(
    "What must hold",
    h(
      "ul.bullets",
      null,
      labels.map(([, label]) => h("li", null, label)),
    ),
    folded("Ask for something else", ticks),
    !menu.is_final && labelled("Allowance for rounding", textBox(state, "tolerance"), hint),
    actions(again && primary("Audit again", audit)),
  );
}

function verdictView() {
  if (!last) return [];
  const { certificate, outcome, headline, reasons, required, others, notes, unchecked } =
    last.result;
  const { nouns, account, reading } = intake;
  const why = reasons.map((reason) => saidView(reason, auditWith));
  const top = [heading("The audit"), banner(TONES[outcome], headline, why, findingsView(required))];
  if (!certificate) return top;
  const proofFile = download("Download its proof", certificate);
  return [
    ...top,
    notesView(notes, auditWith),
    account.warnings.length > 0 &&
      banner("open", "Questions about the tables that are still open", outline(account.warnings)),
    card("What was not checked", outline(unchecked)),
    askedView(reading?.audit, true),
    others.length > 0 &&
      h(
        "section.card",
        null,
        folded("Other findings, which you did not ask for", findingsView(others)),
      ),
    lookupView(certificate, nouns),
    proofs.view({ certificate }, nouns, profileView),
    reportView(certificate, nouns, account, proofFile),
  ];
}

/** @param {File[]} files */
async function take(files) {
  const { jobs, keys } = await intake.add(files);
  const [other] = [...jobs, ...keys];
  if (other) throw new Refusal(`${other.name} is an organiser’s file, for “Run an allocation”.`);
}

/** @param {string} step */
function view(step) {
  forgetOtherList();
  const first = readingSteps(intake, {
    title: "Audit someone else’s list",
    lead: "Give everyone’s choices, the seats, any quotas or priorities, and the list of who got what, or a table of chances.",
    example: ["form.csv", "clubs.csv", "quotas.csv", "final-list.csv"],
    take,
    afterRules: () => askedView(intake.lastReading?.audit),
    onward: () => primary("Audit the list", audit, intake.reading?.totals === null),
  });
  const open = last?.question === JSON.stringify(intake.tables);
  return stepped(
    "audit",
    [...first, { name: "verdict", label: "Verdict", open, view: verdictView }],
    step,
  );
}

/** @type {Door} */
export const auditDoor = {
  title: "Audit a list",
  actions: ["add_files", "read"],
  view,
  keep: () => keeper.store(state),
  unsaved: () => intake.sources.length > 0 && !keeper.isKept,
  drop(files) {
    go("audit/files");
    enqueue("Opening the files", () => take(files));
  },
};
