#!/usr/bin/env bash
# Gradescope runs this once, as root and with a network, when it builds the image.
# Everything slow happens here: a submission then needs only its own parts compiled.
set -euo pipefail
umask 022

# These can be changed to try the scripts outside a container.
autograder=${AUTOGRADER_DIR:-/autograder}
prefix=${SYNCLAB_PREFIX:-/opt/synclab}
user=${SYNCLAB_USER:-synclab}
rust=@RUST@

install_packages() {
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
}

# Whether the compiler $1 is the course's. No other will do, not even a newer one.
is_pinned() {
    [ "$("$1" --version 2>/dev/null | cut -d ' ' -f 2)" = "$rust" ]
}

command -v cc >/dev/null || install_packages gcc libc6-dev
id "$user" >/dev/null 2>&1 || useradd --system --user-group --shell /usr/sbin/nologin "$user"
mkdir -p "$prefix"/{bin,course}

if ! is_pinned rustc; then
    command -v curl >/dev/null || install_packages ca-certificates curl
    export RUSTUP_HOME=$prefix/rustup CARGO_HOME=$prefix/rustup PATH=$prefix/rustup/bin:$PATH
    # The image may have another Rust, and may name it in RUSTUP_TOOLCHAIN.
    export RUSTUP_TOOLCHAIN=$rust RUSTUP_INIT_SKIP_PATH_CHECK=yes
    curl --proto '=https' --tlsv1.2 --fail --silent --show-error https://sh.rustup.rs |
        sh -s -- -y --no-modify-path --profile minimal --default-toolchain "$rust"
fi
# A toolchain in root's home is closed to the user who grades.
sysroot=$(rustc --print sysroot)
if ! is_pinned "$prefix/rust/bin/rustc"; then
    rm -rf "$prefix/rust"
    mkdir "$prefix/rust"
    if [ "$sysroot" = /usr ] || [ "$sysroot" = /usr/local ]; then
        ln -s "$sysroot"/{bin,lib} "$prefix/rust"
    else
        cp -a "$sysroot"/{bin,lib} "$prefix/rust"
    fi
fi
export CARGO_HOME=$prefix/cargo PATH=$prefix/rust/bin:$PATH
# Either would make this build use another compiler than the one that grades.
unset RUSTC CARGO_BUILD_RUSTC
if ! is_pinned rustc; then
    echo "The course needs Rust $rust, but this is $(rustc --version)." >&2
    exit 1
fi

cp -a "$autograder/source/course/." "$prefix/course"
cd "$prefix/course"
cargo build --locked --manifest-path grader/Cargo.toml --target-dir "$prefix/build"
# Linux lets a user's other processes look into a program only if that user can read its file.
install -m 711 "$prefix/build/debug/synclab" "$prefix/bin"

# Grading nothing builds the kit, and exits with 1: below full marks.
mkdir -p "$prefix/nothing"
"$prefix/bin/synclab" grade "$prefix/nothing" || [ $? = 1 ]

# Cargo takes locks in these, even when it has nothing to build.
chmod -R a+rX "$prefix"/{course,rust}
chown -R "$user" "$prefix/cargo" "$prefix/course/handout/kit/target"
chmod -R o= "$autograder/source"
