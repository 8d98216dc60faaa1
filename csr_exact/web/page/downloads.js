// Fetch the site's large files whole, whatever the host says that they are.

const ATTEMPTS = 3;
const SILENCE = 30_000; // milliseconds without a byte, after which a download is given up
const plainFetch = fetch.bind(globalThis);

/** @param {string} name */
export const here = (name) => new URL(name, import.meta.url).href;

/**
 * @param {string} name
 * @param {RequestCache} cache
 * @param {(bytes: number) => void} arrived
 */
async function fetchOnce(name, cache, arrived) {
  const stop = new AbortController();
  let timer = setTimeout(() => stop.abort(), SILENCE);
  try {
    const response = await plainFetch(here(name), { cache, signal: stop.signal });
    if (!response.ok || !response.body) throw new Error(`the host answered ${response.status}`);
    const reader = response.body.getReader();
    const chunks = [];
    let size = 0;
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), SILENCE);
      chunks.push(read.value);
      size += read.value.length;
      arrived(size);
    }
    return new Blob(chunks);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * A file of the site. If its `size` is known, a file of another size counts as a failure: it was
 * cut short, or is a host's error page.
 * @param {string} name
 * @param {number} [size]
 * @param {(bytes: number) => void} [arrived]
 */
export async function download(name, size, arrived = () => {}) {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    // The browser may have stored the damaged file, so a second attempt goes past its cache.
    const cache = attempt === 1 ? "no-cache" : "reload";
    const file = await fetchOnce(name, cache, arrived).catch(() => null);
    if (file && (size === undefined || file.size === size)) return file;
  }
  throw new Error(`${name} did not arrive whole`);
}

/**
 * WebAssembly that the export stored in gzip form, with the type that a browser insists on.
 * @param {Blob} file
 */
export async function unpackWasm(file) {
  const unpacked = new Response(file.stream().pipeThrough(new DecompressionStream("gzip")));
  return new Blob([await unpacked.arrayBuffer()], { type: "application/wasm" });
}

/**
 * Do some work while `fetch` answers with these files. Pyodide and HiGHS fetch their own files,
 * and Pyodide would wait for ever if one failed.
 * @template Result
 * @param {Record<string, Blob>} files By their names in the site.
 * @param {() => Promise<Result>} work
 */
export async function withFiles(files, work) {
  const byAddress = new Map(Object.entries(files).map(([name, file]) => [here(name), file]));
  globalThis.fetch = async (address, options) => {
    const file = byAddress.get(String(address));
    return file ? new Response(file) : plainFetch(address, options);
  };
  try {
    return await work();
  } finally {
    globalThis.fetch = plainFetch;
  }
}
