# Needs Python 3.11 or later. The first target to run sets up the locked environment in .venv.
PYTHON ?= python3
PROFILE ?= default
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4
LIBRARY := --ignore tests/companion --ignore qcd/companion --ignore tests/site

# The tests start Python hundreds of times, so let it keep its bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book pdf lint check test site-to-test bench refresh lock

# Run every chapter, and build the website into _build/html.
book: .venv/installed
	$(BIN)/qcd build --profile $(PROFILE)

# The same, and the whole book as _build/html/multichart-qcd.pdf. Needs Chromium or Chrome.
pdf: .venv/installed
	$(BIN)/qcd build --profile $(PROFILE) --pdf

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Lint, types and the library's own tests: what to run while you work.
check: lint
	$(PYTEST) $(LIBRARY) -m "not slow"

# Lint and the build use one core each, so they run side by side. The tests of a file stay with one
# worker, which then makes the file's fixtures once.
test: .venv/installed
	$(MAKE) --no-print-directory --jobs 2 lint site-to-test
	$(PYTEST) --nbval --dist loadscope notebooks tests qcd --ignore tests/site
	QCD_SITE=_build/test/html $(PYTEST) --dist loadgroup tests/site

# nbval reruns every chapter against its saved outputs, so the site is built from those.
site-to-test: .venv/installed
	$(BIN)/qcd build --no-run --out _build/test

bench: .venv/installed
	$(INSTALL) --constraint requirements.lock --group bench
	$(INSTALL) --constraint requirements.lock focus-cpt || echo "Timing changepoint-online in place of focus-cpt"
	$(BIN)/python -m benchmarks

# Rerun the chapters in place, after a change that moves their outputs.
refresh: .venv/installed
	$(BIN)/qcd refresh

# After a change to the dependencies in pyproject.toml.
lock: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		pyproject.toml --no-header --no-annotate --output-file requirements.lock

.venv/installed: requirements.lock pyproject.toml qcd/__init__.py | $(BIN)/uv
	@echo "Installing the locked packages into .venv"
	$(INSTALL) --requirement requirements.lock --editable .
	touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $$(grep '^uv==' requirements.lock)
