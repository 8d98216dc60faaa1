// Python in the browser, for the exported site. A library is fetched only when it is imported.

import { download, here, unpackWasm, withFiles } from "./downloads.js";

/** @import {Reply, Runtime} from "./shell.js" */

const PYODIDE_WASM = "pyodide/pyodide.asm.wasm";
const HIGHS_WASM = "highs/highs.wasm";
const PACKED = ".data"; // the ending of a file that is stored in gzip form

/** @param {number} progress */
const report = (progress) => postMessage({ line: JSON.stringify({ progress }) });

/**
 * Download these files, and report how much of them has arrived.
 * @param {Runtime} runtime
 * @param {string[]} names
 */
async function downloadAll({ sizes }, names) {
  const stored = names.map((name) => (name.endsWith(".wasm") ? name + PACKED : name));
  const total = stored.reduce((sum, name) => sum + (sizes[name] ?? 0), 0);
  const arrived = stored.map(() => 0);
  const files = stored.map(async (name, index) => {
    const file = await download(name, sizes[name], (bytes) => {
      arrived[index] = bytes;
      report(arrived.reduce((sum, own) => sum + own) / total);
    });
    return [names[index], name.endsWith(PACKED) ? await unpackWasm(file) : file];
  });
  return /** @type {Record<string, Blob>} */ (Object.fromEntries(await Promise.all(files)));
}

/** @type {Record<string, (runtime: Runtime) => Promise<unknown>>} By the module that each stands in for. */
const SCRIPTS = {
  async highspy(runtime) {
    const { default: loadHighs } = await import(here("highs/highs.js"));
    const files = await downloadAll(runtime, [HIGHS_WASM]);
    return withFiles(files, () => loadHighs({ locateFile: () => here(HIGHS_WASM) }));
  },
  async py_arkworks_bls12381() {
    return (await import(here("noble/curves/bls12-381.js"))).bls12_381;
  },
};

async function start() {
  const runtime = /** @type {Runtime} */ (
    JSON.parse(await (await download("runtime.json")).text())
  );
  const own = [PYODIDE_WASM, "pyodide/python_stdlib.zip", "pyodide/pyodide-lock.json"];
  const [{ loadPyodide }, { default: createPyodideModule }, files] = await Promise.all([
    import(here("pyodide/pyodide.js")),
    import(here("pyodide/pyodide.asm.js")),
    downloadAll(runtime, [...own, runtime.sources]),
  ]);
  const settings = {
    indexURL: here("pyodide/"),
    packageBaseUrl: here("wheels/"),
    createPyodideModule,
  };
  const pyodide = await withFiles(files, () => loadPyodide(settings));
  pyodide.unpackArchive(await files[runtime.sources]?.arrayBuffer(), "zip");
  const modules = [...Object.keys(runtime.wheels), ...Object.keys(SCRIPTS)];
  const loader = pyodide.pyimport("csr_exact.web.browser.loader").LibraryLoader(modules);
  loader.install();
  const python = pyodide.pyimport("csr_exact.web.interface").Interface();
  return { runtime, pyodide, loader, python };
}

/** @type {ReturnType<typeof start> | undefined} */
let started;

/**
 * @param {Awaited<ReturnType<typeof start>>} running
 * @param {string} module
 */
async function load({ runtime, pyodide, loader }, module) {
  const wheel = runtime.wheels[module];
  if (!wheel) return loader.arrived(module, await SCRIPTS[module]?.(runtime));
  const files = await downloadAll(runtime, [wheel]);
  // The module is let through first, since installing a wheel may import it.
  loader.arrived(module);
  const quietly = { messageCallback: () => null };
  const loaded = await withFiles(files, () => pyodide.loadPackage(here(wheel), quietly));
  if (!loaded.length) throw new Error(`${wheel} could not be installed`);
}

/** @param {string} request */
async function answer(request) {
  started ??= start();
  const running = await started;
  for (;;) {
    /** @type {string} */
    const line = running.python.respond(request, report);
    if (!line.startsWith('{"needs"')) return line;
    await load(running, /** @type {Required<Reply>} */ (JSON.parse(line)).needs);
  }
}

// After a failure the page ends this worker, so that the next attempt starts afresh.
addEventListener("message", ({ data }) =>
  answer(data).then(
    (line) => postMessage({ line, last: true }),
    (error) => postMessage({ failed: error?.message ?? String(error) }),
  ),
);
