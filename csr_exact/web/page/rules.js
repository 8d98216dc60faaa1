// The rules that apply to all the tables, and the nouns to use.

import { h } from "./dom.js";
import { fieldView, SWITCH } from "./fields.js";
import { button, card, folded, labelled, menu, tick } from "./widgets.js";

/** @import {Intake} from "./intake.js" */
/** @import {FieldReply, Nouns} from "./types.js" */

export const NO_PLACE = "no place";
const CHIEF_RULES = ["supply", "demand"];
const NOUN_LABELS = {
  agent: "One who chooses is a",
  agents: "Several are",
  object: "What is chosen is a",
  objects: "Several of those are",
};

/**
 * @param {Intake} intake
 * @param {FieldReply} field
 */
const ruleView = (intake, field) =>
  fieldView(field, intake.rule(field.name), (value) => intake.setRule(field.name, value));

/** @param {Intake} intake */
function nounsView(intake) {
  return Object.entries(NOUN_LABELS).map(([name, label]) => {
    const field = { name, label, meaning: "", type: "text", options: [] };
    return fieldView(field, intake.nouns[/** @type {keyof Nouns} */ (name)], (value) => {
      // Python takes only letters, as a noun goes into every message.
      const words = String(value ?? "").match(/\p{L}+/gu);
      if (!words) return;
      const nouns = { ...intake.nouns, [name]: words.slice(0, 4).join(" ") };
      Object.assign(intake.state(), { nouns, own_nouns: true });
    });
  });
}

/**
 * The numbers that were changed on the page. They are always shown, as the files do not have them.
 * @param {Intake} intake
 * @param {() => unknown} [changed]
 */
export function boundsView(intake, changed) {
  const { tables } = intake;
  if (!tables.bounds.length) return null;
  const takeBack = () => {
    tables.bounds = [];
    changed?.();
  };
  return card(
    "Changed here, and not in your files",
    h(
      "ul.bullets",
      null,
      tables.bounds.map(({ label }) => h("li", null, label)),
    ),
    button("Go back to the numbers in the files", takeBack, { class: "link" }),
  );
}

/**
 * @param {Intake} intake
 * @param {FieldReply[]} rules
 */
export function rulesView(intake, rules) {
  const { object, objects } = intake.nouns;
  const unranked = rules.find(({ name }) => name === "unranked");
  const chief = rules.filter(({ name }) => CHIEF_RULES.includes(name));
  const others = rules.filter((rule) => rule !== unranked && !chief.includes(rule));
  // Boxes come first, and then ticks.
  others.sort((a, b) => Number(a.type === SWITCH) - Number(b.type === SWITCH));
  /** @param {string} value */
  const setUnranked = (value) => intake.setRule("unranked", value);
  const named = { label: `The name for no ${object}`, meaning: "" };
  const isSet = (/** @type {FieldReply} */ { name }) =>
    name !== "outside" && intake.rule(name) !== null;
  const inUse = others.filter(isSet).map(({ label }) => label);
  const lastResort =
    intake.rule("unranked") === "forbidden"
      ? ""
      : ` Unlisted ${objects} are then given only where a minimum or another condition needs it.`;
  return card(
    "Rules",
    tick(
      "Some may go without",
      intake.rule("outside") !== null,
      (on) => intake.setRule("outside", on ? NO_PLACE : null),
      `Tick this if there are too few seats, or if no ${object} is better than an unwanted one.${lastResort}`,
    ),
    h(
      "div.fields",
      null,
      unranked &&
        labelled(
          unranked.label,
          menu(String(intake.rule("unranked") ?? "last"), unranked.options, setUnranked),
        ),
      chief.map((field) => ruleView(intake, { ...field, meaning: "1, if left empty." })),
    ),
    folded(
      inUse.length ? `More rules. In use: ${inUse.join("; ")}` : "More rules, and the words to use",
      h(
        "div.fields",
        null,
        others.map((rule) =>
          ruleView(intake, rule.name === "outside" ? { ...rule, ...named } : rule),
        ),
      ),
      h("div.fields", null, nounsView(intake)),
    ),
  );
}
