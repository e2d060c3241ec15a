"""The page keeps what the reader has set, and says which results are out of date."""

import pytest
from browsing.cell import Cell
from playwright.sync_api import expect

pytestmark = pytest.mark.usefixtures("runtime")
CHAPTER = "notebooks/03e_figure_1.html"
# A figure is redrawn in the frame after its size is known, so let that frame pass.
FIGURES = """async () => {
  await document.fonts.ready;
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  return [...document.querySelectorAll(".qcd-live")].map(live => [
    [...live.querySelectorAll("input, select")]
      .map(e => e.type === "checkbox" ? e.checked : e.value),
    live.querySelector(".qcd-readout").textContent,
    live.querySelector(".qcd-plot").innerHTML,
  ]);
}"""


@pytest.mark.parametrize("served", [False, True], ids=["from disk", "served"])
def test_back_and_reload_keep_the_figures_the_code_and_the_parameters(visit, served):
    page = visit(CHAPTER, typeset=False, served=served)
    cell, untouched = Cell(page), page.evaluate(FIGURES)
    original = cell.code.input_value()
    page.locator("#qcd-efficiency [name=grid]").select_option(label="Example III.6")
    page.locator("#qcd-tangents [name=third]").check()
    page.locator("#qcd-tangents [name=chart1]").fill("40")
    cell.code.fill("print('mine')")
    cell.add_parameter("rho = 0.2")
    moved = page.evaluate(FIGURES)
    assert moved != untouched

    page.locator("article a[href*='glossary.html#term-']").first.click()
    page.wait_for_url("**/glossary.html#*")
    for come_back in (page.go_back, page.reload):
        come_back()
        expect(cell.code).to_have_value("print('mine')")
        expect(cell.edited).to_contain_text("edited this code and the parameters")
        expect(cell.outdated).to_contain_text("the book's result, without your edits")
        cell.press("Parameters")
        assert cell.parameters.input_value().endswith("rho = 0.2")
        assert page.evaluate(FIGURES) == moved

    cell.press("Reset")
    page.goto(f"{page.url}?anew")  # a new visit, whose text describes the book's own figures
    assert page.evaluate(FIGURES) == untouched
    expect(cell.code).to_have_value(original)
    cell.press("Undo reset")
    expect(cell.code).to_have_value("print('mine')")


def test_each_reset_takes_only_its_own_edits_and_can_be_undone(visit):
    page = visit(CHAPTER, typeset=False)
    cell, exercise = Cell(page), Cell(page.locator(".exercise"))
    original = exercise.code.input_value()
    cell.add_parameter("unread = 1")
    expect(cell.outdated).to_be_hidden()
    cell.add_parameter("rho = 0.2")
    expect(cell.outdated).to_be_visible()
    mine = cell.parameters.input_value()

    exercise.code.fill("print(1)")
    expect(exercise.values).to_contain_text("Run the edited code to see")
    exercise.press("Reset")
    exercise.press("Reset")  # which must not forget the edit
    expect(exercise.code).to_have_value(original)
    expect(cell.parameters).to_have_value(mine)
    exercise.press("Undo reset")

    cell.press("Reset parameters")
    assert "rho = 0.2" not in cell.parameters.input_value()
    expect(cell.edited).to_be_hidden()
    expect(cell.outdated).to_be_hidden()
    expect(exercise.code).to_have_value("print(1)")
    cell.press("Undo reset of parameters")
    expect(cell.parameters).to_have_value(mine)

    for lines, said in [
        ("rho = [\n  0.3,  # a comment\n]", "rho = [ 0.3, ]"),
        ("rho = 0.5\nrho /= 10", "as you set under Parameters"),
    ]:
        cell.parameters.fill(f"{mine}\n{lines}")
        expect(cell.values).to_contain_text(said)

    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    cell.code.fill("print(2)")
    expect(cell.edited).to_contain_text("cannot keep your edits")
    page.evaluate("() => { Storage.prototype.setItem = () => {}; }")  # the theme's turn, on leaving


def test_on_a_phone_the_parameters_open_at_their_names_and_from_a_note(visit):
    page = visit("notebooks/02_model.html", phone=True, typeset=False)
    cell = Cell(page)
    cell.press("Parameters")
    assert cell.parameters.evaluate("e => e.parentElement.scrollWidth") > 390
    assert cell.parameters.bounding_box()["x"] > 0
    cell.press("Parameters")

    page.locator(".qcd-try").get_by_role("button", name="limit under Parameters").first.click()
    expect(cell.parameters).to_be_in_viewport()
    assert cell.parameters.bounding_box()["x"] > 0
    page.keyboard.type("2.75")
    assert "\nlimit = 2.75 " in cell.parameters.input_value()
    expect(page.locator("#run-it-yourself")).to_contain_text("press Parameters")
    expect(page.locator("#run-it-yourself")).not_to_contain_text("which you can change")
