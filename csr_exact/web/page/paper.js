// What goes on paper: the notice, the slips and the lists.

import { byId, h } from "./dom.js";
import { paragraphs } from "./widgets.js";

/** @import {NoticeReply, SlipsReply, TextTable, WallReply} from "./types.js" */

/** @param {HTMLElement[]} pages */
export function printPages(pages) {
  byId("paper").replaceChildren(...pages);
  addEventListener("afterprint", () => byId("paper").replaceChildren(), { once: true });
  print();
}

/** @param {string} letters They are easier to type in groups, but are still copied as one word. */
const inGroups = (letters) => (letters.match(/.{1,4}/g) ?? []).map((part) => h("span", null, part));

/** @param {NoticeReply} notice */
export const noticePage = (notice) =>
  h(
    "div.notice",
    null,
    h("h3", null, notice.title),
    h("div", null, paragraphs(notice.paragraphs)),
    h("p.digest", null, inGroups(notice.digest)),
    h("p", null, h("b", null, notice.steps_title)),
    h(
      "ol",
      null,
      notice.steps.map((step) => h("li", null, step)),
    ),
  );

/** @param {SlipsReply} slips */
export function slipsPage({ title, footer, slips }) {
  const items = slips.map(({ name, code, lines }) =>
    h(
      "li",
      null,
      h("small", null, title),
      h("h3", null, name),
      code && h("p", null, "Your code: ", h("b.code.grouped", null, inGroups(code))),
      h("div", null, paragraphs(lines)),
      h("small", null, footer),
    ),
  );
  return h("ul.slips", null, items);
}

/**
 * One sheet of a list. Its title is in the table's head, which a browser repeats if long names
 * make the sheet run over.
 * @param {WallReply} wall
 * @param {TextTable} sheet
 */
export function wallPage({ heading, footer }, { title, note, head, rows }) {
  const across = { colspan: head.length };
  const top = [h("small", null, heading), h("h3", null, title), h("p", null, note)];
  const titles = head.map((own) => h("th", { scope: "col" }, own));
  const body = rows.map((row) => h("tr", null, ...row.map((cell) => h("td", null, cell))));
  return h(
    "table.wall",
    null,
    h("thead", null, h("tr", null, h("td", across, top)), h("tr", null, titles)),
    h("tbody", null, body),
    h("tfoot", null, h("tr", null, h("td", across, h("small", null, footer)))),
  );
}
