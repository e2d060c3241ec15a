// A code editor: a transparent text box, laid over a coloured copy of its text.

class CodeEditor {
  // The groups are named for Pygments' classes, so the theme's colours apply.
  static #TOKENS = new RegExp(
    [
      String.raw`(?<c1>#.*)`,
      String.raw`(?<s2>"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')`,
      String.raw`(?<mi>\b\d[\d_.]*(?:e[-+]?\d+)?)`,
      String.raw`(?<k>\b(?:and|as|assert|break|class|continue|def|elif|else|except|False|for|from|if|import|in|is|lambda|None|not|or|pass|raise|return|True|try|while|with|yield)\b)`,
      String.raw`(?<o>[-+*/%@&|~<>=!]+)`,
      String.raw`\w+|[^]`,
    ].join("|"),
    "g",
  );

  // `frame` is a div.highlight that holds a pre.
  constructor(frame, label, { onEdit, onRun }) {
    this.copy = frame.querySelector("pre");
    this.original = this.copy.textContent.trimEnd();
    this.box = document.createElement("textarea");
    const attributes = { "aria-label": label, wrap: "off", rows: 1, spellcheck: false };
    for (const name of ["autocapitalize", "autocomplete", "autocorrect"]) attributes[name] = "off";
    for (const [name, value] of Object.entries(attributes)) this.box.setAttribute(name, value);

    const layers = document.createElement("div");
    layers.className = "qcd-editor";
    this.copy.before(layers);
    this.copy.setAttribute("aria-hidden", "true");
    layers.append(this.copy, this.box);
    this.text = this.original;

    this.box.addEventListener("input", () => (this.#colour(), onEdit(this.text)));
    this.box.addEventListener("keydown", (event) => this.#press(event, onRun));
  }

  get text() {
    return this.box.value;
  }

  set text(text) {
    if (text === this.box.value) return;
    this.box.value = text;
    this.#colour();
  }

  // Left to itself, a browser puts the caret at the end, and scrolls the lines' beginnings away.
  focus({ start = 0, end = 0 } = {}) {
    const layers = this.box.parentElement;
    this.box.setSelectionRange(start, end);
    this.box.focus({ preventScroll: true });
    layers.scrollLeft = 0;
    layers.scrollIntoView({ block: "nearest", behavior: "instant" });
  }

  #colour() {
    const pieces = [...this.text.matchAll(CodeEditor.#TOKENS)].map(({ 0: token, groups }) => {
      const className = Object.keys(groups).find((name) => groups[name]);
      return className ? Object.assign(document.createElement("span"), { className, textContent: token }) : token;
    });
    this.copy.replaceChildren(...pieces, "\n");
    this.copy.normalize();
  }

  // Tab is left alone, so that it moves on to the buttons.
  #press(event, onRun) {
    if (event.key !== "Enter" || event.isComposing) return;
    if (event.ctrlKey || event.metaKey || event.shiftKey) {
      event.preventDefault();
      onRun();
      return;
    }
    const line = this.text.slice(0, this.box.selectionStart).split("\n").at(-1);
    const indent = line.match(/^ */)[0] + (line.trimEnd().endsWith(":") ? "    " : "");
    // Unlike setting the text, this keeps the browser's undo.
    if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
  }
}
