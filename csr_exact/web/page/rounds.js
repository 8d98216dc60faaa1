// What the steps of a round share.

import { h } from "./dom.js";
import {
  fileName,
  intake,
  isOutdated,
  isSaved,
  job,
  saveJob,
  shownRound,
  showRound,
} from "./job.js";
import { printPages, slipsPage } from "./paper.js";
import { changesView, proofs } from "./proof.js";
import { act, ask } from "./tasks.js";
import { actions, banner, button, download, markedCard, menu } from "./widgets.js";

/** @import {Doc} from "./python.js" */
/** @import {RoundTerms, SavedRound} from "./types.js" */

/** @param {SavedRound} round A draw holds its plan, so it can stand for it. */
export const planOf = (round) => /** @type {Doc} */ (round.plan ?? round.draw);

/**
 * What changed in a round, by name if the job has the key.
 * @param {Doc} certificate
 */
export function namedChangesView(certificate) {
  const proof = proofs.get({ certificate }, intake.nouns);
  if (!proof?.changes.length) return null;
  const named = job.keys.length ? proofs.get({ certificate, keys: job.keys }, intake.nouns) : null;
  return changesView(named ?? proof);
}

/** @param {Doc} certificate */
export function handout(certificate) {
  const { keys, title, address } = job;
  const round = job.rounds.find(({ plan, draw }) => plan === certificate || draw === certificate);
  const date = round?.date ?? job.date;
  return { certificate, keys, title, date, address };
}

/** A menu of the rounds, once there are several. */
export function roundMenu() {
  const { rounds } = job;
  const shown = shownRound();
  if (rounds.length < 2 || !shown) return null;
  const index = rounds.indexOf(shown);
  // A job that was resumed from a later round's draw does not begin with round 1.
  const number = proofs.get({ certificate: shown.draw ?? planOf(shown) }, intake.nouns)?.terms
    ?.number;
  const first = (number ?? index + 1) - index;
  const all = rounds.map((_, n) => [String(n), `Round ${first + n}`]);
  return actions(menu(String(index), all, (n) => showRound(Number(n)), { "aria-label": "Round" }));
}

/** @param {SavedRound} round */
export const outdatedView = (round) =>
  isOutdated(round.basis) &&
  banner(
    "open",
    "The tables or the rules have changed since this plan was made",
    h("p", null, "It still has the choices, seats and quotas as they were then."),
  );

/** @param {RoundTerms} terms */
export const missingKeyView = (terms) =>
  terms.has_codes &&
  !job.keys.length &&
  banner(
    "open",
    "The names are hidden",
    h(
      "p",
      null,
      "To see names in place of codes, drop the saved job or the private key on this page.",
    ),
  );

/** @param {string} why */
export function saveView(why) {
  const [key] = job.keys;
  const label = isSaved() ? "Save the job ✓" : "Save the job";
  return markedCard(
    "Private",
    "Save your work",
    h("p", null, why, " The file has all your tables, so keep it to yourself."),
    actions(
      button(label, () => act("Saving the job", saveJob), { class: !isSaved() && "primary" }),
      key && download("Download the list of codes", key, fileName("key.csv", "Private")),
    ),
  );
}

/**
 * @param {Doc} certificate
 * @param {string} what What each slip has on it.
 */
export function slipsView(certificate, what) {
  const printSlips = async () => {
    const slips = await ask("slips", handout(certificate), intake.nouns);
    printPages([slipsPage(slips)]);
  };
  return markedCard(
    "Private",
    `A slip for each ${intake.nouns.agent}`,
    h("p", null, what, " Cut them apart, and give everyone their own."),
    actions(button("Print the slips", () => act("Making the slips", printSlips))),
  );
}
