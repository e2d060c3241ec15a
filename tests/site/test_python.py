"""Python in the page. The `visit` fixture adds: no console error, no outside request."""

import json

import pytest
from browsing.cell import PATIENCE, Cell
from playwright.sync_api import expect

from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.in_page.cells import runnable_cells

pytestmark = pytest.mark.usefixtures("runtime")
CHAPTER = "notebooks/03a_procedures.html"
RUN_EACH = """async (jobs) => {
  const { runtime } = JSON.parse(document.getElementById("qcd-python").textContent);
  const python = new PagePython(runtime), { signal } = new AbortController(), results = {};
  for (const [name, job] of Object.entries(jobs)) {
    let printed = "";
    const onPrint = (text) => (printed += text);
    const { error, reading } = await python.run(job, { signal, onPrint, onProgress() {} });
    results[name] = [printed + error, reading];
  }
  return results;
}"""
READS_ONLY_RHO = """\
def double(alpha):  # not true_mean
    return 2 * alpha
length = 3
print("seed", double(length), rho)"""


def test_a_reader_on_a_phone_edits_runs_stops_and_resets(visit):
    page = visit(CHAPTER, phone=True, typeset=False)
    cell = Cell(page)
    original = cell.code.input_value()
    cell.press("Run")
    expect(cell.root.get_by_role("progressbar")).to_be_visible()
    cell.add_parameter("rho = 0.2")  # while Python starts, and so too late for this run
    published = cell.result()
    assert published == cell.root.locator(".cell_output pre").text_content().strip()
    expect(cell.outdated).to_contain_text("from before your last edit")

    cell.parameters.press("Shift+Enter")
    assert cell.result() not in (published, "")
    expect(cell.status).to_have_text("Done.")
    expect(cell.outdated).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    assert cell.run(READS_ONLY_RHO) == "seed 6 0.2"
    expect(cell.values).to_have_text("with rho = 0.2")
    assert cell.run("x = 1\nx / 0") == (
        "ZeroDivisionError: division by zero\nIn line 2 of this cell:\n    x / 0"
    )
    assert cell.run("x = (").startswith("SyntaxError")
    assert "Only NumPy" in cell.run("import scipy")
    assert "Write the value in the code" in cell.run("input('Your guess? ')")
    assert cell.run("print('<b>bold</b>')") == "<b>bold</b>"
    expect(cell.status).to_contain_text("does not read rho")

    cell.code.fill("while True:")
    cell.code.press("Enter")  # which indents
    cell.code.press_sequentially("print('again')")
    cell.press("Run")
    expect(cell.output).to_contain_text("The rest of the output is not shown", timeout=PATIENCE)
    cell.press("Stop")
    expect(cell.status).to_have_text("Stopped.")
    assert cell.output.bounding_box()["height"] < 500
    assert cell.run("rho") == "0.2"

    cell.press("Reset")
    expect(cell.code).to_have_value(original)
    expect(cell.root.locator(".cell_output")).to_be_visible()

    exercise = Cell(page.locator(".exercise"))
    expect(exercise.root.locator(".cell_output, .qcd-run-output:visible")).to_have_count(0)
    assert exercise.run("print(rho)") == "0.2"
    expect(page.locator(".solution:not(.toggle-hidden)")).to_have_count(0)


def test_on_a_server_python_loads_at_the_click_and_from_the_site_alone(browser, server):
    home, requests, held = f"{server}/", [], []
    with browser.new_context() as context:
        context.on("request", lambda request: requests.append(request.url))
        page = context.new_page()
        page.goto(home + CHAPTER, wait_until="networkidle")
        cell = Cell(page)
        cell.code.fill("print('an edit loads nothing')")
        assert [url for url in requests if "/python/" in url] == []

        page.route("**/python/*-3.js", lambda route: route.abort(), times=1)
        page.route("**/python/*-4.js", lambda route: held.append(route))
        cell.press("Run")
        assert "did not load" in cell.result()
        loading = page.locator("script[src*='/python/']")
        expect(loading).to_have_count(1, timeout=PATIENCE)
        held[0].continue_()  # a piece that arrives after the failure
        expect(loading).to_have_count(0, timeout=PATIENCE)
        expect(cell.status).to_have_text("Python could not run.")
        expect(cell.root.get_by_role("progressbar")).to_be_hidden()
        cell.press("Run")
        expect(cell.status).to_contain_text("Starting Python", timeout=PATIENCE)
    assert any("/python/" in url for url in requests)
    assert [url for url in requests if not url.startswith((home, "data:"))] == []


def test_every_cell_prints_and_reads_what_it_does_in_the_notebook(visit, site, pages):
    jobs, saved = {}, {}
    for path in sorted(site.glob("_sources/notebooks/*.ipynb")):
        page = pages[site / "notebooks" / f"{path.stem}.html"]
        shown = page.select(".cell:is(.tag_from-scratch, .tag_runnable) .cell_input pre")
        earlier = []
        for number, (cell, code) in enumerate(
            zip(runnable_cells(read_notebook(path)), shown, strict=True)
        ):
            name = f"{path.stem}, runnable cell {number + 1}"
            settings = json.loads(page.select_one("#qcd-python").string)
            jobs[name] = {
                "parameters": settings["parameters"],
                "earlier": [*earlier],
                "code": code.text,
            }
            printed = (each.get("text") or each.data["text/plain"] + "\n" for each in cell.outputs)
            saved[name] = ["".join(printed), settings["readings"][number]]
            if "from-scratch" in cell.metadata.tags:
                earlier.append(code.text)
    assert any(printed for printed, _ in saved.values())
    assert visit(CHAPTER, typeset=False, served=True).evaluate(RUN_EACH, jobs) == saved


def test_the_runtime_comes_with_its_licences(site):
    licences = {path.name: path.read_text("utf-8") for path in site.glob("python/licences/*")}
    assert "Mozilla Public License Version 2.0" in licences["pyodide.txt"]
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in licences["python.txt"]
    assert "NumPy Developers" in licences["numpy.txt"]
    notice = (site / "python" / "NOTICE.txt").read_text("utf-8")
    assert all(name in notice for name in licences)
