// A later round: who left, who came late, and which seats changed.

import { h } from "./dom.js";
import { continueWith, intake, job, mayReplace, noChanges } from "./job.js";
import { Live } from "./live.js";
import { Search } from "./lookup.js";
import { conflictView, proofs } from "./proof.js";
import { Doc, Refusal } from "./python.js";
import { missingKeyView } from "./rounds.js";
import { saidView } from "./said.js";
import { inUniversalTime, seedSourceView } from "./seed.js";
import { act, ask, enqueue, go, redraw } from "./tasks.js";
import {
  actions,
  button,
  card,
  dropZone,
  figure,
  folded,
  form,
  heading,
  labelled,
  member,
  menu,
  paged,
  setMember,
  tick,
  toggle,
} from "./widgets.js";

/** @import {ConflictReply, FindReply, LatecomersReply, LimitsReply, NameFound, PageAnswer, RoundTerms} from "./types.js" */

const AT_ONCE = 24;
const WAYS = [
  ["leaves", "has left"],
  ["stays", "gives up the seat, but wants another"],
];
const limits = new Live("limits", "Looking at the seats");
const latecomers = new Live("latecomers", "Reading the latecomers");
const search = new Search();
const pages = { late: { page: 0 }, seats: { page: 0 }, lifted: { page: 0 } };
/** @type {{changes: string, conflict: ConflictReply} | null} Why these changes have no plan. */
let refuted = null;

/** The last round that was drawn, from which the next one starts. */
export const lastDrawn = () => job.rounds.findLast((round) => round.draw);

/** @param {NameFound} match */
function addLeaver({ agent, name }) {
  const { leavers } = job.changes;
  if (!leavers.some((own) => own.agent === agent)) leavers.push({ agent, name, stays: false });
  search.text = "";
  // The box keeps what is in it while it has the focus, unless it is told otherwise.
  const box = document.querySelector("#leavers input");
  if (box instanceof HTMLInputElement) box.value = "";
}

/** @param {Doc} draw */
async function addTypedLeaver(draw) {
  if (!search.text.trim()) return;
  const { sure, matches } = await search.find(draw, job.keys);
  const match = sure ?? (matches.length === 1 ? matches[0] : null);
  if (match?.left) throw new Refusal(match.left);
  if (match) addLeaver(match);
}

/** @param {Doc} draw */
function leaversView(draw) {
  const { changes } = job;
  /** @param {FindReply} found */
  const offers = ({ matches }) =>
    actions(
      matches.map((match) =>
        match.left
          ? h("p", null, match.left)
          : button(`${match.name} has left`, () => addLeaver(match)),
      ),
    );
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    enqueue("Searching", () => addTypedLeaver(draw));
  };
  const rows = changes.leavers.map((own, index) => {
    const choose = (/** @type {string} */ way) => Object.assign(own, { stays: way === "stays" });
    const undo = { class: "link", "aria-label": `Undo ${own.name}` };
    return h(
      "li",
      null,
      h("b", null, own.name),
      menu(own.stays ? "stays" : "leaves", WAYS, choose, { "aria-label": `What ${own.name} does` }),
      button("Undo", () => changes.leavers.splice(index, 1), undo),
    );
  });
  return card(
    "Who has left?",
    h("form", { id: "leavers", onsubmit }, search.view(draw, job.keys, offers)),
    h("ul.sources", null, rows),
  );
}

/** @param {LatecomersReply} reply */
function newcomersView({ names, left, known, notes, needs_tables, error }) {
  const { kept_out, returning } = job.changes;
  const toFiles = actions(
    button(intake.isReadable ? "Go to Files" : "Add the first round’s tables", () =>
      go("run/files"),
    ),
  );
  if (error)
    return h(
      "div.note.bad",
      null,
      saidView(error, (answer) => intake.apply(answer)),
      needs_tables && toFiles,
    );
  const [shown, turning] = paged(names, pages.late, AT_ONCE);
  const ticks = shown.map((name) =>
    tick(name, !kept_out.includes(name), (on) => setMember(kept_out, name, !on)),
  );
  const others = known ? ` ${figure(known)} took part already, and stay as they are.` : "";
  return h(
    "div",
    { id: "latecomers" },
    notes.length > 0 &&
      h(
        "div.note.open",
        null,
        notes.map((note) => saidView(note, null)),
        needs_tables && toFiles,
      ),
    h("p", null, `${figure(names.length)} new.${others}`),
    h("div.fields", null, ticks),
    turning,
    left.length > 0 &&
      h("p", null, "These left in an earlier round. They stay out, unless you tick them:"),
    h(
      "div.fields",
      null,
      left.map((name) => member(returning, name)),
    ),
  );
}

/** @param {File[]} files */
export function takeLate([file]) {
  enqueue("Opening the file", async () => {
    if (file)
      Object.assign(job.changes, { late: await Doc.from(file), kept_out: [], returning: [] });
  });
}

/** @param {Doc} previous */
function lateView(previous) {
  const { late } = job.changes;
  const hint =
    "Their answers, or the form’s whole new export. It is read as the first round’s was.";
  const remove = () => Object.assign(job.changes, { late: null });
  const asked = late && { previous, keys: job.keys, tables: intake.tables, late };
  return card(
    "Who came late?",
    dropZone(late?.name ?? "Choose a file", late ? "Choose or drop another" : hint, takeLate),
    asked && latecomers.view(asked, intake.nouns, newcomersView),
    late && button(`Remove ${late.name}`, remove, { class: "link" }),
  );
}

/** @param {string[]} seats An object, and the seats that it has now. */
function seatsBox([name = "", now = ""]) {
  const { changes } = job;
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    changes.seats = changes.seats.filter(([own]) => own !== name);
    if (target.value.trim()) changes.seats.push([name, target.value.trim()]);
    redraw();
  };
  const value = changes.seats.find(([own]) => own === name)?.[1] ?? "";
  return labelled(`${name}: now ${now}`, h("input", { value, oninput, inputmode: "numeric" }));
}

/** @param {LimitsReply} reply */
function limitsView({ seats, conditions }) {
  const { changes } = job;
  const [some, turning] = paged(seats, pages.seats, AT_ONCE);
  const [named, more] = paged(conditions, pages.lifted, AT_ONCE);
  const count = (/** @type {unknown[]} */ list) => (list.length ? ` (${list.length} changed)` : "");
  return card(
    "Have seats or quotas changed?",
    folded(
      `New numbers of seats${count(changes.seats)}`,
      h(
        "p.soft",
        null,
        "Leave a box empty for no change. At 0, those who were there are placed anew.",
      ),
      h("div.fields", null, some.map(seatsBox)),
      turning,
    ),
    conditions.length > 0 &&
      folded(
        `Conditions that no longer apply${count(changes.lifted)}`,
        h(
          "div.fields",
          null,
          named.map((name) => member(changes.lifted, name)),
        ),
        more,
      ),
  );
}

/** @param {RoundTerms} terms */
const followsLists = (terms) => terms.has_waiting_lists && job.changes.by_waiting_lists;

/** @param {RoundTerms} terms */
async function plan(terms) {
  const round = lastDrawn();
  if (!round?.draw) return;
  if (search.text.trim()) {
    throw new Refusal(
      `You typed “${search.text}” under “Who has left?”. Pick the name, or clear the box.`,
    );
  }
  const by_waiting_lists = followsLists(terms);
  const source = by_waiting_lists ? job.changes.source : inUniversalTime(job.changes.source);
  const changes = { ...job.changes, by_waiting_lists, source };
  const asked = { previous: round.draw, keys: job.keys, tables: intake.tables, changes };
  const kept = job.rounds.indexOf(round) + 1;
  if (!mayReplace(kept)) return;
  const { plan, draw, key, conflict, notes } = await ask("redraw", asked, intake.nouns);
  refuted = conflict && { changes: JSON.stringify(job.changes), conflict };
  if (conflict) return scrollTo(0, 0);
  // The earlier round keeps its date, and the new one must not be announced with that.
  if (round.date === undefined) [round.date, job.date] = [job.date, ""];
  continueWith(kept, { plan, draw, basis: round.basis, notes });
  if (key) job.keys = [key];
  if (draw) job.changes = noChanges();
  go(draw ? "run/draw" : "run/announce");
}

/** @param {RoundTerms} terms */
function methodView(terms) {
  const { changes } = job;
  const byLists = followsLists(terms);
  /** @type {(value: boolean, label: string, hint: string) => HTMLElement} */
  const option = (value, label, hint) =>
    tick(
      label,
      byLists === value,
      () => Object.assign(changes, { by_waiting_lists: value }),
      hint,
      "method",
    );
  const ways = h(
    "fieldset",
    null,
    option(
      true,
      "Go down the waiting lists",
      "A free seat goes to the first on its list who may have it. Latecomers join at the end. No new draw is needed.",
    ),
    option(
      false,
      "Draw lots again",
      "The waiting lists that you published are not followed, and the result will say so.",
    ),
  );
  const moving = toggle(
    changes,
    "move_up",
    "Let those who stay move up",
    "They may get something that they ranked higher, but never anything lower.",
  );
  return card(
    "How are the free seats given out?",
    form(
      byLists ? "Give out the seats" : "Make the plan",
      () => act("Making the round", () => plan(terms)),
      terms.has_waiting_lists && ways,
      !byLists && moving,
      !byLists &&
        changes.seats.length > 0 &&
        toggle(
          changes,
          "by_lot",
          "Draw lots for who must leave",
          "Where fewer seats are left than are taken.",
        ),
      !byLists && seedSourceView(changes.source),
    ),
  );
}

/**
 * @param {PageAnswer} answer It names fields of the changes, which it adds to or sets.
 * @param {RoundTerms} terms
 */
function mend({ settings }, terms) {
  Object.assign(job.changes, settings);
  const { source } = job.changes;
  // Drawing lots needs a source of numbers, which the user must first name.
  if (followsLists(terms) || source.description || source.time || source.kind === "free") {
    act("Making the round", () => plan(terms));
  } else setTimeout(() => document.querySelector("textarea")?.focus());
}

/**
 * @param {Doc} draw
 * @param {RoundTerms} terms
 */
function changesForm(draw, terms) {
  const lead = "Those who stay keep their seats, and the quotas hold for everyone together.";
  const conflict = refuted?.changes === JSON.stringify(job.changes) ? refuted.conflict : null;
  const advice = h("p", null, "You can also change the seats or the conditions below.");
  return [
    heading(`Round ${terms.number + 1}`, lead),
    conflict && conflictView(conflict, (answer) => mend(answer, terms), advice),
    missingKeyView(terms),
    leaversView(draw),
    lateView(draw),
    limits.view({ certificate: draw }, intake.nouns, limitsView),
    methodView(terms),
  ];
}

export function laterView() {
  const draw = lastDrawn()?.draw;
  if (!draw) return [];
  return [
    proofs.view(
      { certificate: draw },
      intake.nouns,
      ({ terms }) => terms && changesForm(draw, terms),
    ),
  ];
}
