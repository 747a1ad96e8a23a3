name: Grade

on:
  push:
  workflow_dispatch:
    inputs:
      part:
        description: Grade only this part
        required: false

permissions:
  contents: read

concurrency:
  group: grade-${{ github.ref }}
  cancel-in-progress: true

jobs:
  grade:
    name: Grade
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false

      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
        with:
          workspaces: |
            .
            grader
          cache-on-failure: true

      # This step fails until you have full marks. The job's summary says what is missing.
      - name: Grade
        env:
          PART: ${{ inputs.part }}
        run: |
          # The log quotes what the parts print, which the runner must not take for commands.
          token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
          echo "::stop-commands::$token"
          trap 'printf "\n::%s::\n" "$token"' EXIT
          unset GITHUB_ENV GITHUB_OUTPUT GITHUB_PATH GITHUB_STATE GITHUB_STEP_SUMMARY
          cargo grade ${PART:+"--part=$PART"} \
            --json "$RUNNER_TEMP/report/report.json" --html "$RUNNER_TEMP/report/report.html" 2>&1

      - name: Write the summary and mark the lines
        if: ${{ !cancelled() }}
        run: cargo synclab github "$RUNNER_TEMP/report/report.json" --summary "$GITHUB_STEP_SUMMARY"

      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: ${{ !cancelled() }}
        with:
          name: report
          path: ${{ runner.temp }}/report
