#!/bin/sh
# Checks that programs written against each release in `commits` keep working, in Rust and in C.
# The releases' sources come from git.
set -eu
cd "$(dirname "$0")/../.."

# It must be able to read the rustdoc JSON of the Rust in use.
SEMVER_CHECKS=0.51.0
root=$PWD
cache=${XDG_CACHE_HOME:-$HOME/.cache}/orthant
work=$root/target/releases
unset CARGO_TARGET_DIR CARGO_BUILD_TARGET_DIR

fail() { echo "release: $*" >&2; exit 1; }

install_semver_checks() {
    tool=$cache/tools/bin/cargo-semver-checks
    [ "$("$tool" --version 2>/dev/null)" != "cargo-semver-checks $SEMVER_CHECKS" ] || return 0
    echo "installing cargo-semver-checks $SEMVER_CHECKS in $cache/tools"
    # Optimising it would take far longer than it runs.
    cargo install --quiet --locked --debug --root "$cache/tools" "cargo-semver-checks@$SEMVER_CHECKS" \
        --config profile.dev.debug=false --config profile.dev.debug-assertions=false \
        --config 'profile.dev.package."*".opt-level=0' \
        --config 'profile.dev.package."*".debug-assertions=false'
}

# describe CRATE FILE: writes the interface of a crate of the current folder. The tool could do this
# itself, but would build every dependency again for each side. Without its features, a crate shows
# an item that has moved behind one as missing.
describe() {
    name=$(echo "$1" | tr - _)
    rm -rf "target/doc/$name"
    RUSTDOC=$root/tests/release/rustdoc-json \
        cargo rustdoc --quiet --locked -p "$1" --lib --no-default-features
    mkdir -p "$(dirname "$2")"
    mv "target/doc/$name.json" "$2"
}

# features CRATE OPTION...: the features that the options turn on.
features() { cargo tree --quiet --locked --edges normal --depth 0 --format '{f}' -p "$@"; }

check_crate() {
    released=$cache/releases/$commit/rust-$(rustc --version | cut -d' ' -f2)/$1.json
    [ -f "$released" ] || (cd "$source" && describe "$1" "$released")
    describe "$1" "$work/$1.json"
    echo "$1:"
    "$tool" semver-checks --release-type minor \
        --baseline-rustdoc "$released" --current-rustdoc "$work/$1.json"
    features "$1" --features "$(cd "$source" && features "$1" --all-features)" >/dev/null
    for feature in $(cd "$source" && features "$1" | tr , ' '); do
        features "$1" | grep -qw "$feature" || fail "$feature is no longer a default feature of $1"
    done
}

# run_c FOLDER_OF_HEADER FILE PRECISION: builds a program, and runs it with today's library.
run_c() {
    program=$work/$(basename "$2" .c).$3
    cc -std=c11 -Wall -Wextra -Werror -Wno-unused-function "-D$3" "-I$1" "-I$programs" \
        "$2" "$programs/board_host.c" -L"$library" -lorthant_c -Wl,-rpath,"$library" -lm -o "$program"
    printf '%s in %s: ' "$(basename "$2")" "$3"
    "$program" || fail "$2 fails in $3, with the header in $1"
}

check_c_library() {
    programs=$source/tests/firmware/c
    header=$source/core/capi/include
    # These are the release's own tests, less two claims that it made only for its own library: its
    # version, and that the size macros equal `orthant_size`. buffers.c has what it promised for later.
    sed -i.whole -e '/^ *size_macros_match_the_query();/d' \
        -e 's/strcmp(orthant_version(), ORTHANT_VERSION) == 0/*orthant_version()/' "$programs/answers.c"
    for precision in FLOAT DOUBLE; do
        for file in "$programs/answers.c" "$programs/bad_input.c" tests/release/buffers.c; do
            run_c "$root/core/capi/include" "$file" $precision
            run_c "$header" "$file" $precision
        done
    done
    nm --undefined-only "$work"/*.FLOAT "$work"/*.DOUBLE >"$work/called"
    # shellcheck disable=SC2013 # one word a function
    for function in $(grep -v '^ *[/*#]' "$header/orthant.h" | grep -o 'orthant_[a-z0-9_]*(' | tr -d '('); do
        grep -qw "$function" "$work/called" || fail "no program calls $function"
    done
}

commits=$(cat tests/release/commits)
for commit in $commits; do
    git cat-file -e "$commit" 2>/dev/null && continue
    [ -z "${CI-}" ] || fail "the git history lacks $commit; CI needs a full clone"
    echo "skipped: the releases are checked only in a clone with the whole git history"
    exit 0
done

install_semver_checks
cargo build --quiet --locked -p orthant-capi --profile unoptimised
library=$root/target/unoptimised
for commit in $commits; do
    source=$work/source
    rm -rf "$work"
    mkdir -p "$source"
    git archive "$commit" | tar -x -C "$source"
    check_c_library
    check_crate orthant-core
    check_crate orthant
    echo "release: $commit is kept"
done
