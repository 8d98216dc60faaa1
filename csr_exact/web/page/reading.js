// The step at which the tables are looked over: the questions, the columns, and what was understood.

import { TableEditor } from "./columns.js";
import { h } from "./dom.js";
import { labelOf } from "./intake.js";
import { boundsView, rulesView } from "./rules.js";
import { answersView, saidView } from "./said.js";
import { actions, button, download, figure, folded, outline } from "./widgets.js";

/** @import {Child} from "./dom.js" */
/** @import {Intake} from "./intake.js" */
/** @import {PageAnswer, QuestionReply, ReadReply} from "./types.js" */

/**
 * @param {Intake} intake
 * @param {QuestionReply} question
 * @param {number} index
 * @param {TableEditor | undefined} editor That of the table in question.
 */
function questionView(intake, { said, key, blocking, accept }, index, editor) {
  const choose = (/** @type {PageAnswer} */ answer) => intake.apply(answer);
  const field = !said.answers.length && editor?.reading.menus.keys.find(({ name }) => name === key);
  const where = editor ? `, about ${labelOf(editor.source)}` : "";
  return h(
    "li",
    null,
    h("h3", null, `Question ${index + 1}`, h("span.soft", null, where)),
    saidView({ ...said, answers: [] }, choose),
    field && editor?.keyView(field),
    answersView(accept ? [...said.answers, accept] : said.answers, choose),
    blocking && h("small", null, "This needs an answer before you go on."),
  );
}

/**
 * @param {Intake} intake
 * @param {ReadReply} reading
 * @param {TableEditor[]} editors
 */
function questionsView(intake, reading, editors) {
  const { error, questions } = reading;
  const items = questions.map((question, index) => {
    const editor = editors.find(({ table }) => table.source === question.source);
    return questionView(intake, question, index, editor);
  });
  const fault =
    error &&
    h(
      "li.bad",
      null,
      h("h3", null, "The tables cannot be read yet"),
      saidView(error, (answer) => intake.apply(answer)),
    );
  // An answer holds the whole of the tables, so one from before the last edit must not be chosen.
  return h("ul.questions", { inert: reading !== intake.reading }, fault, items);
}

/**
 * @param {Intake} intake
 * @param {ReadReply} reading
 */
function summary(intake, { totals, error, questions }) {
  const { agent, agents, object, objects } = intake.nouns;
  /** @type {(amount: string, one: string, several: string) => HTMLElement} */
  const total = (amount, one, several) =>
    h("li", null, h("b", null, amount), " ", amount === "1" ? one : several);
  const open = `${figure(questions.length)} question${questions.length === 1 ? " is" : "s are"} open.`;
  return h(
    "div",
    { "aria-live": "polite" },
    totals &&
      h(
        "ul.totals",
        null,
        total(figure(totals.agents), agent, agents),
        total(figure(totals.objects), object, objects),
        total(totals.seats, "seat", "seats"),
      ),
    error && h("p.note.bad", null, "The tables cannot be read yet."),
    questions.length > 0 && h("p.note.open", null, open),
  );
}

/**
 * @param {Intake} intake
 * @param {Child} onward The button that leads on.
 * @param {Child} [extra] A further card, after the rules.
 */
export function readingView(intake, onward, extra) {
  const reading = intake.lastReading;
  if (!reading) return intake.failure ?? h("p.soft", null, "Reading the tables…");
  const editors = reading.tables.flatMap((table) => {
    const source = intake.sources[table.source];
    return source ? new TableEditor(intake, source, table, reading) : [];
  });
  const unused = intake.sources.filter(({ kind }) => kind === "unused");
  const recipe = reading === intake.reading && reading.recipe;
  const receipt = h(
    "section.card.receipt",
    { class: !intake.reading && "stale", tabindex: 0, "aria-label": "What was understood" },
    h("h2", null, "What was understood"),
    summary(intake, reading),
    intake.failure,
    actions(onward),
    outline([...reading.receipt, ...unused.map((source) => `${labelOf(source)}: not used`)]),
    folded(
      "Use these settings again",
      h("p", null, "Next year, add this file with your new tables. The command line reads it too."),
      actions(recipe && download("Download the settings", recipe)),
    ),
  );
  const tables = h(
    "div",
    null,
    editors.map((editor) => editor.view()),
  );
  const rules = rulesView(intake, reading.menus.rules);
  const questions = questionsView(intake, reading, editors);
  const afresh = button("Take back all my changes here", () => intake.startAgain(), {
    class: "link",
  });
  const own = h("div", null, questions, tables, rules, boundsView(intake), extra, actions(afresh));
  return h("div.reading", null, own, receipt);
}
