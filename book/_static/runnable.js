// Makes the cells tagged from-scratch or runnable editable, with buttons that run them.

(() => {
  const settings = JSON.parse(document.getElementById("qcd-python").textContent);
  const python = new PagePython(settings.runtime);
  const refreshAll = () => cells.forEach((cell) => cell.refresh());
  const parameters = new Draft(settings.parameters, refreshAll); // all cells share them
  const published = new ParameterText(settings.parameters);
  let running = null;

  const CONTROLS = `
    <div class="qcd-run-parameters" hidden>
      <p>The chapter's parameters, for every cell that you run on this page</p>
      <div class="highlight"><pre></pre></div>
      <div class="qcd-run-buttons">
        <button type="button" name="reset-parameters">Reset parameters</button>
        <button type="button" name="undo-parameters" hidden>Undo reset of parameters</button>
      </div>
    </div>
    <div class="qcd-run-bar qcd-run-buttons">
      <p class="qcd-run-values"></p>
      <button type="button" name="run" title="Shift+Enter">Run</button>
      <button type="button" name="stop" disabled>Stop</button>
      <button type="button" name="reset" title="Restore the book's code in this cell">Reset</button>
      <button type="button" name="parameters" aria-expanded="false">Parameters</button>
      <button type="button" name="undo" hidden>Undo reset</button>
      <span class="qcd-run-status" role="status">You can edit this code. It runs in your browser.</span>
      <p class="qcd-run-edited"></p>
      <progress aria-label="Python's progress" hidden></progress>
    </div>`;
  const OUTPUT = `<p class="qcd-run-outdated"></p>
    <div class="qcd-run-output" role="log" aria-label="Output" hidden>
    <pre class="qcd-run-printed" tabindex="0"></pre><pre class="qcd-run-error"></pre></div>`;

  // A job is what Python runs: {parameters, earlier, code}. A result is a job with its `reading`,
  // which in_page/reading.py works out: the `names` that the code takes from outside, and whether
  // it `continues` the earlier cells.
  const hasSameCode = (job, result) =>
    job.code === result.code && (result.reading?.continues === false || `${job.earlier}` === `${result.earlier}`);

  function isOutdated(result, job) {
    const changed = new ParameterText(job.parameters).differences(new ParameterText(result.parameters));
    // A cell that continues others also inherits the state of their random generator.
    const matters = (name) => !result.reading || result.reading.continues || result.reading.names.includes(name);
    return !hasSameCode(job, result) || changed.some(matters);
  }

  class Cell {
    constructor(root, reading, above) {
      const input = root.querySelector(".cell_input");
      root.classList.add("qcd-runnable");
      input.insertAdjacentHTML("beforeend", CONTROLS);
      input.insertAdjacentHTML("afterend", OUTPUT);
      this.root = root;
      this.part = (name) => root.querySelector(`.qcd-run-${name}`);
      this.button = (name) => root.querySelector(`button[name="${name}"]`);
      const editor = (frame, label, draft) =>
        new CodeEditor(frame, label, { onEdit: (text) => draft().edit(text), onRun: () => this.run() });
      this.editor = editor(input.querySelector(".highlight"), "Python code", () => this.code);
      this.parametersEditor = editor(this.part("parameters").querySelector(".highlight"), "Parameters", () => parameters);
      this.code = new Draft(this.editor.original, () => (this.sayUnlessRunning(""), refreshAll()));

      this.earlier = above.filter((cell) => cell.root.matches(".tag_from-scratch"));
      const earlier = this.earlier.map((cell) => cell.code.original);
      this.booksResult = { parameters: parameters.original, earlier, code: this.code.original, reading };
      this.ownResult = null;

      const actions = {
        run: () => this.run(),
        stop: () => this.stop(),
        reset: () => this.reset(),
        undo: () => (this.code.undoReset(), this.button("reset").focus()),
        parameters: () => this.showParameters(this.part("parameters").hidden),
        "reset-parameters": () => parameters.reset(),
        "undo-parameters": () => (parameters.undoReset(), this.button("reset-parameters").focus()),
      };
      for (const [name, action] of Object.entries(actions)) this.button(name).onclick = action;
      // Or the theme would turn the page on an arrow key.
      root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
    }

    job() {
      return { parameters: parameters.text, earlier: this.earlier.map((cell) => cell.code.text), code: this.code.text };
    }

    // Brings all that the cell shows into line with the drafts and the result.
    refresh() {
      this.editor.text = this.code.text;
      if (!this.part("parameters").hidden) this.parametersEditor.text = parameters.text;
      this.button("undo").hidden = this.code.discarded === null;
      this.button("undo-parameters").hidden = parameters.discarded === null;
      this.listValues();
      this.markEdits();
      this.showResult();
    }

    // The parameters that the code reads, so that it can be understood without opening them.
    listValues() {
      const job = this.job();
      const known = [this.booksResult, this.ownResult].find((result) => result?.reading && hasSameCode(job, result));
      this.part("values").textContent = known
        ? new ParameterText(job.parameters).describe(known.reading.names)
        : "Run the edited code to see which parameters it reads.";
    }

    markEdits() {
      const drafts = Object.entries({ "this code": this.code, "the parameters": parameters });
      const edited = drafts.filter(([, draft]) => draft.isEdited);
      const fate = edited.every(([, draft]) => draft.isKept)
        ? "This browser keeps your edits."
        : "This browser cannot keep your edits, so copy them before you leave.";
      this.part("edited").textContent = edited.length ? `You have edited ${edited.map(([what]) => what).join(" and ")}. ${fate}` : "";
      this.root.classList.toggle("qcd-edited", this.code.isEdited);
    }

    // The reader's own output takes the place of the book's, which an exercise does not show.
    showResult() {
      const books = this.root.querySelector(".cell_output");
      books?.toggleAttribute("hidden", Boolean(this.ownResult));
      this.part("output").hidden = !this.ownResult;
      const result = this.ownResult ?? (books && this.booksResult);
      const note = this.ownResult
        ? "This result is from before your last edit. Press Run to update it."
        : "This is the book's result, without your edits. Press Run to see yours.";
      const isOld = result && running?.cell !== this && isOutdated(result, this.job());
      this.part("outdated").textContent = isOld ? note : "";
    }

    // Opens or closes the parameters. If one is named, its value is selected, ready to be replaced.
    showParameters(show, name) {
      this.part("parameters").hidden = !show;
      this.button("parameters").setAttribute("aria-expanded", show);
      this.refresh();
      if (show) this.parametersEditor.focus(new ParameterText(parameters.text).settings.get(name));
    }

    say(words, { busy = false, fraction } = {}) {
      const bar = this.root.querySelector("progress");
      if (this.part("status").textContent !== words) this.part("status").textContent = words;
      bar.hidden = !busy;
      if (fraction === undefined) bar.removeAttribute("value");
      else bar.value = fraction;
    }

    sayUnlessRunning(words) {
      if (running?.cell !== this) this.say(words);
    }

    async run() {
      if (running?.cell === this) return;
      while (running) await running.cell.stop();
      const run = (running = { cell: this, controller: new AbortController() });
      run.finished = this.execute(run.controller.signal).finally(() => ((running = null), this.refresh()));
    }

    async execute(signal) {
      const job = this.job();
      const printed = new Text();
      this.ownResult = { ...job };
      this.part("printed").replaceChildren(printed);
      this.part("error").textContent = "";
      this.showResult();
      this.setBusy(true);
      try {
        const { error, reading } = await python.run(job, {
          signal,
          onProgress: (words, fraction) => this.say(words, { busy: true, fraction }),
          onPrint: (text) => printed.appendData(text),
        });
        this.ownResult.reading = reading;
        this.part("error").textContent = error;
        this.say(error ? "Python raised an error." : this.done(printed));
      } catch (cause) {
        if (!signal.aborted) this.part("error").textContent = `Python could not run: ${cause.message}`;
        this.say(signal.aborted ? "Stopped." : "Python could not run.");
      }
      this.setBusy(false);
    }

    done(printed) {
      if (!printed.length) return "Done. The code printed nothing.";
      const used = new ParameterText(this.ownResult.parameters);
      const changed = used.isPlain ? used.differences(published) : [];
      const ignored = changed.filter((name) => !this.ownResult.reading.names.includes(name));
      return ignored.length ? `Done. This code does not read ${ignored.join(" or ")}, which you changed.` : "Done.";
    }

    setBusy(busy) {
      // A button that is disabled while it has the focus would strand the keyboard.
      if (!busy && document.activeElement === this.button("stop")) this.button("run").focus();
      this.button("stop").disabled = !busy;
      this.button("run").setAttribute("aria-disabled", busy);
    }

    async stop() {
      if (running?.cell !== this) return;
      running.controller.abort();
      await running.finished;
    }

    async reset() {
      await this.stop();
      this.ownResult = null;
      this.code.reset();
      this.refresh();
      this.say("Back to the book's code.");
    }
  }

  // A note that names parameters of its cell gets a button that leads to them.
  function leadToParameters(note, cell) {
    const named = [...note.querySelectorAll("code")].map((code) => code.textContent.match(/^(\w+)(?: =.*)?$/)?.[1]);
    const names = [...new Set(named)].filter((name) => published.among(cell.booksResult.reading.names).includes(name));
    if (!names.length) return;
    const button = Object.assign(document.createElement("button"), { type: "button", className: "qcd-try-parameters" });
    button.textContent = `Change ${new Intl.ListFormat("en-GB").format(names)} under Parameters`;
    button.onclick = () => cell.showParameters(true, names[0]);
    note.append(button);
  }

  const RUNNABLE = ".cell:is(.tag_from-scratch, .tag_runnable)";
  const cells = [];
  for (const part of document.querySelectorAll(`${RUNNABLE}, .qcd-try`)) {
    if (part.matches(RUNNABLE)) cells.push(new Cell(part, settings.readings[cells.length], cells));
    else if (cells.length) leadToParameters(part, cells.at(-1));
  }
  refreshAll();

  document.querySelector("#run-it-yourself > p")?.insertAdjacentHTML(
    "afterend",
    `<p class="qcd-run-hint">To try other values in a cell that has a Run button, press Parameters under
    that cell. The figures and the text stay as they are.</p>`,
  );
})();
