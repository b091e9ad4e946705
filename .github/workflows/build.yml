name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-latest, command: installer\test.cmd }
          - { system: macos-latest, command: sh installer/test.sh }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: ${{ matrix.command }}

  linux:
    runs-on: ubuntu-latest
    container: debian:12 # the oldest system that the packages are for
    timeout-minutes: 45
    steps:
      - run: apt-get update && apt-get install -y git
      - uses: actions/checkout@v7
      - run: bash .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: linux
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/SHA256SUMS

  windows-installer:
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: installer\build.cmd
      - name: Install, self-test, upgrade and uninstall
        run: installer\prove-windows.ps1
      - uses: actions/upload-artifact@v7
        with:
          name: windows
          path: |
            dist/*.exe
            dist/SHA256SUMS
