// Python, in a thread of its own so that the page stays alive and can end it.
// The first message holds the runtime's files, and each later one a cell to run.
// Replies are {printed} any number of times, and then {done, error, reading} or {crashed}.

const HOME = "https://runtime.invalid/"; // Pyodide wants an address; `fetch` below answers for it
const text = (bytes) => new TextDecoder().decode(bytes);
const load = (bytes) => import(`data:text/javascript,${encodeURIComponent(text(bytes))}`);

async function start(files) {
  self.fetch = async (address) => {
    const bytes = files[String(address).replace(HOME, "")];
    if (!bytes) throw new TypeError("Python in the page does not use the network");
    return new Response(bytes, { headers: { "Content-Type": "application/wasm" } });
  };
  const { loadPyodide } = await load(files["pyodide.mjs"]);
  const pyodide = await loadPyodide({
    indexURL: HOME,
    createPyodideModule: (await load(files["pyodide.asm.mjs"])).default,
    lockFileContents: text(files["pyodide-lock.json"]),
  });
  pyodide.unpackArchive(files["numpy.whl"], "wheel", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
  for (const name of ["execution.py", "reading.py"]) pyodide.FS.writeFile(name, files[name]);
  const [{ run_cell }, { reading }] = ["execution", "reading"].map((name) => pyodide.pyimport(name));
  return ({ parameters, earlier, code }) => ({
    error: run_cell(parameters, earlier, code, (printed) => postMessage({ printed })),
    reading: reading(earlier, code)?.toJs({ dict_converter: Object.fromEntries }),
  });
}

// Pyodide reports some failures, such as a browser that is too old, with a warning and no error.
console.warn = (cause) => runCell || postMessage({ crashed: String(cause) });

let runCell;
onmessage = async ({ data }) => {
  try {
    if (!runCell) {
      runCell = await start(data);
      postMessage({ done: true });
    } else {
      postMessage({ done: true, ...runCell(data) });
    }
  } catch (cause) {
    postMessage({ crashed: String(cause?.message ?? cause) });
  }
};
