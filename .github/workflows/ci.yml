name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  ci:
    if: ${{ github.event_name != 'schedule' }}
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      # A newer clippy has new lints, so use the version that `rust-version` names.
      - run: rustup toolchain install 1.95 --profile default && rustup default 1.95
      # A course's copy of this repository may pin a newer Rust, and would refuse to grade on this one.
      - run: rm -f grader/rust-toolchain.toml
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
        with:
          workspaces: |
            .
            handout
            handout/kit
      - uses: taiki-e/install-action@ba47c86ac325773530516bb756137ac718732518 # v2.86.5
        with:
          tool: cargo-nextest@0.9.143
          fallback: none
      - run: bash .ci/run

  # What a student runs, on the systems that students have. Both commands fail below full marks.
  student:
    if: ${{ github.event_name != 'schedule' }}
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15, windows-2025, ubuntu-24.04-arm]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: rm -f grader/rust-toolchain.toml # as above
      - uses: taiki-e/install-action@ba47c86ac325773530516bb756137ac718732518 # v2.86.5
        with:
          tool: cargo-nextest@0.9.143
          fallback: none
      - name: Release the handout, and fill it in with the solution
        run: |
          cargo synclab release "$RUNNER_TEMP/student"
          find solution/src -name '*.rs' ! -name lib.rs -exec cp {} "$RUNNER_TEMP/student/src" \;
      - run: rustc --version || rustup toolchain install --no-self-update
        working-directory: ${{ runner.temp }}/student
      - run: cargo grade
        working-directory: ${{ runner.temp }}/student
      - run: cargo nextest run
        working-directory: ${{ runner.temp }}/student
      - name: Wrong designs lose points here too, races on plain memory among them
        run: cargo catalogue grade --listed counter

  # A course pins the Rust that its instructor has, so the newest must work. Beta gives up to six
  # weeks' notice. There are no lints here, since new ones break nobody's grade.
  newest:
    if: ${{ github.event_name == 'schedule' || github.event_name == 'workflow_dispatch' }}
    strategy:
      fail-fast: false
      matrix:
        rust: [stable, beta]
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      RUSTUP_TOOLCHAIN: ${{ matrix.rust }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile default --no-self-update
      - uses: taiki-e/install-action@ba47c86ac325773530516bb756137ac718732518 # v2.86.5
        with:
          tool: cargo-nextest@0.9.143
          fallback: none
      - run: cargo grade solution --official --confine if-possible
      - run: cargo test --workspace
      - run: cargo catalogue grade --listed
      - run: cargo sweep
