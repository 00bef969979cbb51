name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # The public data sets that some tests compare with R are not in the repository.
  TRANSECTA_REFERENCE: none

jobs:
  linux:
    name: ${{ matrix.command }} on Debian ${{ matrix.debian }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: debian:${{ matrix.debian }}
      options: --init --shm-size 1g
    strategy:
      fail-fast: false
      matrix:
        include:
          - {debian: 13, command: .ci/run}
          - {debian: 13, command: make portability}
          - {debian: 12, command: make floors}  # Its Python, 3.11, is the oldest that Transecta supports.
    steps:
      - uses: actions/checkout@v5
      - run: sh scripts/system-packages.sh python
      - run: ${{ matrix.command }}

  demo:
    name: The demo on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint constraints.txt .
      - run: transecta demo
        working-directory: ${{ runner.temp }}
