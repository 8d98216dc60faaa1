// The step that shows everyone's chances, or why there are none.

import { h } from "./dom.js";
import { fileName, intake, isOutdated, job } from "./job.js";
import { Live } from "./live.js";
import { lookupView } from "./lookup.js";
import {
  conflictView,
  frame,
  notesView,
  profileView,
  proofs,
  reportView,
  textTable,
} from "./proof.js";
import { boundsView } from "./rules.js";
import { plainly } from "./said.js";
import { act, ask, go } from "./tasks.js";
import {
  actions,
  banner,
  button,
  card,
  download,
  folded,
  form,
  heading,
  labelled,
  outline,
  primary,
  textBox,
  tick,
} from "./widgets.js";

/** @import {Doc} from "./python.js" */
/** @import {ConflictReply, PageAnswer, ProofReply, SavedChances} from "./types.js" */

const otherWays = { seats: "", pages: /** @type {WeakMap<Doc, Doc>} */ (new WeakMap()) };
const comparisons = new Live("compare", "Comparing");
/** @type {{basis: string, conflict: ConflictReply} | null} Why the tables have no chances. */
let refuted = null;

/** @param {boolean} patient Search long for the exact chances, before settling for near ones. */
async function workOut(patient) {
  const { totals, recipe } = await intake.read();
  if (!totals) return go("run/columns");
  const { basis } = totals;
  if (job.chances?.basis !== basis || patient) {
    const solved = await ask("solve", { tables: intake.tables, patient }, intake.nouns);
    const { certificate, conflict, notes } = solved;
    const before = job.chances?.certificate ?? null;
    refuted = conflict && { basis, conflict };
    if (certificate) job.chances = { certificate, recipe, basis, before, notes };
  }
  go("run/chances");
}

export const solve = (patient = false) => act("Working out the chances", () => workOut(patient));

/** @param {PageAnswer} answer */
export function solveWith(answer) {
  intake.apply(answer);
  solve(!answer.tables);
}

/** @param {Doc} certificate */
export function chancesTableButton(certificate) {
  const asked = { certificate, keys: job.keys, tables: intake.tables, columns: [] };
  const save = async () => {
    const table = await ask("chances_table", asked, intake.nouns);
    table.save(fileName(table.name, "Private"));
  };
  return button("Download the chances as a spreadsheet", () => act("Writing the chances", save));
}

/** @param {SavedChances} chances */
function comparisonView({ before, certificate }) {
  if (!before) return null;
  return comparisons.view({ before, after: certificate }, intake.nouns, (comparison) => {
    const { title, note, rows } = comparison;
    return (
      rows.length > 0 &&
      card(title, h("p", null, note), h("div.figures", null, textTable(comparison)))
    );
  });
}

/** @param {Doc} certificate */
function otherWaysView(certificate) {
  const compare = () =>
    act("Comparing", async () => {
      const asked = { tables: intake.tables, more_seats: otherWays.seats };
      otherWays.pages.set(certificate, await ask("other_ways", asked, intake.nouns));
    });
  const page = otherWays.pages.get(certificate);
  const hint =
    "Leave it empty to compare with the other well-known ways that can keep your conditions.";
  const box = textBox(otherWays, "seats", { inputmode: "numeric" });
  return h(
    "section.card",
    null,
    folded(
      "Compare with other ways, or see where more seats would help",
      form("Compare", compare, labelled("Further seats that you could add", box, hint)),
      page && actions(download("Download the comparison", page)),
      page && frame(page),
    ),
  );
}

/** Once it is chosen, placing the most stays in sight, so that it can be taken back. */
function placeMostView() {
  if (intake.rule("place_most") !== true) return null;
  const takeBack = () => {
    intake.setRule("place_most", null);
    solve();
  };
  const hint = "Someone who lists fewer choices may do better under this rule.";
  return h("section.card", null, tick("Place as many as possible", true, takeBack, hint));
}

/**
 * @param {SavedChances} chances
 * @param {ProofReply} proof
 */
function solvedView(chances, proof) {
  const { certificate, notes, basis } = chances;
  const account = basis ? intake.account : { warnings: [] };
  const choose = basis ? solveWith : null;
  const back = button("Go back to the questions", () => go("run/columns"));
  const proofFile = download(
    "Download its proof",
    certificate,
    fileName("chances.json", "Private"),
  );
  return [
    banner("done", proof.headline, h("p", null, proof.about)),
    account.warnings.length > 0 &&
      banner("open", "Questions that are still open", outline(account.warnings), actions(back)),
    comparisonView(chances),
    notesView(basis ? notes : plainly(proof.cautions), choose),
    basis && placeMostView(),
    basis && boundsView(intake, solve),
    profileView(proof),
    lookupView(certificate, intake.nouns),
    basis && otherWaysView(certificate),
    reportView(certificate, intake.nouns, { ...account, title: job.title }, [
      chancesTableButton(certificate),
      proofFile,
    ]),
    actions(primary("Go on to the announcement", () => go("run/announce"))),
  ];
}

export function chancesView() {
  const { chances } = job;
  if (refuted && refuted.basis === intake.reading?.totals?.basis) {
    const advice = "You can also change the numbers in your file, and add it again under Files.";
    return [
      heading("No allocation is possible yet"),
      conflictView(refuted.conflict, solveWith, h("p", null, advice)),
      boundsView(intake, solve),
    ];
  }
  const top = heading(
    "Everyone’s chances",
    "Nothing is drawn yet. These are the odds that the lottery will give.",
  );
  if (!chances || isOutdated(chances.basis)) {
    const stale = h(
      "p",
      null,
      "The tables or the rules have changed since the chances were worked out.",
    );
    return [top, chances && stale, actions(primary("Work out the chances", () => solve()))];
  }
  const { certificate } = chances;
  return [top, proofs.view({ certificate }, intake.nouns, (proof) => solvedView(chances, proof))];
}
