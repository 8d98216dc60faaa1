// Where the numbers that decide a draw will come from.

import { h } from "./dom.js";
import { Refusal } from "./python.js";
import { labelled, textBox, tick } from "./widgets.js";

/** @import {SavedSeedSource} from "./types.js" */

/** @returns {SavedSeedSource} */
export const newSeedSource = () => ({ kind: "numbers", description: "", time: "" });

/**
 * The source with its time in UTC, since only the browser knows the user's time zone.
 * @param {SavedSeedSource} source
 */
export function inUniversalTime(source) {
  if (source.kind !== "drand") return source;
  if (!source.time) throw new Refusal("Say when the draw will be.");
  return { ...source, time: new Date(source.time).toISOString() };
}

/** @param {SavedSeedSource} source */
export function seedSourceView(source) {
  /** @type {(kind: string, label: string, hint: string) => HTMLElement} */
  const option = (kind, label, hint) =>
    tick(label, source.kind === kind, () => Object.assign(source, { kind }), hint, "source");
  const numbers = labelled(
    "Which numbers, and when",
    textBox(source, "description", { rows: 2, spellcheck: "true" }),
    "Such as: the six main numbers of the national lottery on 6 March 2027. Pick a day after your notice goes out. For several sources, write one to a line.",
  );
  const time = labelled(
    "When, in your own time zone",
    textBox(source, "time", { type: "datetime-local" }),
  );
  return h(
    "fieldset",
    null,
    h("legend", null, "Which numbers will decide the draw?"),
    option("numbers", "Public numbers", "A state lottery, or dice thrown in front of witnesses."),
    source.kind === "numbers" && h("div.inset", null, numbers),
    option(
      "drand",
      "A public random service (drand)",
      "It publishes a random value every three seconds, signed so that nobody can forge one.",
    ),
    source.kind === "drand" && h("div.inset", null, time),
    option(
      "free",
      "Any text, as a trial",
      "Nothing then shows that you did not pick the result, and families who check will be told so.",
    ),
  );
}
