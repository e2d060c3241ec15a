// Starts Python when it is first needed, and runs one piece of code at a time.
// qcd/companion/publishing/in_page has the other half: runtime.py packs what this file unpacks.

class PagePython {
  #runtime;
  #pieces = []; // promises of bytes, kept so that a restart downloads nothing
  #worker = null;

  constructor(runtime) {
    this.#runtime = runtime;
  }

  // Resolves to the `error` and the `reading` of worker.js. Aborting `signal` ends Python and rejects.
  async run(job, { signal, onProgress, onPrint }) {
    try {
      if (!this.#worker) await this.#start(signal, onProgress);
      onProgress("Running…");
      return await this.#ask(job, signal, onPrint);
    } catch (cause) {
      this.#worker?.terminate();
      this.#worker = null;
      throw cause;
    }
  }

  async #start(signal, onProgress) {
    const { pieces, sizes, megabytes } = this.#runtime;
    let arrived = 0, isWaiting = true; // pieces go on arriving after a failure or a stop
    const report = () => isWaiting && onProgress(`Loading Python (${megabytes} MB)…`, arrived / pieces.length);
    const loading = pieces.map((_, i) => this.#piece(i).then((bytes) => (arrived++, report(), bytes)));
    report();
    const loaded = PagePython.#unlessAborted(Promise.all(loading), signal).finally(() => (isWaiting = false));
    const stream = new Blob(await loaded).stream();

    onProgress("Starting Python, which takes a few seconds…");
    const all = await new Response(stream.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
    let end = 0;
    const files = Object.fromEntries(sizes.map(([name, size]) => [name, new Uint8Array(all.slice(end, (end += size)))]));
    // A page opened from disk may start a worker only from a data: address.
    const script = encodeURIComponent(new TextDecoder().decode(files["worker.js"]));
    this.#worker = new Worker(`data:text/javascript,${script}`, { type: "module" });
    await this.#ask(files, signal);
  }

  #piece(i) {
    return (this.#pieces[i] ??= new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = this.#runtime.folder + this.#runtime.pieces[i];
      script.onload = () => {
        script.remove();
        const characters = atob(script.piece);
        resolve(new Uint8Array(characters.length).map((_, k) => characters.charCodeAt(k)));
      };
      script.onerror = () => {
        script.remove();
        this.#pieces[i] = null; // the next run asks for it again
        reject(new Error("a part of it did not load. Check your connection, or reload the page."));
      };
      document.head.append(script);
    }));
  }

  #ask(message, signal, onPrint) {
    const reply = new Promise((resolve, reject) => {
      this.#worker.onerror = (event) => reject(new Error(event.message ?? "this browser refused to start it."));
      this.#worker.onmessage = ({ data }) => {
        if ("printed" in data) onPrint(data.printed);
        else if (data.done) resolve(data);
        else reject(new Error(data.crashed));
      };
      this.#worker.postMessage(message);
    });
    return PagePython.#unlessAborted(reply, signal);
  }

  static #unlessAborted(promise, signal) {
    return new Promise((resolve, reject) => {
      if (signal.aborted) reject(signal.reason);
      signal.addEventListener("abort", () => reject(signal.reason));
      promise.then(resolve, reject);
    });
  }
}
