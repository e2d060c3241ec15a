"""A built site, and a browser that opens it from disk or a server and may ask for nothing else."""

import os
import re
import threading
from collections import defaultdict
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright

from qcd.companion.book import Book
from qcd.companion.publishing.pdf.chromium import find_chromium
from qcd.companion.publishing.site import build_site

PHONE = {"width": 390, "height": 844}
DESKTOP = {"width": 1400, "height": 900}
TYPESET = "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "pages" in getattr(item, "fixturenames", ()):  # so that one worker parses them, once
            item.add_marker(pytest.mark.xdist_group("pages"))


def missing(message):
    """Skip a test for the lack of a tool, except in CI."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(message, pytrace=False)
    pytest.skip(message)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder in QCD_SITE, or else a site built now from the chapters' saved outputs."""
    if folder := os.environ.get("QCD_SITE"):
        return Path(folder).resolve()
    return build_site(Book.find(), tmp_path_factory.mktemp("site"), profile=None).parent


@pytest.fixture(scope="session")
def server(site):
    """The address at which the site is served."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture(scope="session")
def pages(site):
    """The parsed HTML of every page, by its path."""
    paths = [path for path in site.rglob("*.html") if "_static" not in path.parts]
    return {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in paths}


@pytest.fixture
def runtime(site):
    if not (site / "python").is_dir():
        missing("the site was built without Python, which could not be fetched")


@pytest.fixture(scope="session")
def browser():
    executable = find_chromium()
    if not executable:
        missing("the browser tests need Chromium: install it, or set QCD_BROWSER to its path")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def idle_tabs():
    """Tabs to use again, by their options. A new tab costs more than loading a chapter does."""
    return defaultdict(list)


class Visit:
    """One use of a tab, and what has gone wrong in it so far."""

    def __init__(self, page, home):
        self.page, self.home = page, home
        self.errors, self.outside_requests = [], []
        page.route(re.compile(f"^(?!file:|{re.escape(home)}/)"), self._refuse)
        page.on("pageerror", self._note_error)
        page.on("console", self._note_message)

    def end(self):
        """Leave the tab as a new reader would find it."""
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.remove_listener("pageerror", self._note_error)
        self.page.remove_listener("console", self._note_message)
        self.page.mouse.move(0, 0)
        self.page.goto(
            f"{self.home}/_static/favicon.svg"
        )  # it has the site's storage, and no script
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")

    def _refuse(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()

    def _note_error(self, error):
        self.errors.append(str(error))

    def _note_message(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} ({message.location['url']})")


@pytest.fixture
def visit(browser, site, idle_tabs, request):
    """Open a path of the site. The test fails on any console error or outside request.

    Typesetting takes most of a chapter's loading time, so a test may turn it off. The page comes
    from disk, unless it is `served`. Its tab outlives the test, so add no listener or init script.
    Without a path the tab is blank, as suits an address that redirects.
    """
    visits = []

    def open_page(
        path=None, *, phone=False, typeset=True, served=False, color_scheme="light", **options
    ):
        options = {"java_script_enabled": True, "has_touch": False} | options
        idle = idle_tabs[repr(options)]
        page = idle.pop() if idle else browser.new_page(**options)
        home = request.getfixturevalue("server") if served else site.as_uri()
        visits.append((Visit(page, home), idle))
        page.set_default_navigation_timeout(120_000)  # ms: a busy machine typesets slowly
        page.set_viewport_size(PHONE if phone else DESKTOP)
        page.emulate_media(media="null", color_scheme=color_scheme)
        if not typeset:
            page.route("**/tex-chtml-full.js", lambda route: route.fulfill(body="MathJax = null"))
        page.goto(f"{home}/{path}" if path else "about:blank")
        if path and options["java_script_enabled"]:
            page.evaluate(TYPESET)
        return page

    yield open_page
    for each, idle in visits:
        each.end()
        idle.append(each.page)
    assert [url for each, _ in visits for url in each.outside_requests] == []
    assert [error for each, _ in visits for error in each.errors] == []
