# Written by `synclab classroom50`, which replaces this file when it is run again.
"""Classroom 50 runs this in a student's checkout, and then reads result.json there.

It builds the grader in synclab.zip, which takes only the part files from the checkout. It exits
with 0 whatever those files do. Any other status means that the autograder itself is at fault.
"""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import datetime, timezone
from pathlib import Path

# The version of Rust that the course is pinned to.
RUST = "@RUST@"
# The job is stopped after 15 minutes. That includes installing Rust and publishing the result.
DEADLINE = time.monotonic() + 13 * 60
# The variables that Rust's tools need. The job's other variables may hold its tokens.
KEPT_PREFIXES = ("PATH", "HOME", "TMPDIR", "CARGO_", "RUSTUP_", "SSL_CERT_")
OUTPUTS = ("result.json", "release-body.md")


def identity():
    """The fields of result.json that say whose result it is."""
    env = os.environ
    return {
        "schema": "classroom50/result/v1",
        "classroom": env["CLASSROOM"],
        "assignment": env["ASSIGNMENT"],
        "submission": env["SUBMISSION_TAG"],
        "commit": env["COMMIT_URL"],
        "release": env["RELEASE_URL"],
        "review": env.get("REVIEW_URL") or env["COMMIT_URL"],
        # Classroom 50 puts its own values in place of these three.
        "owner": env.get("OWNER") or env["USERNAME"],
        "assignment_type": env.get("ASSIGNMENT_TYPE") or "individual",
        "datetime": datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ"),
    }


def has_the_courses_rust(folder, env):
    """Whether `rustc` is exactly the course's, when it is run in `folder` with `env`."""
    if not shutil.which("rustc"):
        return False
    answer = subprocess.run(["rustc", "--version"], cwd=folder, env=env, capture_output=True)
    return answer.stdout.split()[1:2] == [RUST.encode()]


def grade(checkout, work):
    """Grades `checkout`, and leaves scores.json and release-body.md in `work`."""
    course, build, nothing = work / "course", work / "build", work / "nothing"
    with zipfile.ZipFile(Path(__file__).with_name("synclab.zip")) as package:
        package.extractall(course)
    nothing.mkdir()
    env = {
        name: value
        for name, value in os.environ.items()
        if name.startswith(KEPT_PREFIXES) or name.lower().endswith("_proxy")
    }
    env["RUSTUP_TOOLCHAIN"] = RUST

    # Nothing runs in the checkout, where cargo and rustup would obey the student's settings.
    def run(*command, statuses=(0,)):
        # What matters is on standard error. It joins our own output, so that the order holds.
        streams = {"stdout": subprocess.DEVNULL, "stderr": sys.stdout}
        status = subprocess.call(command, cwd=course, env=env, **streams)
        if status not in statuses:
            sys.exit(f"`{Path(command[0]).name} {command[1]}` failed with status {status}.")

    if not has_the_courses_rust(course, env) and shutil.which("rustup"):
        run("rustup", "toolchain", "install", RUST, "--profile=minimal", "--no-self-update")
    if not has_the_courses_rust(course, env) or not shutil.which("cargo"):
        sys.exit(f"There is no Rust {RUST}. Set `rust` to that in the assignment's runtime.")
    synclab = build / "debug" / "synclab"
    run("cargo", "build", "--locked", "--manifest-path=grader/Cargo.toml", "--target-dir", build)
    # Grading nothing builds the kit, while the network is open. 1 means below full marks.
    run(synclab, "grade", nothing, statuses=(0, 1))

    seconds = int(DEADLINE - time.monotonic())
    if seconds < 60:
        sys.exit("Building the grader left no time to grade. Choose a faster runner.")
    files = ("--rubric=grader/rubric.toml", "--results", work / "scores.json", "--scratch", work)
    one_part = (synclab, "grade", checkout, "--confine=if-possible")
    settings = ("--platform=classroom50", f"--seconds={seconds}")
    run(synclab, "autograde", *settings, *files, "--", *one_part)


def remove(path):
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def main():
    checkout = Path.cwd()
    # A student may have committed something under these names.
    for name in OUTPUTS:
        remove(checkout / name)
    try:
        result = identity()
    except KeyError as name:
        sys.exit(f"The variable {name} is not set. Classroom 50 sets it.")

    with tempfile.TemporaryDirectory(prefix="synclab-") as work:
        work = Path(work)
        # The log may quote the student's text, which the runner must not take for commands.
        token = secrets.token_hex(16)
        print(f"::stop-commands::{token}", flush=True)
        try:
            grade(checkout, work)
        finally:
            print(f"\n::{token}::", flush=True)
        result.update(json.loads((work / "scores.json").read_bytes()))
        shutil.copy(work / "release-body.md", checkout)
    (checkout / "result.json").write_text(json.dumps(result, indent=2) + "\n")
    print(f"Score: {result['score']}/{result['max-score']}")


if __name__ == "__main__":
    main()
