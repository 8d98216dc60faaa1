// A message from Python, with a button for each of its remedies.

import { h } from "./dom.js";
import { button } from "./widgets.js";

/** @import {PageAnswer, Said} from "./types.js" */
/** @typedef {((answer: PageAnswer) => unknown) | null} Choose */

/**
 * @param {PageAnswer[]} answers
 * @param {Choose} choose
 */
export function answersView(answers, choose) {
  if (!answers.length || !choose) return null;
  const items = answers.map((answer) =>
    h(
      "li",
      null,
      button(answer.label, () => choose(answer)),
      answer.effect && h("small", null, answer.effect),
    ),
  );
  return h("ul.answers", null, items);
}

/**
 * @param {Said} said
 * @param {Choose} choose What a button does. With none, there are no buttons.
 * @returns {HTMLElement}
 */
export function saidView({ text, details, answers }, choose) {
  const parts = details.map((detail) => h("div.detail", null, saidView(detail, choose)));
  return h("div.said", null, h("p", null, text), parts, answersView(answers, choose));
}

/**
 * @param {string[]} lines
 * @returns {Said[]}
 */
export const plainly = (lines) =>
  lines.map((text) => ({ code: "", text, details: [], answers: [] }));
