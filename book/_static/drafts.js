// What the reader has typed, kept in this browser so that it outlives the page.

class Draft {
  #key;
  #onChange;

  // It is filed under the book's own text, so it is never laid over the code of another edition.
  constructor(original, onChange) {
    this.original = this.text = original;
    this.discarded = null; // the text that the last reset took away
    this.isKept = true;
    this.#key = `qcd-draft ${location.pathname} ${original}`;
    this.#onChange = onChange;
    this.#load();
    // The reader may have edited it in another tab, or since this page was left.
    addEventListener("storage", ({ key }) => key === this.#key && (this.#load(), onChange()));
    addEventListener("pageshow", ({ persisted }) => persisted && (this.#load(), onChange()));
  }

  get isEdited() {
    return this.text !== this.original;
  }

  edit(text) {
    this.#save(text, null);
  }

  reset() {
    if (this.isEdited) this.#save(this.original, this.text);
  }

  undoReset() {
    if (this.discarded !== null) this.edit(this.discarded);
  }

  #load() {
    if (!this.isKept) return;
    try {
      [this.text, this.discarded] = JSON.parse(localStorage.getItem(this.#key)) ?? [this.original, null];
    } catch {
      // The browser allows no storage, which the first edit will report.
    }
  }

  #save(text, discarded) {
    [this.text, this.discarded] = [text, discarded];
    try {
      if (this.isEdited || discarded !== null) localStorage.setItem(this.#key, JSON.stringify([text, discarded]));
      else localStorage.removeItem(this.#key);
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    this.#onChange();
  }
}
