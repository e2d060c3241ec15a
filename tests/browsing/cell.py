"""A runnable cell, as a reader uses it."""

from playwright.sync_api import expect

PATIENCE = 180_000  # milliseconds, for Python to start on a busy machine


class Cell:
    """The first runnable cell of a page, or of a part of one."""

    def __init__(self, place):
        self.root = place.locator(".qcd-runnable").first
        self.code = self.root.get_by_role("textbox", name="Python code")
        self.parameters = self.root.get_by_role("textbox", name="Parameters")
        self.output, self.status = self.root.get_by_role("log"), self.root.get_by_role("status")
        self.values, self.edited, self.outdated = (
            self.root.locator(f".qcd-run-{part}") for part in ("values", "edited", "outdated")
        )

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def add_parameter(self, line):
        if not self.parameters.is_visible():
            self.press("Parameters")
        self.parameters.fill(f"{self.parameters.input_value()}\n{line}")

    def result(self):
        expect(self.button("Stop")).to_be_disabled(timeout=PATIENCE)
        return self.output.text_content().strip()

    def run(self, code):
        self.code.fill(code)
        self.code.press("Shift+Enter")
        return self.result()
