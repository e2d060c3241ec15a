name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian, for its Chromium
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'  # the container's user is not the owner
      - run: bash .ci/run
      - if: github.event_name == 'push'
        run: make pdf
      # A build goes on without the Python that runs in the page, but the published site must not.
      - if: github.event_name == 'push'
        run: test -s _build/html/python/index.json
      - if: github.event_name == 'push'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  newest-python:
    runs-on: ubuntu-latest
    container: python:3.14-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'
      - run: make check

  # The steps of `make check`, without make. Nobody has run them on these systems yet, so they do
  # not hold up the site. Add this job to `needs` below once it has passed.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --quiet --requirement requirements.lock --editable .
      - run: ruff check .
      - run: ruff format --check .
      - run: mypy
      - run: >-
          pytest -q -n auto --maxprocesses 4 -m "not slow"
          --ignore tests/companion --ignore qcd/companion --ignore tests/site

  # Needs Settings > Pages > Source set to "GitHub Actions".
  publish:
    if: github.event_name == 'push'
    needs: [test, newest-python]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
