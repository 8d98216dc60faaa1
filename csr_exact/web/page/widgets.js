// Controls and small layouts that several screens share.

import { h } from "./dom.js";
import { Refusal } from "./python.js";
import { act, redraw } from "./tasks.js";

/** @import {Child, Props} from "./dom.js" */
/** @import {Doc} from "./python.js" */
/** @import {Tone} from "./shell.js" */

const MARKS = { good: "✓", open: "!", bad: "✕", unread: "?", done: "✓", info: "i" };

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** @param {number} number */
export const figure = (number) => number.toLocaleString("en", { maximumFractionDigits: 1 });

/**
 * @param {string} label
 * @param {() => unknown} work
 * @param {Props} [props]
 */
export function button(label, work, props) {
  const onclick = () => {
    work();
    redraw();
  };
  return h("button", { type: "button", onclick, ...props }, label);
}

/**
 * @param {string} label
 * @param {() => unknown} work
 * @param {boolean} [disabled]
 */
export const primary = (label, work, disabled) =>
  button(label, work, { class: "primary", disabled });

/**
 * A form that the Enter key sends.
 * @param {string} label
 * @param {() => unknown} work
 * @param {...Child} fields
 */
export function form(label, work, ...fields) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    work();
  };
  const submit = h("button.primary", { type: "submit" }, label);
  return h("form", { onsubmit }, ...fields, h("div.actions", null, submit));
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export const labelled = (label, control, hint) =>
  h(
    "div.field",
    null,
    h("label", null, h("b", null, label), control),
    hint && h("small", null, hint),
  );

/**
 * A box for text, which is kept in `state[key]` as it is typed.
 * @template {string} Key
 * @param {Record<Key, string>} state
 * @param {Key} key
 * @param {Props} [props] With `rows`, it takes several lines.
 */
export function textBox(state, key, props) {
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    state[key] = target.value;
    redraw();
  };
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return h(props?.rows ? "textarea" : "input", { value: state[key], oninput, ...plain, ...props });
}

/**
 * @param {string} value
 * @param {string[][]} options Each value with its label, and perhaps the heading of its group.
 * @param {(value: string) => unknown} choose
 * @param {Props} [props]
 */
export function menu(value, options, choose, props) {
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = ({ target }) => {
    choose(target.value);
    redraw();
  };
  const groups = [...new Set(options.map(([, , group]) => group))];
  const items = groups.flatMap((heading) => {
    const members = options.filter(([, , group]) => group === heading);
    const entries = members.map(([own, label]) => h("option", { value: own }, label));
    return heading ? [h("optgroup", { label: heading }, entries)] : entries;
  });
  return h("select", { value, onchange, ...props }, items);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} change
 * @param {string} [hint]
 * @param {string} [group] Makes it a radio button of this group.
 */
export function tick(label, checked, change, hint, group) {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => {
    change(target.checked);
    redraw();
  };
  const box = h("input", { type: group ? "radio" : "checkbox", name: group, checked, onchange });
  return h("div.tick", null, h("label", null, box, label), hint && h("small", null, hint));
}

/**
 * Put `item` in the list, or take it out.
 * @param {string[]} list
 * @param {string} item
 * @param {boolean} wanted
 */
export function setMember(list, item, wanted) {
  const index = list.indexOf(item);
  if (wanted && index < 0) list.push(item);
  if (!wanted && index >= 0) list.splice(index, 1);
}

/**
 * A tick for whether `item` is in the list.
 * @param {string[]} list
 * @param {string} item
 * @param {string} [label]
 */
export const member = (list, item, label = item) =>
  tick(label, list.includes(item), (on) => setMember(list, item, on));

/**
 * A tick for a field of some state.
 * @template {string} Key
 * @param {Record<Key, boolean>} state
 * @param {Key} key
 * @param {string} label
 * @param {string} [hint]
 */
export const toggle = (state, key, label, hint) =>
  tick(label, state[key], (on) => Object.assign(state, { [key]: on }), hint);

/**
 * @param {string} label
 * @param {string} hint
 * @param {(files: File[]) => unknown} take
 * @param {boolean} [multiple]
 */
export function dropZone(label, hint, take, multiple) {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => {
    const files = [...(target.files ?? [])];
    target.value = "";
    if (files.length) take(files);
  };
  /** @param {DragEvent} event */
  const ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.dataTransfer?.files.length) take([...event.dataTransfer.files]);
  };
  const input = h("input.unseen", { type: "file", multiple, onchange });
  return h("label.drop", { ondrop }, input, h("b", null, label), h("small", null, hint));
}

/** @param {string[]} names */
export function examples(names) {
  const fetched = names.map(async (name) => {
    const response = await fetch(`examples/${name}`).catch(() => null);
    if (!response?.ok) throw new Refusal("The example could not be fetched.");
    return new File([await response.blob()], name);
  });
  return Promise.all(fetched);
}

/**
 * @param {string} label
 * @param {Doc} doc
 * @param {string} [name] The name to save it under.
 */
export const download = (label, doc, name) =>
  button(doc.saved ? `${label} ✓` : label, () => doc.save(name));

/** @type {string | null} */
let copied = null;

/**
 * @param {string} label
 * @param {string} text
 */
export function copyButton(label, text) {
  const copy = async () => {
    await navigator.clipboard.writeText(text).catch(() => {
      throw new Refusal("The browser did not allow that. Select the text, and copy it by hand.");
    });
    copied = text;
  };
  const shown = copied === text ? "Copied ✓" : label;
  return !!navigator.clipboard && button(shown, () => act("Copying", copy));
}

/**
 * A card whose content may be published, or must not be.
 * @param {"Public" | "Private"} mark
 * @param {string} heading
 * @param {...Child} content
 */
export const markedCard = (mark, heading, ...content) =>
  h(
    "section.card",
    null,
    h("h2", null, heading, " ", h(`span.badge.${mark.toLowerCase()}`, null, mark)),
    ...content,
  );

/** @param {string[]} lines */
export const paragraphs = (lines) => lines.map((line) => h("p", null, line));

/**
 * @param {Tone} tone
 * @param {string} heading
 * @param {...Child} content
 */
export const banner = (tone, heading, ...content) =>
  h(
    `section.banner.${tone}`,
    null,
    h("span.mark", { "aria-hidden": "true" }, MARKS[tone]),
    h("div", null, h("h2", { tabindex: -1 }, heading), ...content),
  );

/**
 * @param {string} heading
 * @param {...Child} content
 */
export const card = (heading, ...content) =>
  h("section.card", null, h("h2", null, heading), ...content);

/**
 * @param {string} summary
 * @param {...Child} content
 */
export const folded = (summary, ...content) =>
  h("details", null, h("summary", null, summary), ...content);

/** @param {...Child} content */
export const actions = (...content) => h("div.actions", null, ...content);

/** @param {string[]} lines A line that starts with a space is a detail of the one before. */
export const outline = (lines) =>
  h(
    "div.outline",
    null,
    lines.map((line) => h(line.startsWith(" ") ? "p.detail" : "p", null, line.trim())),
  );

/**
 * @param {string} name What a screen reader calls it.
 * @param {HTMLElement} table
 */
export const scrolling = (name, table) =>
  h("div.scroll", { role: "group", "aria-label": name, tabindex: 0 }, table);

/**
 * @param {string[]} head
 * @param {Child[][]} rows
 */
export function table(head, rows) {
  const titles = head.map((title) => h("th", { scope: "col" }, title));
  const body = rows.map((row) => h("tr", null, ...row.map((cell) => h("td", null, cell))));
  return h("table", null, h("thead", null, h("tr", null, titles)), h("tbody", null, body));
}

/**
 * One page of a long list, and the buttons that turn it.
 * @template Item
 * @param {Item[]} items
 * @param {{page: number}} state
 * @param {number} size
 * @returns {[Item[], Child]}
 */
export function paged(items, state, size) {
  state.page = Math.max(0, Math.min(state.page, Math.ceil(items.length / size) - 1));
  const start = state.page * size;
  const end = Math.min(start + size, items.length);
  const turning = actions(
    button("Previous", () => state.page--, { disabled: !start }),
    button("Next", () => state.page++, { disabled: end === items.length }),
    h("span.soft", null, `${figure(start + 1)} to ${figure(end)} of ${figure(items.length)}`),
  );
  return [items.slice(start, end), items.length > size && turning];
}

/** @typedef {{name: string, label: string, open: boolean, view: () => Child[]}} Step */

/**
 * A door with several steps. One that is not open yet gives way to the last one that is.
 * @param {string} door
 * @param {Step[]} steps
 * @param {string} wanted
 */
export function stepped(door, steps, wanted) {
  const asked = steps.findIndex((step) => step.name === wanted);
  const step = steps.findLast((own, n) => own.open && n <= Math.max(asked, 0));
  // Otherwise the page would jump ahead as soon as a later step opens.
  if (step && step.name !== wanted) history.replaceState(null, "", `#${door}/${step.name}`);
  const links = steps.map((own) => {
    const props = { href: `#${door}/${own.name}`, "aria-current": own === step && "step" };
    return h("li", null, own.open ? h("a", props, own.label) : h("span", null, own.label));
  });
  return h(
    "main",
    { id: `${door}-${step?.name}` },
    h("nav.steps", { "aria-label": "Steps" }, h("ol", null, links)),
    ...(step?.view() ?? []),
  );
}

/**
 * @param {string} title
 * @param {string} [lead]
 */
export const heading = (title, lead) =>
  h("div.heading", null, h("h1", { tabindex: -1 }, title), lead && h("p.lead", null, lead));
