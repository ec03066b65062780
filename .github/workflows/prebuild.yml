# Tests on each system with its own compiler, and packs the prebuilds into one tarball.
name: Test and prebuild

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

# PowerShell, the default on Windows, would swallow the `--` of `npm run`.
defaults:
  run:
    shell: bash

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm run lint

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2022, macos-15-intel, macos-15]
        node: [20, 22]
        include:
          # Linux prebuilds come from zig, because the runner's own compiler would need its glibc.
          - { os: ubuntu-24.04, targets: linux-x64 linux-x64-musl }
          - { os: ubuntu-24.04-arm, targets: linux-arm64 linux-arm64-musl }
          # `host` is built by prebuildify, with the runner's own compiler.
          - { os: windows-2022, targets: host }
          - { os: macos-15-intel, targets: host }
          - { os: macos-15, targets: host }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - if: runner.os == 'Linux'
        uses: mlugg/setup-zig@v2
        with:
          version: 0.11.0
      - run: npm test
      - run: npm run soak -- 30
      - run: npm run package -- ${{ matrix.targets }}
      - run: node test/conformance/standalone.mjs
        env:
          PREBUILDS_ONLY: "1"
      # One binary serves every Node. The one that is shipped has run on the oldest.
      - if: matrix.node == 20
        uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.os }}
          path: prebuilds

  pack:
    needs: [lint, native]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuilds-*
          path: prebuilds
          merge-multiple: true
      - run: npm run package -- none
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: dwcas-*.tgz
