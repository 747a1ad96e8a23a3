name: Grade

on:
  push:
    paths: ["src/*.rs", "!src/lib.rs"]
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

      # rust-toolchain.toml names the version. Rustup may install it by itself, on first use.
      - name: Install the course's Rust
        run: rustc --version || rustup toolchain install --no-self-update

      - name: Identify the tools
        id: tools
        run: |
          sources=$(git ls-tree HEAD .cargo Cargo.toml grader kit rust-toolchain.toml)
          hash=$({ rustc -vV; echo "$sources"; } | sha256sum)
          echo "key=tools-${hash%% *}" >>"$GITHUB_OUTPUT"
          # Cargo builds again whatever is newer than its build, as all of a fresh checkout is.
          find Cargo.toml grader kit -exec touch --date=2000-01-01 {} +

      - name: Restore the tools
        id: restore
        uses: actions/cache/restore@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
        with:
          key: ${{ steps.tools.outputs.key }}
          path: |
            ~/.cargo/registry/cache
            ~/.cargo/registry/index
            kit/target

      # Listing the checks builds the grader and the kit, and runs no part.
      - name: Build the tools
        if: ${{ steps.restore.outputs.cache-hit != 'true' }}
        run: cargo synclab list-checks >/dev/null

      # Only a finished build is saved, and before any part has run.
      - name: Save the tools
        if: ${{ steps.restore.outputs.cache-hit != 'true' }}
        uses: actions/cache/save@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
        with:
          key: ${{ steps.tools.outputs.key }}
          path: |
            ~/.cargo/registry/cache
            ~/.cargo/registry/index
            kit/target

      # A run that you start by hand grades everything anew.
      - name: Restore the last grades
        if: ${{ github.event_name == 'push' }}
        uses: actions/cache/restore@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
        with:
          key: grades-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: grades-
          path: target/grades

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

      - name: Save the grades
        if: ${{ !cancelled() }}
        uses: actions/cache/save@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
        with:
          key: grades-${{ github.run_id }}-${{ github.run_attempt }}
          path: target/grades

      - name: Write the summary and mark the lines
        if: ${{ !cancelled() }}
        run: cargo synclab github "$RUNNER_TEMP/report/report.json" --summary "$GITHUB_STEP_SUMMARY"

      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        if: ${{ !cancelled() }}
        with:
          name: report
          path: ${{ runner.temp }}/report
