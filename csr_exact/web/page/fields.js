// A control for any key of a recipe, chosen by the key's type.

import { h } from "./dom.js";
import { redraw } from "./tasks.js";
import { labelled, menu, tick } from "./widgets.js";

/** @import {Value} from "./shell.js" */
/** @import {FieldReply} from "./types.js" */
/** @typedef {{show: (value: any) => string, read: (text: string) => Value, hint?: string, rows?: number}} Notation */

export const SWITCH = "true or false";

/** Any other text is passed on as it is, for Python to read exactly or to refuse. */
const number = (/** @type {string} */ text) => (/^-?\d{1,15}$/.test(text) ? Number(text) : text);
/** @param {string} text */
const lines = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** @param {string} text */
function wordsWithNumbers(text) {
  const pairs = lines(text).map((line) => /^(.*?)\s*=\s*(-?\d{1,15})$/.exec(line));
  return pairs.includes(null)
    ? text
    : Object.fromEntries(pairs.map((p) => [p?.[1], Number(p?.[2])]));
}

/** @type {Record<string, Notation>} */
const NOTATIONS = {
  "a whole number": { show: String, read: number },
  "a number": { show: String, read: number },
  "a list of texts": {
    show: (list) => list.join("\n"),
    read: lines,
    hint: "One to a line.",
    rows: 2,
  },
  "a list of numbers": {
    show: (list) => list.join(", "),
    read: (text) => (/^[\d, ]+$/.test(text) ? (text.match(/\d+/g) ?? []).map(Number) : text),
  },
  "words with numbers": {
    show: (pairs) =>
      Object.entries(pairs)
        .map((pair) => pair.join(" = "))
        .join("\n"),
    read: wordsWithNumbers,
    hint: "One to a line, as in: keen = 1",
    rows: 3,
  },
};

/**
 * @param {FieldReply} field
 * @param {Value | undefined} value
 * @param {(value: Value) => unknown} change An empty control gives null.
 */
export function fieldView({ name, label, meaning, type, options }, value, change) {
  if (type === SWITCH) return tick(label, value === true, (on) => change(on || null), meaning);
  if (type === "one of") {
    const all = [["", "not set"], ...options];
    return labelled(
      label,
      menu(String(value ?? ""), all, (chosen) => change(chosen || null)),
      meaning,
    );
  }
  const { show, read, hint = "", rows } = NOTATIONS[type] ?? { show: String, read: String };
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => {
    // A space can be a separator, and a table can have no line of titles.
    const text = target.value.trim() || (name === "separator" ? target.value : "");
    change(text ? read(text) : name === "header" ? [] : null);
    redraw();
  };
  const shown =
    typeof value === "string" ? value : value === null || value === undefined ? "" : show(value);
  const box = h(rows ? "textarea" : "input", { value: shown, rows, onchange, autocomplete: "off" });
  return labelled(label, box, `${meaning} ${hint}`.trim());
}
