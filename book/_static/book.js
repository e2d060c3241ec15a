// Phones hide scroll bars, so a formula that is cut off would look complete.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const mark = (box) => {
    const content = box.querySelector("mjx-math, table");
    const hidden = content.getBoundingClientRect().right - box.getBoundingClientRect().right;
    box.classList.toggle("qcd-more", hidden > 4);
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0; // so that the keyboard can scroll it
  };
  const resized = new ResizeObserver((entries) => entries.forEach((entry) => mark(entry.target)));
  const boxes = "span.math:has(mjx-container), div.math mjx-container, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(boxes)) {
    resized.observe(box);
    box.addEventListener("scroll", () => mark(box), { passive: true });
  }
});

// A browser may break the line between a formula and the punctuation after it.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const isShort = (formula) => formula.offsetWidth > 0 && formula.offsetWidth < 200;
  for (const formula of [...document.querySelectorAll("span.math")].filter(isShort)) {
    const text = formula.nextSibling;
    const marks = text?.nodeType === Node.TEXT_NODE && text.data.match(/^[.,;:)?]+/);
    if (marks) {
      const pair = Object.assign(document.createElement("span"), { className: "qcd-unbroken" });
      text.splitText(marks[0].length);
      formula.before(pair);
      pair.append(formula, text);
    }
  }
});

// A number never breaks, but in a narrow table its standard error may go on the line below.
document.addEventListener("DOMContentLoaded", () => {
  for (const cell of document.querySelectorAll("td.text-right > p")) {
    const [, value, error] = cell.textContent.match(/^([^(]+\s)(±\s.+)$/) ?? [];
    if (value && !cell.children.length) cell.replaceChildren(value, document.createElement("wbr"), error);
  }
});

// The theme leaves the sidebar where it was, which can hide the current page.
window.addEventListener("load", () => {
  const link = document.querySelector(".bd-sidebar-primary a.current");
  const sidebar = document.querySelector(".bd-sidebar-primary");
  if (!link) return sidebar?.scrollTo({ top: 0, behavior: "instant" }); // as on the front page
  const offset = link.getBoundingClientRect().top - sidebar.getBoundingClientRect().top;
  if (offset < 0 || offset > sidebar.clientHeight - 80) {
    sidebar.scrollBy({ top: offset - sidebar.clientHeight / 2, behavior: "instant" });
  }
});

// The theme gives a screen reader no name for the arrow that unfolds a sidebar entry.
document.addEventListener("DOMContentLoaded", () => {
  for (const entry of document.querySelectorAll(".bd-sidebar-primary li.has-children")) {
    const title = entry.querySelector("a").textContent;
    entry.querySelector("summary").setAttribute("aria-label", `Pages under ${title}`);
  }
});

// Sphinx sets a long signature as definitions without terms, which misleads a screen reader.
document.addEventListener("DOMContentLoaded", () => {
  for (const part of document.querySelectorAll("dt.sig :is(dl, dd)")) part.setAttribute("role", "none");
});

// On a phone the theme shows a sidebar over the page, and leaves it there after a choice.
document.addEventListener("click", ({ target }) => target.closest("a[href]")?.closest("dialog")?.close());

// A link to a check opens the fold that holds it, which not every browser does by itself.
function revealTarget() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target?.closest("details") ?? target?.querySelector(":scope > .qcd-checks");
  if (fold) {
    fold.open = true;
    target.scrollIntoView({ behavior: "instant" });
  }
}
window.addEventListener("hashchange", revealTarget);
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise; // typesetting moves the target
  revealTarget();
});

// The theme lets the keyboard reach a box that scrolls, but looks for such boxes only on a resize.
for (const unfolding of ["change", "toggle"]) {
  document.addEventListener(unfolding, ({ target }) => {
    if (target.matches("#qcd-all-code, details")) window.dispatchEvent(new Event("resize"));
  }, { capture: true });
}

// From disk, a browser shows a notebook as text instead of saving it. A script may be loaded there,
// so the build puts one beside each notebook, which hands its text to this function.
function saveNotebook(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href$='.ipynb']");
  if (link?.protocol === "file:") {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  }
});
