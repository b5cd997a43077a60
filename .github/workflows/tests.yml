name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install -e ".[dev]"
      - name: Lint, and check types and layers
        if: runner.os == 'Linux'
        run: |
          ruff check .
          ruff format --check .
          mypy
          lint-imports
          bash .ci/javascript
      - name: Install OSRM
        if: runner.os == 'Linux'
        run: bash .ci/osrm
      - name: Let Chromium use its sandbox, which Ubuntu forbids by default
        if: runner.os == 'Linux'
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - name: Compile the search
        run: python -m hedgeroute.search.warmup
      - run: python -m pytest --everything -m "not published"
        if: runner.os == 'Linux'
      - run: python -m pytest
        if: runner.os != 'Linux'
