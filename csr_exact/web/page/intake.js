// The tables of one job, what the user has said about them, and how Python reads them.

import { copyOf } from "./keeping.js";
import { Live } from "./live.js";
import { Doc } from "./python.js";
import { ask } from "./tasks.js";

/** @import {Value} from "./shell.js" */
/** @import {PageAnswer, PageSource, ReadReply, SavedIntake} from "./types.js" */

export const UNSURE = "?";

/** @returns {SavedIntake} */
export const newIntake = () => ({
  tables: { sources: [], rules: {}, options: {}, bounds: [] },
  nouns: { agent: "person", agents: "people", object: "option", objects: "options" },
  own_nouns: false,
});

/** @param {PageSource} source */
export const labelOf = ({ file, sheet }) =>
  sheet === null ? file.name : `${file.name} (${sheet})`;

export class Intake {
  #live = new Live("read", "Reading the tables");
  /** @type {{files: string, reading: ReadReply} | null} */
  #last = null;

  /**
   * @param {"run" | "audit"} purpose
   * @param {() => SavedIntake} state
   * @param {(text: string, change: () => void) => void} undoable Makes a change that can be undone.
   */
  constructor(purpose, state, undoable) {
    this.purpose = purpose;
    this.state = state;
    this.undoable = undoable;
  }

  get tables() {
    return this.state().tables;
  }

  get sources() {
    return this.tables.sources;
  }

  get nouns() {
    return this.state().nouns;
  }

  /** @param {string} kind */
  find(kind) {
    return this.sources.find((source) => source.kind === kind);
  }

  get isReadable() {
    return !!this.find("preferences") && !this.find(UNSURE);
  }

  /** @returns {Parameters<Live<"read">["get"]>} */
  get #question() {
    const { tables, nouns, own_nouns } = this.state();
    return [{ tables, purpose: this.purpose, guess_nouns: !own_nouns }, own_nouns ? nouns : null];
  }

  get #files() {
    return JSON.stringify(this.sources.map(({ file, sheet, kind }) => [file, sheet, kind]));
  }

  /** The reading of the tables as they now stand, or null until it has come. */
  get reading() {
    const reading = this.isReadable ? this.#live.get(...this.#question) : null;
    if (reading) {
      // An edit may be so wrong that no table is shown. Its control must stay, to put it right.
      const last = this.#last?.files === this.#files ? this.#last.reading : null;
      if (last && !reading.tables.length)
        Object.assign(reading, { tables: last.tables, menus: last.menus });
      this.#last = { files: this.#files, reading };
      this.state().nouns = reading.nouns;
    }
    return reading;
  }

  /** The latest reading of these files, which may be from before the last edit. */
  get lastReading() {
    return this.reading ?? (this.#last?.files === this.#files ? this.#last.reading : null);
  }

  get failure() {
    return this.#live.failure(...this.#question);
  }

  async read() {
    const reading = await this.#live.fetch(...this.#question);
    this.state().nouns = reading.nouns;
    return reading;
  }

  /** The receipt and the open questions, for a report. */
  get account() {
    const reading = this.reading;
    const warnings = reading?.questions.map(({ said }) => said.text) ?? [];
    return { receipt: reading?.receipt ?? [], warnings };
  }

  /**
   * Take in the tables among these files. The reply says which of them are something else.
   * @param {File[]} files
   */
  async add(files) {
    const docs = await Promise.all(files.map(Doc.from));
    const found = await ask("add_files", {
      tables: this.tables,
      files: docs,
      purpose: this.purpose,
    });
    const take = () => Object.assign(this.state(), { tables: found.tables });
    if (found.replaced.length) this.undoable(`Replaced ${found.replaced.join(" and ")}.`, take);
    else take();
    return found;
  }

  /** @param {PageSource} source One sheet goes, and the others of its workbook stay. */
  remove(source) {
    this.undoable(`Removed ${labelOf(source)}.`, () => {
      const sheets = this.sources.filter(
        ({ file, kind }) => file === source.file && kind !== "unused",
      );
      if (sheets.length > 1) return this.setKind(source, "unused");
      this.tables.sources = this.sources.filter(({ file }) => file !== source.file);
      // Rules that were chosen for one set of files must not apply, unseen, to the next.
      if (!this.sources.length) Object.assign(this.state(), newIntake());
    });
  }

  /**
   * @param {PageSource} source
   * @param {string} kind
   */
  setKind(source, kind) {
    const { encoding } = source.edits;
    const edits = encoding ? { encoding } : {};
    Object.assign(source, { kind, edits, chosen: true, may_replace: null });
  }

  /**
   * @param {PageSource} source
   * @param {PageSource} old The table that it is a newer version of.
   */
  replace(source, old) {
    this.undoable(`Replaced ${labelOf(old)}.`, () => {
      this.setKind(source, old.kind);
      // What was said about particular rows, or about the letters, is for the old file alone.
      const { skip_line, row_range, encoding, ...lasting } = old.edits;
      source.edits = { ...lasting, ...source.edits };
      this.tables.bounds = [];
      if (old.sheet === null) this.tables.sources = this.sources.filter((own) => own !== old);
      else this.setKind(old, "unused");
    });
  }

  /**
   * @param {string} name
   * @returns {Value}
   */
  rule(name) {
    const { rules } = this.tables;
    return (name in rules ? rules[name] : this.lastReading?.rules[name]) ?? null;
  }

  /**
   * @param {string} name
   * @param {Value} value
   */
  setRule(name, value) {
    this.tables.rules[name] = value;
  }

  /** Forget all that was said about the columns and the rules, and guess afresh. */
  startAgain() {
    this.undoable("Your changes were taken back.", () => {
      for (const source of this.sources) this.setKind(source, source.kind);
      Object.assign(this.tables, { rules: {}, options: {}, bounds: [] });
    });
  }

  /** @param {PageAnswer} answer */
  apply({ label, tables }) {
    if (tables)
      this.undoable(`Done: ${label}`, () =>
        Object.assign(this.state(), { tables: copyOf(tables) }),
      );
  }
}
