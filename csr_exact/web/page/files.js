// The list of files, in which each table is said to hold one thing or another.

import { h } from "./dom.js";
import { labelOf, UNSURE } from "./intake.js";
import { actions, button, capital, labelled, menu } from "./widgets.js";

/** @import {Intake} from "./intake.js" */
/** @import {Nouns, PageSource} from "./types.js" */

/** @type {(nouns: Nouns) => Record<string, string>} What a table may hold. */
export const kinds = ({ agents, objects }) => ({
  preferences: "Everyone’s choices",
  supplies: `${capital(objects)} and their seats`,
  quotas: "Quotas or other limits",
  roster: `Facts about the ${agents}`,
  placed: `${capital(agents)} who are already placed`,
  priorities: "Priorities or lottery numbers",
  result: "The list to audit",
  unused: "Not used",
});

/**
 * @param {Intake} intake
 * @param {PageSource} source
 */
function kindMenu(intake, source) {
  if (source.kind === "recipe") return h("span", null, "Saved settings for reading the tables");
  const options = Object.entries(kinds(intake.nouns)).filter(
    ([kind]) => kind !== "result" || intake.purpose === "audit" || kind === source.kind,
  );
  if (source.kind === UNSURE) {
    options.unshift([UNSURE, source.fault ? "Cannot be read" : "What does it hold?"]);
  }
  return menu(source.kind, options, (kind) => intake.setKind(source, kind), {
    "aria-label": `What ${labelOf(source)} holds`,
    disabled: !!source.fault,
  });
}

/**
 * @param {Intake} intake
 * @param {PageSource} source
 */
function replacementView(intake, source) {
  const old = source.may_replace && intake.find(source.may_replace);
  if (!old) return null;
  return h(
    "div.note.open",
    null,
    h("p", null, `Is this a newer version of ${labelOf(old)}? If not, say what else it holds.`),
    actions(button(`Yes, use it in place of ${labelOf(old)}`, () => intake.replace(source, old))),
  );
}

/** @param {PageSource} source */
function encodingView({ encodings, edits }) {
  const options = Object.entries(encodings);
  if (!options.length) return null;
  const choose = (/** @type {string} */ encoding) => Object.assign(edits, { encoding });
  const question = "Some of its letters can be read in several ways. Which line is spelt right?";
  return labelled(question, menu(edits.encoding, options, choose));
}

/**
 * @param {Intake} intake
 * @param {PageSource} source
 */
function sourceView(intake, source) {
  const { titles, fault, kind, sheet } = source;
  const label = labelOf(source);
  const remove = {
    class: "link",
    "aria-label": `Remove ${label}`,
    hidden: kind === "unused" && sheet !== null,
  };
  return h(
    "li",
    { class: (kind === UNSURE && "unsure") || (kind === "unused" && "idle") },
    h(
      "div",
      null,
      h("b", null, label),
      h(fault ? "small.bad" : "small", null, fault || titles.join(" · ")),
    ),
    kindMenu(intake, source),
    h(
      "div",
      null,
      button("Remove", () => intake.remove(source), remove),
    ),
    replacementView(intake, source),
    encodingView(source),
  );
}

/** @param {Intake} intake */
export const sourcesView = (intake) =>
  h(
    "ul.sources",
    null,
    intake.sources.map((source) => sourceView(intake, source)),
  );
