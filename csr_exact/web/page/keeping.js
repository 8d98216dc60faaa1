// Keep a door's state through a reload. It is stored for this tab alone, and goes when that closes.

import { contentsOf, Doc, withDocs } from "./python.js";

const MOST_BYTES = 3_500_000; // of files; a browser lets a tab store about five million letters

/**
 * State that was stored with its files. Each file gets a new id, as Python caches by ids.
 * @template State
 * @param {State} state
 * @param {Record<string, string>} contents
 * @returns {State}
 */
export function withContents(state, contents) {
  /** @type {Map<string, Doc>} */
  const docs = new Map();
  return JSON.parse(JSON.stringify(state), (_, value) => {
    const id = value?.file_id;
    if (typeof id !== "string" || !Object.hasOwn(contents, id)) return value;
    if (!docs.has(id)) docs.set(id, Doc.decode(value.name, contents[id] ?? ""));
    return docs.get(id);
  });
}

/**
 * A copy that shares only the files, which never change.
 * @template State
 * @param {State} state
 * @returns {State}
 */
export function copyOf(state) {
  const [text, docs] = withDocs(state);
  const byId = new Map(docs.map((doc) => [doc.id, doc]));
  return JSON.parse(text, (_, value) => byId.get(value?.file_id) ?? value);
}

/** @template State */
export class Keeper {
  #lastStored = "";
  #lastFiles = "";
  /** Whether a reload would bring back the latest state. */
  isKept = true;

  /** @param {string} name It must change whenever the form of the state does. */
  constructor(name) {
    // Several sites may share a host, and so its storage.
    this.key = `csr-exact ${name} ${location.pathname}`;
  }

  /** @returns {State | null} */
  restore() {
    try {
      const state = JSON.parse(sessionStorage.getItem(this.key) ?? "null");
      const contents = JSON.parse(sessionStorage.getItem(`${this.key} files`) ?? "{}");
      return withContents(state, contents);
    } catch {
      return null; // the browser allows no storage
    }
  }

  /** @param {State} state */
  async store(state) {
    const [text, docs] = withDocs(state);
    if (text === this.#lastStored) return;
    this.#lastStored = text;
    this.isKept = false;
    try {
      const files = docs.map((doc) => doc.id).join();
      if (files !== this.#lastFiles) {
        // An older state must not come back as if it were the latest.
        this.#forget();
        if (docs.reduce((sum, doc) => sum + doc.blob.size, 0) > MOST_BYTES) return;
        const contents = await contentsOf(docs);
        if (text !== this.#lastStored) return;
        sessionStorage.setItem(`${this.key} files`, contents);
        this.#lastFiles = files;
      }
      sessionStorage.setItem(this.key, text);
      this.isKept = true;
    } catch {
      this.#forget(); // there is no room, so leaving the page will ask first
    }
  }

  #forget() {
    this.#lastFiles = "";
    try {
      sessionStorage.removeItem(this.key);
      sessionStorage.removeItem(`${this.key} files`);
    } catch {
      // With no storage there is nothing to forget.
    }
  }
}
