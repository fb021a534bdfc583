name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/install has cargo fetch from this checkout, which needs its whole history.
          fetch-depth: 0
      # The judge of the Python grammar. This Ubuntu has no package of it.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The corpus is the standard library as Debian ships it. Python's own tests hold files that
      # are wrong on purpose, in ways that the example grammar does not check.
      - name: Leave out Python's own tests
        run: |
          library=$(python3.11 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
          sudo find "$library" -type d \( -name test -o -name tests -o -name idle_test \) -prune -exec rm -r {} +
      - name: Install the judge of the Lua grammar
        run: sudo apt-get update && sudo apt-get install -y lua5.4
      # The expected compile errors in tests/ui are in this compiler's words.
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy --component rustfmt
          rustup default 1.95
      # The JSON and TOML suites are not in the repository, so it skips their tests and says so.
      - run: bash .ci/run
