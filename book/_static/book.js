// A page opened from disk may not fetch another, so search results come without excerpts there.
if (location.protocol === "file:") {
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
}

// Phones hide scroll bars, so a formula that is cut off would look complete.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const mark = (box) => {
    const content = box.querySelector("mjx-math, table");
    const hidden = content.getBoundingClientRect().right - box.getBoundingClientRect().right;
    box.classList.toggle("qcd-more", hidden > 4);
  };
  const resized = new ResizeObserver((entries) => entries.forEach((entry) => mark(entry.target)));
  const boxes = "span.math:has(mjx-container), div.math mjx-container, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(boxes)) {
    resized.observe(box);
    box.addEventListener("scroll", () => mark(box), { passive: true });
  }
});
