// What a screen shows but the job does not hold. It is asked for when a screen first needs it.

import { h } from "./dom.js";
import { Cancelled, Refusal } from "./python.js";
import { ask, need, OUR_FAULT } from "./tasks.js";
import { actions, button } from "./widgets.js";

/** @import {Child} from "./dom.js" */
/** @import {Nouns, Replies, Requests} from "./types.js" */

const MOST_KEPT = 8;
const CANCELLED = "This was cancelled.";

/** @param {unknown} error */
function reasonOf(error) {
  if (error instanceof Cancelled) return CANCELLED;
  return error instanceof Refusal ? error.message : `${OUR_FAULT}\n${error}`;
}

/**
 * The replies to one action, by the arguments that they are for.
 * @template {keyof Replies} Action
 */
export class Live {
  /** @type {Map<string, Replies[Action]>} */
  #replies = new Map();
  /** @type {Map<string, string>} Why a request failed. It is not repeated until the user asks. */
  #failures = new Map();
  /** @type {Replies[Action] | null} The reply that was last shown. */
  latest = null;

  /**
   * @param {Action} action
   * @param {string} label What the status bar says meanwhile.
   */
  constructor(action, label) {
    this.action = action;
    this.label = label;
  }

  /**
   * @param {Requests[Action]} args
   * @param {Nouns | null} nouns
   */
  async fetch(args, nouns) {
    const key = JSON.stringify([args, nouns]);
    const reply = this.#replies.get(key) ?? (await ask(this.action, args, nouns));
    // The user may have changed the arguments while they waited for their turn.
    if (key === JSON.stringify([args, nouns])) this.#replies.set(key, reply);
    for (const old of [...this.#replies.keys()].slice(0, -MOST_KEPT)) this.#replies.delete(old);
    return reply;
  }

  /**
   * The reply, or null until it has come.
   * @param {Requests[Action]} args
   * @param {Nouns | null} nouns
   */
  get(args, nouns) {
    const key = JSON.stringify([args, nouns]);
    const reply = this.#replies.get(key) ?? null;
    if (reply) this.latest = reply;
    else if (!this.#failures.has(key)) {
      need({
        label: this.label,
        work: () =>
          this.fetch(args, nouns).catch((error) => this.#failures.set(key, reasonOf(error))),
        cancelled: () => this.#failures.set(key, CANCELLED),
      });
    }
    return reply;
  }

  /**
   * Why there is no reply, with a button to ask again; or nothing, if the request has not failed.
   * @param {Requests[Action]} args
   * @param {Nouns | null} nouns
   */
  failure(args, nouns) {
    const key = JSON.stringify([args, nouns]);
    const reason = this.#failures.get(key);
    if (!reason) return null;
    const retry = button("Try again", () => this.#failures.delete(key));
    return h("div.note.open", { role: "alert" }, h("p.lines", null, reason), actions(retry));
  }

  /**
   * @param {Requests[Action]} args
   * @param {Nouns | null} nouns
   * @param {(reply: Replies[Action]) => Child} show
   * @param {boolean} [steady] Go on showing the last reply until the new one has come.
   */
  view(args, nouns, show, steady = false) {
    const reply = this.get(args, nouns);
    const failure = this.failure(args, nouns);
    const shown = reply ?? (steady && !failure ? this.latest : null);
    const waiting = failure ?? h("p.soft", null, `${this.label}…`);
    return h("div", null, shown ? show(shown) : waiting);
  }
}
