# Tests on each system, and builds its downloads there. It publishes nothing.
name: Tests and downloads

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, test: .ci/run, platforms: x86_64-linux source }
          - { runner: ubuntu-24.04-arm, test: cargo test --locked, platforms: aarch64-linux }
    runs-on: ${{ matrix.runner }}
    # The scripts install Debian 12's packages.
    container: rust:1-bookworm
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD" && rustup component add clippy rustfmt
      - run: ${{ matrix.test }}
      - run: .ci/release ${{ matrix.platforms }}
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.runner }}", path: dist }

  others:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: macos-15, platform: aarch64-macos }
          - { runner: windows-2025, platform: x86_64-windows }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 120
    steps:
      - run: git config --global core.autocrlf false && git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - name: Install the GNU tools that the scripts are written for
        if: runner.os == 'macOS'
        run: |
          brew install bash coreutils gawk gcc gnu-sed gnu-tar grep gsl pkgconf
          printf '%s\n' "$(brew --prefix)"/opt/{coreutils,gawk,gnu-sed,gnu-tar,grep}/libexec/gnubin >>"$GITHUB_PATH"
      - run: cargo test --locked
      - run: .ci/release ${{ matrix.platform }}
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.runner }}", path: dist }
