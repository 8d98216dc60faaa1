// All that the second door knows, in the form in which it is saved: see ../protocol/saved.py.

import { Intake, newIntake } from "./intake.js";
import { copyOf, Keeper, withContents } from "./keeping.js";
import { contentsOf, Doc, withDocs } from "./python.js";
import { newSeedSource } from "./seed.js";
import { ask, offerUndo } from "./tasks.js";

/** @import {JobState, SavedChanges, SavedJob, SavedRound} from "./types.js" */

/** @type {Pick<SavedJob, "format" | "version">} */
const FORM = { format: "csr-exact-job", version: 1 };

/** @returns {SavedChanges} */
export const noChanges = () => ({
  leavers: [],
  late: null,
  kept_out: [],
  returning: [],
  seats: [],
  lifted: [],
  by_waiting_lists: true,
  move_up: false,
  by_lot: false,
  source: newSeedSource(),
});

/** @returns {JobState} */
const newJob = () => ({
  title: "",
  date: "",
  address: "",
  intake: newIntake(),
  chances: null,
  source: newSeedSource(),
  hide: false,
  keys: [],
  rounds: [],
  changes: noChanges(),
});

/** @type {Keeper<{job: JobState, isSaved: boolean}>} */
const keeper = new Keeper(`job ${FORM.version}`);
const restored = keeper.restore();

export const job = restored?.job ?? newJob();
export const intake = new Intake("run", () => job.intake, undoable);
/** The job as it was when it was last saved or opened. */
let asSaved = restored?.isSaved ? JSON.stringify(job) : "";
/** @type {number | null} The round that is shown, if it is not the last. */
let shown = null;

export const isEmpty = () =>
  !job.intake.tables.sources.length && !job.chances && !job.rounds.length;
export const isSaved = () => isEmpty() || JSON.stringify(job) === asSaved;
export const keepJob = () => keeper.store({ job, isSaved: isSaved() });
export const shownRound = () => job.rounds[shown ?? -1] ?? job.rounds.at(-1) ?? null;

/** @param {number | null} index */
export function showRound(index) {
  shown = index;
}

/**
 * Whether the tables have changed since something was made from them.
 * @param {string | null} basis
 */
export function isOutdated(basis) {
  if (basis === null) return false;
  return !intake.isReadable || (!!intake.reading && intake.reading.totals?.basis !== basis);
}

/** The job without what follows from the tables by itself. */
const ownWork = () => ({ ...job, chances: null, intake: job.intake.tables });

/**
 * Make a change that the user can take back.
 * @param {string} text What was done.
 * @param {() => void} change
 */
export function undoable(text, change) {
  const before = copyOf(job);
  change();
  offerUndo(text, () => Object.assign(job, before), ownWork);
}

/**
 * The name under which to save a file. It begins with the job's title, or with a warning.
 * @param {string} name
 * @param {"Public" | "Private"} mark
 */
export function fileName(name, mark) {
  const title = (job.title.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("-").slice(0, 60);
  const warning = mark === "Private" ? "PRIVATE" : "";
  return [warning, title, name].filter(Boolean).join("-");
}

/** Python has no part in this, so that a job can be saved even if Python cannot be reached. */
export async function saveJob() {
  const [state, docs] = withDocs(job);
  const opening = JSON.stringify(FORM).slice(0, -1);
  const parts = [opening, ',"job":', state, ',"contents":', await contentsOf(docs), "}"];
  new Doc("", new Blob(parts)).save(fileName(`${job.date || "job"}.csrjob`, "Private"));
  asSaved = state;
}

/** @param {string} what What is about to take the job's place. */
export const mayDropJob = (what) =>
  isSaved() || confirm(`The job that is open has not been saved. ${what} all the same?`);

/** @param {Doc} file */
export async function openJob(file) {
  const saved = await ask("open_job", { file });
  if (!mayDropJob("Open the other one")) return false;
  Object.assign(job, withContents(saved.job, saved.contents));
  asSaved = JSON.stringify(job);
  shown = null;
  return true;
}

export function closeJob() {
  if (!mayDropJob("Start a new one")) return;
  undoable("The job was closed.", () => Object.assign(job, newJob()));
}

/**
 * Whether all but the first `kept` rounds may be dropped. If there are any, the user is asked.
 * @param {number} kept
 */
export function mayReplace(kept) {
  const lost = job.rounds.slice(kept);
  const what = lost.some((round) => round.draw) ? "plan and its draw" : "plan";
  const warning = `This replaces the ${what}. A fingerprint that you have announced will no longer fit.`;
  return !lost.length || confirm(warning);
}

/**
 * Put a round after the first `kept` ones.
 * @param {number} kept
 * @param {Pick<SavedRound, "plan" | "draw" | "basis" | "notes">} round
 */
export function continueWith(kept, round) {
  job.rounds = [...job.rounds.slice(0, kept), { seed: "", waiting_lists: true, ...round }];
  shown = null;
}
