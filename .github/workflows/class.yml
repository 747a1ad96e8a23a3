# Grades a class on several runners. Start it by hand; docs/platforms.md says how.
# The results are students' records, so this repository must be private.
#
# After a failure, choose "Re-run failed jobs". "Re-run all jobs" discards what was graded.
name: Grade the class

on:
  workflow_dispatch:
    inputs:
      submissions:
        description: The export's name in the release, or else its path on this branch
        default: submissions
        required: true
      release:
        description: The tag of a release of this repository that the export is attached to
        required: false

permissions:
  contents: read

concurrency:
  group: class-${{ github.ref }}

defaults:
  run:
    shell: bash

jobs:
  shard:
    name: Shard ${{ matrix.shard }}
    runs-on: ubuntu-24.04
    timeout-minutes: 300
    permissions:
      actions: read # to download what an earlier attempt graded
      contents: read
    strategy:
      fail-fast: false
      matrix:
        # For more runners, count further.
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Install the course's Rust
        run: |
          # Rustup obeys the file only in the folder where cargo is run, or in one above it.
          cp grader/rust-toolchain.toml . ||
            echo "::warning::grader/rust-toolchain.toml is not committed, so this uses the runner's Rust."
          rustc --version || rustup toolchain install --no-self-update
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
        with:
          workspaces: |
            .
            handout
      # GitHub refuses a pushed file of over 100 MB, but a release can hold one.
      - name: Download the export
        if: ${{ inputs.release != '' }}
        env:
          GH_TOKEN: ${{ github.token }}
          NAME: ${{ inputs.submissions }}
          TAG: ${{ inputs.release }}
        run: gh release download --pattern "$NAME" --dir "$RUNNER_TEMP/export" -- "$TAG"
      - name: Take up an earlier attempt
        if: ${{ github.run_attempt > 1 }}
        env:
          GH_TOKEN: ${{ github.token }}
          NAME: shard-${{ matrix.shard }}
        run: |
          gh run download "$GITHUB_RUN_ID" --name "$NAME" --dir "$RUNNER_TEMP/shard" ||
            echo "::notice::No earlier attempt's grades were found, so this shard starts afresh."
      - name: Grade
        env:
          SUBMISSIONS: ${{ inputs.submissions }}
          TAG: ${{ inputs.release }}
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: |
          # The log quotes students' file names, which the runner must not take for commands.
          token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
          echo "::stop-commands::$token"
          trap 'printf "\n::%s::\n" "$token"' EXIT
          [ -z "$TAG" ] || SUBMISSIONS=$RUNNER_TEMP/export/$SUBMISSIONS
          cargo synclab class --shard "$SHARD" --out "$RUNNER_TEMP/shard" -- "$SUBMISSIONS" 2>&1
      # A shard that failed or was cancelled still has the grades that it gave.
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: ${{ always() }}
        with:
          name: shard-${{ matrix.shard }}
          path: ${{ runner.temp }}/shard
          overwrite: true
          # A run can be re-run for 30 days, and the merge then needs every shard.
          retention-days: 30

  merge:
    name: Merge
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      actions: read # to download the shards
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Install the course's Rust
        run: |
          # Rustup obeys the file only in the folder where cargo is run, or in one above it.
          cp grader/rust-toolchain.toml . ||
            echo "::warning::grader/rust-toolchain.toml is not committed, so this uses the runner's Rust."
          rustc --version || rustup toolchain install --no-self-update
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
      - name: Download the shards
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh run download "$GITHUB_RUN_ID" --pattern 'shard-*' --dir "$RUNNER_TEMP/shards"
      - name: Merge
        run: |
          token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
          echo "::stop-commands::$token"
          trap 'printf "\n::%s::\n" "$token"' EXIT
          cargo synclab merge "$RUNNER_TEMP"/shards/* --out "$RUNNER_TEMP/grades" 2>&1
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: ${{ !cancelled() }}
        with:
          name: grades
          path: ${{ runner.temp }}/grades
          overwrite: true
