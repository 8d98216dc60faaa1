// The page's side of the JSON interface, which is described in ../interface.py.

/** @import {Reply, Runtime} from "./shell.js" */
/** @import {Nouns, Replies, Requests} from "./types.js" */

const LARGEST_FILE = 180 * 2 ** 20; // in base64, it fits the server's limit
const NOT_LOADED =
  "A part of this page could not be loaded. That says nothing about your files. " +
  "Check your connection, and try again.";

/** Bad input, or something that cannot be done here. Its message is for the user. */
export class Refusal extends Error {}
/** The work could not be done just now, and may succeed if it is tried again. */
export class Interrupted extends Refusal {}
export class Cancelled extends Error {}

/** @type {Map<string, WeakRef<Doc>>} */
const docsById = new Map();

/** A file that the user gave, or that Python made. Python knows it by its id. */
export class Doc {
  /**
   * @param {string} name
   * @param {Blob} blob
   * @param {string} [id]
   */
  constructor(name, blob, id = crypto.getRandomValues(new Uint32Array(4)).join("-")) {
    this.name = name;
    this.blob = blob;
    this.id = id;
    this.saved = false;
    docsById.set(id, new WeakRef(this));
  }

  /**
   * @param {string} name
   * @param {string} base64
   * @param {string} [id]
   */
  static decode(name, base64, id) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
    return new Doc(name, new Blob([bytes]), id);
  }

  toJSON() {
    return { file_id: this.id, name: this.name };
  }

  /** @param {File} file */
  static async from(file) {
    if (file.size > LARGEST_FILE) throw new Refusal(`${file.name} is larger than 180 MB.`);
    // A copy, since the file may be edited while the page is open.
    const content = await file.arrayBuffer().catch(() => {
      throw new Refusal(`${file.name} cannot be read. If it is a folder, open it first.`);
    });
    return Object.assign(new Doc(file.name, new Blob([content])), { saved: true });
  }

  /** @returns {Promise<string>} */
  base64() {
    return new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(this.blob);
    });
  }

  /** @param {string} [name] */
  save(name = this.name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.blob], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    this.saved = true;
  }
}

/** @type {Runtime | null} */
let described = null;

/** How Python is run here. A failed download is not remembered, so that it can be tried again. */
export async function runtime() {
  try {
    described ??= await (await fetch("runtime.json", { cache: "no-cache" })).json();
  } catch {
    throw new Interrupted(`${NOT_LOADED} (runtime.json did not arrive)`);
  }
  return /** @type {Runtime} */ (described);
}

/** The ids of the files that Python is believed to have. */
const known = new Set();
/** @type {Worker | null} */
let worker = null;
let stop = new AbortController();
/** @type {Promise<unknown>} */
let turn = Promise.resolve();

/** @typedef {(line: string) => void} Listener */

/**
 * @param {string} request
 * @param {Listener} hear
 * @param {AbortSignal} signal
 */
async function askServer(request, hear, signal) {
  const response = await fetch("api", { method: "POST", body: request, signal }).catch(() => {
    throw new Interrupted("The server does not answer. Is “csr-exact web” still running?");
  });
  if (!response.ok || !response.body) throw new Refusal(await response.text());
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const [first = "", ...others] = read.value.split("\n");
    const lines = [rest + first, ...others];
    rest = lines.pop() ?? "";
    lines.forEach(hear);
  }
}

function startWorker() {
  // A worker that starts from a blob is bound by this page's Content-Security-Policy.
  const script = `import ${JSON.stringify(new URL("pyodide-worker.js", location.href).href)};`;
  const blob = new Blob([script], { type: "text/javascript" });
  return new Worker(URL.createObjectURL(blob), { type: "module" });
}

function endWorker() {
  worker?.terminate();
  worker = null;
}

/**
 * @param {string} request
 * @param {Listener} hear
 * @returns {Promise<void>}
 */
function askWorker(request, hear) {
  worker ??= startWorker();
  const own = worker;
  return new Promise((resolve, reject) => {
    /** @param {string} cause */
    const fail = (cause) => {
      endWorker();
      reject(new Interrupted(`${NOT_LOADED} (${cause})`));
    };
    own.onerror = (event) => fail(event.message ?? "its script did not load");
    own.onmessage = ({ data }) => {
      if (data.failed) return fail(data.failed);
      hear(data.line);
      if (data.last) resolve();
    };
    own.postMessage(request);
  });
}

/**
 * In a reply, a new file comes with its content, and one that the page holds comes without.
 * @param {string} _key
 * @param {any} value
 */
function reviveDoc(_key, value) {
  if (typeof value?.file_id !== "string") return value;
  const held = docsById.get(value.file_id)?.deref();
  if (held || typeof value.base64 !== "string") return held ?? value;
  known.add(value.file_id);
  return Doc.decode(value.name, value.base64, value.file_id);
}

/**
 * The data as JSON, and the files that it names.
 * @param {unknown} data
 * @returns {[string, Doc[]]}
 */
export function withDocs(data) {
  const docs = new Set();
  const text = JSON.stringify(data, function (key, value) {
    // `value` has been through `toJSON` already.
    if (this[key] instanceof Doc) docs.add(this[key]);
    return value;
  });
  return [text, [...docs]];
}

/**
 * Each file in base64, by its id.
 * @param {Doc[]} docs
 */
export async function contentsOf(docs) {
  const pairs = await Promise.all(docs.map(async (doc) => [doc.id, await doc.base64()]));
  return JSON.stringify(Object.fromEntries(pairs));
}

/**
 * @param {object} request
 * @param {(part: number) => void} progress
 * @param {AbortSignal} signal
 */
async function exchange(request, progress, signal) {
  const [head, named] = withDocs(request);
  const docs = named.filter((doc) => !known.has(doc.id));
  const text = `${head.slice(0, -1)},"documents":${await contentsOf(docs)}}`;
  /** @type {Reply} */
  let reply = { error: "The work ended without an answer." };
  /** @type {Listener} */
  const hear = (line) => {
    const heard = /** @type {Reply} */ (JSON.parse(line, reviveDoc));
    if (heard.progress === undefined) reply = heard;
    else progress(heard.progress);
  };
  const { local } = await runtime();
  signal.throwIfAborted();
  await (local ? askServer(text, hear, signal) : askWorker(text, hear));
  for (const doc of docs) known.add(doc.id);
  return reply;
}

/** @param {Reply} reply */
function resultOf(reply) {
  if (reply.error) throw new Refusal(reply.error);
  if (!("result" in reply)) throw new Error(reply.fault ?? "a file was lost on its way");
  return reply.result;
}

/**
 * Ask Python, once all earlier requests are answered.
 * @template {keyof Replies} Action
 * @param {Action} action
 * @param {Requests[Action]} args
 * @param {Nouns | null} nouns
 * @param {(part: number) => void} progress
 * @returns {Promise<Replies[Action]>}
 */
export function request(action, args, nouns, progress) {
  const { signal } = stop;
  const question = { action, arguments: args, nouns };
  const answered = turn.then(async () => {
    let reply = await exchange(question, progress, signal);
    if (reply.missing) {
      known.clear();
      reply = await exchange(question, progress, signal);
    }
    return /** @type {Replies[Action]} */ (resultOf(reply));
  });
  turn = answered.catch(() => null);
  return new Promise((resolve, reject) => {
    const cancelled = () => reject(new Cancelled());
    signal.addEventListener("abort", cancelled);
    answered.then(resolve, reject).finally(() => signal.removeEventListener("abort", cancelled));
  });
}

/** End the work, by ending whatever does it. The next request starts that again. */
export function cancelRequests() {
  stop.abort();
  endWorker();
  stop = new AbortController();
  turn = Promise.resolve();
  known.clear();
}
