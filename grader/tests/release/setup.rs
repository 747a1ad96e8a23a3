//! Which Rust Gradescope's `setup.sh` leaves for grading. Rust and its installer are mocks.

use crate::support::{Workdir, run, unzip};
use rstest::rstest;

/// Writes a toolchain in the folder `version`. Its cargo builds a grader that does nothing.
fn mock_toolchain(dir: &Workdir, version: &str) {
    let root = dir.path(version);
    dir.write(&format!("{version}/lib/std"), "");
    dir.write_script(
        &format!("{version}/bin/rustc"),
        &format!("[ $1 = --version ] && echo rustc {version} || echo '{}'", root.display()),
    );
    dir.write_script(
        &format!("{version}/bin/cargo"),
        r#"mkdir -p "$6/debug" "$CARGO_HOME" handout/kit/target && echo 'exit 1' >"$6/debug/synclab""#,
    );
}

#[rstest]
#[case::older("1.98.0")]
#[case::the_same("1.99.1")]
#[case::newer("1.100.0")]
fn it_is_the_courses_whatever_the_image_has(#[case] in_the_image: &str) {
    let dir = Workdir::with_course();
    dir.synclab(&["gradescope", "a.zip", "--rust", "1.99.1"]).succeeded();
    dir.fill("source", &unzip(&dir.path("a.zip")));
    mock_toolchain(&dir, in_the_image);
    mock_toolchain(&dir, "1.99.1");
    // The version is the installer's last argument.
    dir.write("installer", r#"for rust; do :; done; cp -a "$AUTOGRADER_DIR/$rust" "$CARGO_HOME""#);
    dir.write_script(&format!("{in_the_image}/bin/curl"), r#"cat "$AUTOGRADER_DIR/installer""#);
    dir.write_script(&format!("{in_the_image}/bin/cc"), "");

    let setup = format!(
        r#"export AUTOGRADER_DIR=$PWD SYNCLAB_PREFIX=$PWD/prefix SYNCLAB_USER=$(id -un)
        PATH=$PWD/{in_the_image}/bin:/usr/bin:/bin bash source/setup.sh
        prefix/rust/bin/rustc --version"#
    );
    let left = run(dir.command("bash").args(["-ec", &setup])).succeeded();
    assert_eq!(left.stdout, "rustc 1.99.1\n");
    assert_eq!(dir.path("prefix/rustup").exists(), in_the_image != "1.99.1");
}
