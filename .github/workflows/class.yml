# Grades a class on several runners. Start it by hand, on a branch that holds the submissions.
# The results are students' records, so this repository must be private.
name: Grade the class

on:
  workflow_dispatch:
    inputs:
      submissions:
        description: The folder or zip of submissions, in this repository
        default: submissions
        required: true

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
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
        with:
          workspaces: |
            .
            handout
      - name: Take up an earlier attempt
        if: ${{ github.run_attempt > 1 }}
        env:
          GH_TOKEN: ${{ github.token }}
          NAME: shard-${{ matrix.shard }}
        run: gh run download "$GITHUB_RUN_ID" --name "$NAME" --dir "$RUNNER_TEMP/shard" || true
      - name: Grade
        env:
          SUBMISSIONS: ${{ inputs.submissions }}
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: |
          # The log quotes students' file names, which the runner must not take for commands.
          token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
          echo "::stop-commands::$token"
          trap 'printf "\n::%s::\n" "$token"' EXIT
          cargo synclab class --shard "$SHARD" --out "$RUNNER_TEMP/shard" -- "$SUBMISSIONS" 2>&1
      # A shard that failed or was cancelled still has the grades that it gave.
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: ${{ always() }}
        with:
          name: shard-${{ matrix.shard }}
          path: ${{ runner.temp }}/shard
          overwrite: true
          retention-days: 7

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
