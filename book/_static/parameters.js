// The chapter's parameters, read from their Python text before Python has been loaded.

class ParameterText {
  static #TOKEN = /#.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|[\w.]+|[^]/g;

  constructor(text) {
    this.text = text;
    this.settings = new Map(); // for each name, its value and where that stands in the text
    this.isPlain = true; // false if only Python can tell the values, as after `alpha /= 100`
    for (const [name, sign, ...value] of ParameterText.#statements(text)) {
      const isSetting = /^\w+$/.test(name[0]) && sign?.[0] === "=" && value.length > 0;
      if (!isSetting || value.some(([token]) => token === ";" || this.settings.has(token))) this.isPlain = false;
      if (!isSetting) continue;
      const [start, end] = [value[0].index, value.at(-1).index + value.at(-1)[0].length];
      const isSpaced = (token) => token.index > start && /\s/.test(text[token.index - 1]);
      const written = value.map((token) => (isSpaced(token) ? " " : "") + token[0]).join("");
      this.settings.set(name[0], { value: written, start, end });
    }
  }

  // The tokens of each statement, without spaces and comments. A bracket may span lines.
  static #statements(text) {
    const statements = [[]];
    let depth = 0;
    for (const token of text.matchAll(ParameterText.#TOKEN)) {
      depth += "([{".includes(token[0]) - ")]}".includes(token[0]);
      if (token[0] === "\n" && depth <= 0) statements.push([]);
      else if (!/^[\s#]/.test(token[0])) statements.at(-1).push(token);
    }
    return statements.filter((tokens) => tokens.length);
  }

  // Those of `names` that are parameters, in the order of the text.
  among(names) {
    return [...this.settings.keys()].filter((name) => names.includes(name));
  }

  describe(names) {
    const read = this.among(names);
    if (!read.length) return "";
    if (!this.isPlain) return `with ${read.join(", ")} as you set under Parameters`;
    return `with ${read.map((name) => `${name}\u00a0=\u00a0${this.settings.get(name).value}`).join(", ")}`;
  }

  // The names to which `other` gives another value, or all of them if that cannot be told.
  differences(other) {
    const names = new Set([...this.settings.keys(), ...other.settings.keys()]);
    if (!this.isPlain || !other.isPlain) return this.text === other.text ? [] : [...names];
    return [...names].filter((name) => this.settings.get(name)?.value !== other.settings.get(name)?.value);
  }
}
