name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  # The whole suite drives X11, terminals and strace, with Debian's packages.
  suite:
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95.0-bookworm
      options: --init --cap-add SYS_PTRACE
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          # scripts/check-released reads the released commit.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  emulated:
    strategy:
      fail-fast: false
      matrix:
        target: [x86_64-pc-windows-gnu, aarch64-unknown-linux-gnu]
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95.0-bookworm
      options: --init
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - run: scripts/cross ${{ matrix.target }}

  # On each system, what is tested is the executable that goes into its archive.
  system:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo build --release --locked
      - run: scripts/check-executable target/release/crsn
      - run: scripts/archive target/release/crsn
      - uses: actions/upload-artifact@v4
        with:
          name: crsn-${{ runner.os }}
          path: target/archives/
          if-no-files-found: error

  site:
    needs: system
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v5
        with:
          name: crsn-Linux
      - run: mkdir bin && tar -xzf crsn-*.tar.gz -C bin --strip-components=1
      - run: CRSN=bin/crsn scripts/build-site
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: target/site/
          if-no-files-found: error
