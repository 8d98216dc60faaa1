// One table, with a menu beside each column for what it holds.

import { h } from "./dom.js";
import { fieldView } from "./fields.js";
import { kinds } from "./files.js";
import { labelOf } from "./intake.js";
import { button, figure, folded, menu, paged } from "./widgets.js";

/** @import {Intake} from "./intake.js" */
/** @import {ColumnReply, FieldReply, PageSource, ReadReply, TableReply} from "./types.js" */
/** @typedef {Record<string, any>} Use A role, with its settings. */

const COLUMNS_AT_ONCE = 40;
const UNDECIDED = ""; // Python's "?" comes without its mark
const IDLE_ROLES = ["ignore", "metadata"];
const NUMBERED_ROLES = ["rating", "rank", "pairs"];
/** @type {Map<string, {page: number}>} By table. */
const pages = new Map();
/** @type {Map<string, unknown>} The edit that a column had when it last had a role, if any. */
const earlierEdits = new Map();

export class TableEditor {
  /**
   * @param {Intake} intake
   * @param {PageSource} source
   * @param {TableReply} table
   * @param {ReadReply} reading
   */
  constructor(intake, source, table, reading) {
    this.intake = intake;
    this.source = source;
    this.table = table;
    this.reading = reading;
    this.isCurrent = reading === intake.reading;
    this.id = `${source.file.id} ${source.sheet} ${source.kind}`;
    this.roles = reading.menus.roles[source.kind] ?? [];
  }

  /** @param {ColumnReply} column */
  editOf({ key }) {
    const { columns = {} } = this.source.edits;
    return Object.hasOwn(columns, key) ? columns[key] : undefined;
  }

  /**
   * Until Python has read an edit, the menu shows the edit itself.
   * @param {ColumnReply} column
   * @returns {Use[]}
   */
  usesOf(column) {
    const edit = this.editOf(column);
    if (this.isCurrent || edit === undefined) return column.uses;
    return [edit].flat().map((use) => (typeof use === "string" ? { role: use } : use));
  }

  /** @param {string} name */
  role(name) {
    return this.roles.find((role) => role.name === name);
  }

  /**
   * @param {ColumnReply} column
   * @param {unknown} edit With undefined, the column is left to the guess again.
   */
  setEdit({ key }, edit) {
    const { edits } = this.source;
    const all = Object.entries({ ...edits.columns, [key]: edit });
    edits.columns = Object.fromEntries(all.filter(([, own]) => own !== undefined));
    this.source.chosen = true;
  }

  /**
   * A role with no settings is sent bare, so that Python completes it as it does a flag.
   * @param {ColumnReply} column
   * @param {Use[]} uses
   */
  setUses(column, uses) {
    const short = uses.map((use) => (Object.keys(use).length > 1 ? use : use.role));
    this.setEdit(column, short.length > 1 ? short : short[0]);
  }

  /** Several columns make one name, but an e-mail address is no part of the name that she picks. */
  dropGuessedAddress() {
    for (const column of this.table.columns) {
      const isGuessedName = this.editOf(column) === undefined && column.uses[0]?.role === "agent";
      if (isGuessedName && column.cells.some((cell) => cell.includes("@")))
        this.setEdit(column, "ignore");
    }
  }

  /**
   * Going back to a role restores the settings that it had.
   * @param {ColumnReply} column
   * @param {number} index
   * @param {string} role
   */
  chooseRole(column, index, role) {
    const uses = this.usesOf(column);
    if (uses.length > 1) return this.setUses(column, uses.with(index, { role }));
    const memory = (/** @type {string} */ name) => JSON.stringify([this.id, column.key, name]);
    if (role === "agent") this.dropGuessedAddress();
    const [old] = uses;
    if (old && Object.keys(old).length > 1) earlierEdits.set(memory(old.role), old);
    this.setEdit(column, earlierEdits.get(memory(role)) ?? role);
  }

  /**
   * @param {ColumnReply} column
   * @param {Use} use
   * @param {number} index
   */
  roleMenu(column, use, index) {
    const likely = [use.role, ...column.likely].flatMap((name) => this.role(name) ?? []);
    const options = [...new Set([...likely, ...this.roles])].map((role) => {
      const isNumbered = role.name === "choice" && use.role === "choice" && use.order;
      const label = isNumbered ? `Choice ${use.order}` : role.label;
      return [role.name, label, likely.includes(role) ? "Most likely" : role.group];
    });
    if (!this.role(use.role)) options.unshift([use.role, use.role || "Choose…"]);
    const name = `${index ? "Further use" : "Use"} of ${column.key}`;
    return menu(use.role, options, (role) => this.chooseRole(column, index, role), {
      "aria-label": name,
    });
  }

  /**
   * @param {ColumnReply} column
   * @param {Use} use
   * @param {number} index
   */
  settingsView(column, use, index) {
    const role = this.role(use.role);
    /** @param {FieldReply} field */
    const setting = (field) =>
      fieldView(field, use[field.name], (value) => {
        const changed = Object.entries({ ...use, [field.name]: value });
        const kept = Object.fromEntries(changed.filter(([, own]) => own !== null));
        this.setUses(column, this.usesOf(column).with(index, kept));
      });
    return h("div", null, h("p", null, role?.meaning), role?.settings.map(setting));
  }

  /** @param {ColumnReply} column */
  details(column) {
    const uses = this.usesOf(column);
    const named = uses.flatMap((use) => use.object ?? use.owner ?? use.slot ?? []);
    const link = { class: "link" };
    return folded(
      named.length ? `Details: ${named.join(", ")}` : "Details",
      uses.map((use, index) => this.settingsView(column, use, index)),
      button("Add a further use", () => this.setUses(column, [...uses, { role: "ignore" }]), link),
      uses.length > 1 &&
        button("Drop the last use", () => this.setUses(column, uses.slice(0, -1)), link),
    );
  }

  /** @param {ColumnReply} column */
  columnView(column) {
    const uses = this.usesOf(column);
    const marks = this.reading.questions.flatMap(({ source, columns }, n) => {
      const isAbout = source === this.table.source && columns.includes(column.key);
      return isAbout ? [h("span.flag", null, `Question ${n + 1}`)] : [];
    });
    const isIdle = uses.every(({ role }) => IDLE_ROLES.includes(role));
    const tone = marks.length || column.absent ? "doubted" : isIdle && "idle";
    const samples = column.cells.filter(Boolean).join(" · ");
    return h(
      "li",
      { class: tone },
      h(
        "div",
        null,
        h("b", null, h("span.position", null, column.position), column.key, " "),
        h("span", null, marks, column.absent && h("span.flag", null, "Not in this file")),
        h("small", { title: samples }, samples),
      ),
      h(
        "div.roles",
        null,
        h(
          "div",
          null,
          uses.map((use, index) => this.roleMenu(column, use, index)),
        ),
        uses[0]?.role !== UNDECIDED && this.details(column),
      ),
    );
  }

  /** A menu for all the columns that still have no role, if there are several. */
  allAtOnce() {
    const open = this.table.columns.filter((column) => this.usesOf(column)[0]?.role === UNDECIDED);
    if (open.length < 2) return null;
    /** @param {string} role */
    const choose = (role) => {
      for (const column of open) this.setEdit(column, role);
    };
    const roles = this.roles.filter((role) => role.several);
    const options = roles.map(({ name, label, group }) => [name, label, group]);
    const label = `Give all ${open.length} open columns one use`;
    return menu("", [["", `${label}…`], ...options], choose, { "aria-label": label });
  }

  /** @param {FieldReply} field */
  keyView(field) {
    const { source, table } = this;
    const value = field.name in source.edits ? source.edits[field.name] : table.keys[field.name];
    return fieldView(field, value, (changed) => {
      source.edits[field.name] = changed;
      source.chosen = true;
    });
  }

  /** @param {FieldReply} field One that has the roles guessed again. */
  optionView(field) {
    const { options } = this.intake.tables;
    return fieldView(field, options[field.name], (value) =>
      this.intake.undoable("The columns were guessed again.", () => {
        options[field.name] = value;
        delete this.source.edits.columns;
      }),
    );
  }

  view() {
    const { source, table, intake } = this;
    const { keys, options } = this.reading.menus;
    const roles = table.columns.flatMap((column) => this.usesOf(column).map((use) => use.role));
    // Whether 1 is best decides everything, so it is never folded away.
    const isNumbered = roles.some((role) => NUMBERED_ROLES.includes(role));
    const chief = keys.filter(({ name }) => name === "values" && isNumbered);
    const isGuessed = source.kind === "preferences" && !intake.find("recipe");
    const size =
      table.rows === null ? "" : `, ${figure(table.rows)} row${table.rows === 1 ? "" : "s"}`;
    const turned = pages.get(this.id) ?? { page: 0 };
    pages.set(this.id, turned);
    const [columns, turning] = paged(table.columns, turned, COLUMNS_AT_ONCE);
    const further = h(
      "div.fields",
      null,
      isGuessed && options.map((field) => this.optionView(field)),
      keys.filter((field) => !chief.includes(field)).map((field) => this.keyView(field)),
    );
    return h(
      "section.card",
      null,
      h("h2", null, kinds(intake.nouns)[source.kind], h("small", null, labelOf(source), size)),
      this.allAtOnce(),
      h(
        "ol.sheet",
        { "aria-label": labelOf(source) },
        columns.map((column) => this.columnView(column)),
      ),
      turning,
      h(
        "div.fields",
        null,
        chief.map((field) => this.keyView({ ...field, meaning: "" })),
      ),
      table.columns.length > 0 || !table.keys.format
        ? folded("More about this table", further)
        : null,
    );
  }
}
