// The first two steps, which running and auditing share.

import { h } from "./dom.js";
import { sourcesView } from "./files.js";
import { labelOf, UNSURE } from "./intake.js";
import { readingView } from "./reading.js";
import { act, enqueue, go } from "./tasks.js";
import { actions, button, dropZone, examples, heading, primary } from "./widgets.js";

/** @import {Child} from "./dom.js" */
/** @import {Intake} from "./intake.js" */
/** @import {Step} from "./widgets.js" */

/**
 * @typedef {object} Wording
 * @property {string} title
 * @property {string} lead
 * @property {string[]} example
 * @property {(files: File[]) => Promise<void>} take
 * @property {() => Child} onward The button that leads on from the columns.
 * @property {() => Child} [afterFiles]
 * @property {() => Child} [afterRules]
 */

/** @param {Intake} intake */
function whatIsLacking(intake) {
  const unsure = intake.find(UNSURE);
  if (unsure) return `Say what ${labelOf(unsure)} holds, or remove it.`;
  if (!intake.sources.length || intake.find("preferences")) return null;
  return "Add the table of everyone’s choices, or say which it is.";
}

/**
 * @param {Intake} intake
 * @param {Wording} own
 */
function filesView(intake, { title, lead, example, take, afterFiles }) {
  const toColumns = () => go(`${intake.purpose}/columns`);
  const tryExample = async () => {
    await take(await examples(example));
    toColumns();
  };
  const link = button("try an example", () => act("Opening the example", tryExample), {
    class: "link",
  });
  const isNew = !intake.sources.length;
  const lacking = whatIsLacking(intake);
  return [
    heading(title, lead),
    h(
      "section.card",
      null,
      dropZone(
        isNew ? "Choose files" : "Add more files",
        "or drop them here: Excel, CSV or ODS, as your form or spreadsheet saved them.",
        (files) => enqueue("Opening the files", () => take(files)),
        true,
      ),
      sourcesView(intake),
      isNew && h("p.soft", null, "No files at hand? You can ", link, "."),
    ),
    lacking && h("p.note.open", null, lacking),
    afterFiles?.(),
    actions(intake.isReadable && primary("Read the tables", toColumns)),
  ];
}

/**
 * @param {Intake} intake
 * @param {Wording} own
 * @returns {Step[]}
 */
export function readingSteps(intake, own) {
  const columns = () => [
    heading(
      "Is each column understood?",
      "The menu beside a column says what it is taken to hold. Change any that is wrong.",
    ),
    readingView(intake, own.onward(), own.afterRules?.()),
  ];
  return [
    { name: "files", label: "Files", open: true, view: () => filesView(intake, own) },
    { name: "columns", label: "Columns", open: intake.isReadable, view: columns },
  ];
}
