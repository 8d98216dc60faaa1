// Search by name or code, and one person's result with its reasons.

import { h } from "./dom.js";
import { Live } from "./live.js";
import { actions, button, card, figure, folded, labelled, paragraphs, textBox } from "./widgets.js";

/** @import {Child} from "./dom.js" */
/** @import {Doc} from "./python.js" */
/** @import {ChoiceReply, FindReply, NameFound, Nouns, PersonReply} from "./types.js" */

const people = new Live("person", "Looking up");

export class Search {
  text = "";
  #live = new Live("find", "Searching");

  /**
   * @param {Doc} certificate
   * @param {Doc[]} keys
   */
  find(certificate, keys) {
    return this.#live.fetch({ certificate, keys, text: this.text }, null);
  }

  /**
   * @param {Doc} certificate
   * @param {Doc[]} keys The private tables of codes, so that names can be searched.
   * @param {(found: FindReply) => Child} show
   */
  view(certificate, keys, show) {
    /** @param {FindReply} found */
    const results = (found) => {
      const { count, matches, sure } = found;
      const more = count > matches.length ? " Type more to narrow them down." : "";
      const offer = count === 1 ? "Do you mean:" : `${figure(count)} names are like that.${more}`;
      const said = count ? offer : found.hint || "Nobody has that name or code.";
      return h("div", null, h("p.soft", null, !sure && said), show(found));
    };
    const asked = { certificate, keys, text: this.text };
    return h(
      "div",
      null,
      labelled(
        "Name or code",
        textBox(/** @type {{text: string}} */ (this), "text", { type: "search" }),
      ),
      h(
        "div",
        { "aria-live": "polite" },
        this.text.trim() && this.#live.view(asked, null, results),
      ),
    );
  }
}

/** @type {WeakMap<Doc, {search: Search, picked: string | null}>} */
const lookups = new WeakMap();

/** @param {ChoiceReply} choice */
const choiceView = ({ place, object, chance, got, notes }) =>
  h(
    got ? "li.got" : "li",
    null,
    h("span.soft", null, place),
    h("b", null, object, got && " ✓"),
    h("span", null, chance),
    notes.map((note) => h("small", null, note)),
  );

/** @param {PersonReply} person */
const personView = ({ headline, notes, choices, reasons }) =>
  h(
    "div.person",
    null,
    h("h3", null, headline),
    h("div", null, paragraphs(notes)),
    h("ol.choices", null, choices.map(choiceView)),
    reasons.length > 0 && folded("The reasons in full", paragraphs(reasons)),
  );

/**
 * @param {Doc} certificate
 * @param {Nouns | null} nouns
 * @param {Doc[]} [keys]
 */
export function lookupView(certificate, nouns, keys = []) {
  const state = lookups.get(certificate) ?? { search: new Search(), picked: null };
  lookups.set(certificate, state);
  /** @param {NameFound} match */
  const resultOf = ({ agent, name, left }) =>
    left
      ? h("div.person", null, h("h3", null, left))
      : people.view({ certificate, agent, name }, nouns, personView);
  /** @param {FindReply} found */
  const show = ({ matches, sure }) => {
    // A result is shown unasked only for a whole name, so that it is never another child's.
    const shown = matches.find(({ agent }) => agent === state.picked) ?? sure;
    const offers = matches.map(({ agent, name }) =>
      button(name, () => Object.assign(state, { picked: agent }), {
        "aria-pressed": String(agent === shown?.agent),
      }),
    );
    return h(
      "div",
      null,
      actions(!(sure && matches.length === 1) && offers),
      shown && resultOf(shown),
    );
  };
  const oninput = () => Object.assign(state, { picked: null });
  const search = h("div", { oninput }, state.search.view(certificate, keys, show));
  return card(`Look up one ${nouns?.agent ?? "person"}`, search);
}
