"""axe-core on an open page, in light and in dark mode."""

import json

from axe_playwright_python.sync_playwright import Axe

UNFOLD = """() => {
  document.querySelectorAll("details").forEach(details => details.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"));
  document.querySelector("#qcd-all-code:not(:checked)")?.click();
}"""
NO_TRANSITIONS = "* { transition: none !important; }"
# The theme waits a moment before it lets the keyboard reach the code that has been unfolded.
CODE_IS_IN_REACH = """() => [...document.querySelectorAll("article pre")]
  .every(pre => pre.scrollWidth <= pre.clientWidth || pre.tabIndex === 0)"""
# MathJax draws a formula with hundreds of hidden elements, beside the MathML that is read out.
# axe would spend most of its time on them, so an empty box of the same size takes their place.
EMPTY_THE_FORMULAS = """() => [...document.querySelectorAll("mjx-math")]
  .map(e => [e, e.getBoundingClientRect()])
  .forEach(([e, { width, height }]) => {
    e.style.cssText += `width: ${width}px; height: ${height}px; box-sizing: border-box`;
    e.replaceChildren();
  })"""
# Contrast takes most of axe's time. Texts that are painted alike, in boxes that are painted alike
# all the way up, have the same contrast, so axe is given two texts of each kind.
SAMPLE_THE_CONTRASTS = r"""() => {
  const paints = new Map([[null, ""]]), counts = {};
  for (const e of document.querySelectorAll("*")) {
    const { color, background, opacity, filter, font, position } = getComputedStyle(e);
    const own = [e.tagName, color, background, opacity, filter, font, position];
    const paint = `${paints.get(e.parentElement)} > ${own}`;
    paints.set(e, paint);
    const hasText = [...e.childNodes].some(n => n instanceof Text && /\w/.test(n.data));
    const shows = hasText && e.checkVisibility({ visibilityProperty: true });
    e.toggleAttribute("data-sampled", shows && (counts[paint] = (counts[paint] ?? 0) + 1) <= 2);
  }
  const selector = "[data-sampled], input, select, textarea";
  axe.configure({ rules: [{ id: "color-contrast", selector }] });
}"""
# The results are passed as text, which Playwright carries much faster than objects.
RUN = """async options => JSON.stringify((await axe.run(document, options)).violations)"""


def _serious_violations(page, **options):
    page.evaluate(SAMPLE_THE_CONTRASTS)
    # A page on disk may not fetch its own stylesheets again, which is what `preload` does.
    found = page.evaluate(RUN, {"resultTypes": ["violations"], "preload": False, **options})
    return [
        f"{violation['id']}: {node['html'][:150]} ({' '.join(node['failureSummary'].split())})"
        for violation in json.loads(found)
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


def serious_violations(page):
    """With everything unfolded. The page is of little use afterwards."""
    page.add_style_tag(content=NO_TRANSITIONS)
    page.evaluate(UNFOLD)
    page.wait_for_function(CODE_IS_IN_REACH)
    page.evaluate(EMPTY_THE_FORMULAS)
    page.evaluate(Axe().axe_script)
    light = _serious_violations(page)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    return light + _serious_violations(page, runOnly=["color-contrast", "link-in-text-block"])
