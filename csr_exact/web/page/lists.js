// The lists of a draw, on the screen and on paper.

import { titleFields } from "./announce.js";
import { chancesTableButton } from "./chances.js";
import { h } from "./dom.js";
import { fileName, intake, isOutdated, job } from "./job.js";
import { Live } from "./live.js";
import { lookupView } from "./lookup.js";
import { printPages, wallPage } from "./paper.js";
import { proofs, reportView, textTable } from "./proof.js";
import { handout, missingKeyView, roundMenu, slipsView } from "./rounds.js";
import { act, ask, go } from "./tasks.js";
import {
  actions,
  button,
  folded,
  heading,
  markedCard,
  member,
  paged,
  primary,
  toggle,
} from "./widgets.js";

/** @import {Doc} from "./python.js" */
/** @import {ProofReply, ResultsReply, SavedRound, TextTable, WallReply} from "./types.js" */

const ROWS_AT_ONCE = 15;
const results = new Live("results", "Making the lists");
const walls = new Live("wall", "Making the lists for the wall");
/** @type {Doc | null} The draw whose list was last shown. Another round's must not stand in for it. */
let listed = null;
/** The organiser's own list. */
const own = { page: 0, columns: /** @type {string[]} */ ([]) };
/** Nothing private goes on the wall, unless it is ticked here. */
const wall = {
  show_names: false,
  show_choice: false,
  show_unplaced: false,
  columns: /** @type {string[]} */ ([]),
};

/**
 * @param {string[]} chosen
 * @param {string[]} titles
 */
const columnTicks = (chosen, titles) =>
  titles.length > 0 &&
  folded(
    "Add columns from your tables",
    titles.map((title) => member(chosen, title)),
  );

/** @param {Doc} certificate */
const ownQuestion = (certificate) => ({
  certificate,
  keys: job.keys,
  tables: intake.tables,
  columns: own.columns,
});

/**
 * @param {Doc} draw
 * @param {ResultsReply} reply
 */
function everyoneView(draw, { everyone, moves, titles }) {
  const [rows, turning] = paged(everyone.rows, own, ROWS_AT_ONCE);
  const save = async () => {
    const workbook = await ask("workbook", ownQuestion(draw), intake.nouns);
    workbook.save(fileName(workbook.name, "Private"));
  };
  return [
    moves &&
      markedCard(
        "Private",
        moves.title,
        h("p", null, moves.note),
        moves.rows.length > 0 && textTable(moves),
      ),
    markedCard(
      "Private",
      "Everyone’s result",
      h("div", { id: "everyone" }, textTable({ ...everyone, rows })),
      turning,
      columnTicks(own.columns, titles),
      actions(button("Download a workbook", () => act("Writing the workbook", save))),
    ),
  ];
}

/**
 * @param {WallReply} lists
 * @param {() => Promise<WallReply>} latest The lists, once all that was ticked is in them.
 */
function sheetsView(lists, latest) {
  /** @param {(lists: WallReply) => TextTable[]} pick */
  const printing = (pick) => () =>
    act("Printing", async () => {
      const fresh = await latest();
      printPages(pick(fresh).map((sheet) => wallPage(fresh, sheet)));
    });
  const [first] = lists.objects;
  return h(
    "div",
    null,
    first && folded("See the first sheet", wallPage(lists, first)),
    actions(
      primary(
        `Print a list for each ${intake.nouns.object}`,
        printing(({ objects }) => objects),
      ),
      button(
        "Print one list from A to Z",
        printing(({ everyone }) => everyone),
      ),
      lists.waiting.length > 0 &&
        button(
          "Print the waiting lists",
          printing(({ waiting }) => waiting),
        ),
    ),
  );
}

/**
 * @param {Doc} certificate
 * @param {boolean} hasCodes
 */
function wallView(certificate, hasCodes) {
  const { nouns, tables } = intake;
  const { show_names, ...shown } = wall;
  const inCodes = hasCodes && !(show_names && job.keys.length);
  const keys = inCodes ? [] : job.keys;
  // The tables' other columns could give away whose code is whose.
  const columns = inCodes ? [] : wall.columns;
  const asked = {
    ...shown,
    certificate,
    keys,
    tables,
    columns,
    title: job.title,
    date: handout(certificate).date,
  };
  const titles = results.get(ownQuestion(certificate), nouns)?.titles ?? results.latest?.titles;
  return markedCard(
    "Public",
    "Lists for the wall",
    titleFields(),
    hasCodes && job.keys.length > 0 && toggle(wall, "show_names", "Print names in place of codes"),
    toggle(wall, "show_choice", `Show which choice it was for each ${nouns.agent}`),
    toggle(wall, "show_unplaced", "Include those who got no place"),
    !inCodes && columnTicks(wall.columns, titles ?? []),
    walls.view(asked, nouns, (lists) => sheetsView(lists, () => walls.fetch(asked, nouns)), true),
  );
}

/**
 * @param {SavedRound} round
 * @param {Doc} draw
 * @param {ProofReply} proof
 */
function handoutsView(round, draw, { terms }) {
  const { nouns } = intake;
  const isOfTheseTables = round.basis && !isOutdated(round.basis);
  // The receipt quotes names from the tables.
  const account = isOfTheseTables && !terms?.has_codes ? intake.account : {};
  const isSameDraw = listed === draw;
  if (results.get(ownQuestion(draw), nouns)) listed = draw;
  return [
    terms && missingKeyView(terms),
    results.view(ownQuestion(draw), nouns, (reply) => everyoneView(draw, reply), isSameDraw),
    wallView(draw, !!terms?.has_codes),
    slipsView(draw, "It has their result, any place on a waiting list, and any code."),
    lookupView(draw, nouns, job.keys),
    reportView(draw, nouns, { ...account, title: job.title }, chancesTableButton(draw)),
    actions(button("Someone has left, or came late", () => go("run/next"))),
  ];
}

/** @param {SavedRound} round */
export function listsView(round) {
  const { draw } = round;
  if (!draw) return [];
  return [
    heading("Who got what"),
    roundMenu(),
    proofs.view({ certificate: draw }, intake.nouns, (proof) => handoutsView(round, draw, proof)),
  ];
}
