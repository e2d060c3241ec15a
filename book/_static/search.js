// Puts a named entry first among the search results, and gives each result an excerpt.
// The build lists the entries and the paragraphs in PASSAGES.
(() => {
  "use strict";
  const LENGTH = 240; // characters of an excerpt
  const LEAD = 80; // of them before the first match
  const SENTENCE = 60; // a shorter paragraph is a label or a table's cell, and a poor excerpt
  const KINDS = ["numbered", "command", "term", "api"]; // their order, where they share a name
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

  const entries = Object.entries(PASSAGES).flatMap(([page, { entries }]) => entries.map((entry) => ({ page, ...entry })));
  const excerpts = new Map(); // by the address of a result
  const addressOf = (page, anchor) => `${page}.html${anchor && `#${anchor}`}`;
  const stems = new Map();
  const stem = (word) => stems.get(word) ?? stems.set(word, new Stemmer().stemWord(word)).get(word);

  // "Run lengths" and "run_length" are one name, and so are "eq. (27)" and "eq 27".
  const spelling = (name) => (name.toLowerCase().match(/\p{L}+|\p{N}+/gu) ?? []).map(stem).join(" ");

  function entriesNamed(query) {
    const sought = spelling(query);
    const isCode = (entry) => entry.kind === "api" && /[._]/.test(query) && entry.anchor.endsWith(query.trim());
    const rank = (entry) => (isCode(entry) ? -1 : KINDS.indexOf(entry.kind));
    const named = entries.filter((entry) => entry.names.some((name) => spelling(name) === sought));
    named.sort((a, b) => rank(a) - rank(b) || a.anchor.split(".").length - b.anchor.split(".").length);
    const related = (entry) => entry.related.flatMap((name) => entries.filter(({ anchor }) => anchor === name));
    return named.flatMap((entry) => [entry, ...related(entry)]);
  }

  // The whole query, and then the stems of its words, as Sphinx searches for them.
  function soughtTexts(query) {
    const phrase = query.trim().toLowerCase();
    return [phrase, ...splitQuery(phrase).filter((word) => !stopwords.includes(word)).map(stem)];
  }

  function bestParagraph(texts, sought) {
    const scores = texts.map((text) => sought.filter((each) => text.toLowerCase().includes(each)).length + (text.length > SENTENCE) / 2);
    return scores.indexOf(Math.max(...scores));
  }

  function shortened(text, sought) {
    const match = sought.map((each) => text.toLowerCase().indexOf(each)).find((at) => at >= 0) ?? 0;
    const start = text.length > LENGTH && match > LEAD ? text.indexOf(" ", match - LEAD) + 1 : 0;
    const end = text.length > start + LENGTH ? text.lastIndexOf(" ", start + LENGTH) : text.length;
    return (start ? "… " : "") + text.slice(start, end) + (end < text.length ? " …" : "");
  }

  const opening = (page, [start, end]) => shortened(PASSAGES[page].texts.slice(start, end).slice(0, 2).join(" "), []);

  function fromEntry({ page, anchor, title, kind, span }) {
    const pageTitle = Search._index.titles[Search._index.docnames.indexOf(page)];
    const place = kind === "api" ? { title, description: `in ${pageTitle}` } : { title: `${pageTitle} > ${title}` };
    return { page, anchor, excerpt: opening(page, span), ...place };
  }

  // A result of Sphinx's own search. One in the glossary leads to its term, and names it.
  function fromSphinx([page, title, hash, description], sought) {
    const { texts, anchors } = PASSAGES[page], anchor = hash.slice(1);
    const terms = entries.filter((entry) => entry.page === page && entry.kind === "term");
    if (anchor) {
      const term = terms.find((entry) => entry.anchor === anchor);
      return term ? fromEntry(term) : { page, anchor, title, description, excerpt: opening(page, anchors[anchor] ?? [0, 0]) };
    }
    const best = bestParagraph(texts, sought), excerpt = shortened(texts[best] ?? "", sought);
    const term = terms.find(({ span: [start, end] }) => start <= best && best < end);
    return term ? { ...fromEntry(term), excerpt } : { page, anchor, title, excerpt };
  }

  // Sphinx keeps its results as rows, with the best one last.
  document.addEventListener("DOMContentLoaded", () => {
    const sphinxSearch = Search._performSearch;
    Search._performSearch = (query, ...terms) => {
      const sought = soughtTexts(query);
      const found = sphinxSearch(query, ...terms).reverse().map((row) => fromSphinx(row, sought));
      const rows = [];
      excerpts.clear();
      for (const { page, anchor, title, description, excerpt } of [...entriesNamed(query).map(fromEntry), ...found]) {
        if (excerpts.has(addressOf(page, anchor))) continue;
        excerpts.set(addressOf(page, anchor), excerpt);
        rows.unshift([page, title, anchor && `#${anchor}`, description, -rows.length]);
      }
      return rows;
    };
  }, { capture: true }); // which comes before Sphinx starts to search

  function addExcerpt(result) {
    const excerpt = Object.assign(document.createElement("p"), { className: "context" });
    excerpt.textContent = excerpts.get(result.querySelector("a").getAttribute("href"));
    result.append(excerpt);
    const query = new URLSearchParams(location.search).get("q").trim().toLowerCase();
    for (const word of query.split(/\s+/)) _highlightText(excerpt, word, "highlighted");
  }

  new MutationObserver((changes) => {
    const added = changes.flatMap((change) => [...change.addedNodes]);
    added.filter((node) => node.matches?.("ul.search > li")).forEach(addExcerpt);
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
