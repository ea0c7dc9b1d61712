# shellcheck shell=bash
# Sourced by the other scripts. It goes to the repository's root, and installs what a build lacks.

given_program=${STICKSLIP:+$(realpath "$STICKSLIP")}
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Installs those of the given Debian packages that are missing.
need_packages() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        [[ $(uname) == Darwin ]] || echo "This is not Debian. If a step fails, install your system's: $*" >&2
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=120 install -qq --no-install-recommends "${missing[@]}" >&2
}

has_recent_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' Cargo.toml)
    found=$(cargo --version 2>/dev/null | sed -n 's/^cargo 1\.\([0-9]*\).*/\1/p')
    ((${found:-0} >= wanted))
}

# Debian's own Rust is too old, so it comes from rustup.
need_rust() {
    has_recent_rust && return
    export PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
    has_recent_rust && return
    echo "Installing Rust with rustup" >&2
    if command -v rustup >/dev/null; then
        rustup toolchain install stable >&2
        export RUSTUP_TOOLCHAIN=stable
    else
        need_packages curl ca-certificates
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
    fi
}

need_packages gcc libc6-dev pkg-config libasound2-dev
# Only the build needs JACK's headers. The two JACKs exclude each other, so the one that is here stays.
if ! pkg-config --exists jack 2>/dev/null; then
    if dpkg -s libjack0 >/dev/null 2>&1; then need_packages libjack-dev; else need_packages libjack-jackd2-dev; fi
fi
need_rust
target=${CARGO_TARGET_DIR:-target}
[[ $target == /* ]] || target=$PWD/$target

# Builds the server for speed, and sets $stickslip to it.
build_release() {
    cargo build --release --locked -p stickslip
    stickslip=$target/release/stickslip
}

# Sets $stickslip to the program that STICKSLIP names, or else builds it.
need_program() {
    # shellcheck disable=SC2034
    if [[ $given_program ]]; then stickslip=$given_program; else build_release; fi
}

# Puts a Python on the path that has the client, and whatever else the arguments have pip install.
need_python() {
    need_packages python3-venv
    [ -x "$target/venv/bin/pip" ] || python3 -m venv "$target/venv"
    export PATH=$target/venv/bin:$PATH PYTHONDONTWRITEBYTECODE=1
    # From a copy, so that the build leaves nothing in the checkout.
    rm -rf "$target/python-client"
    cp -r clients/python "$target/python-client"
    pip install --quiet --disable-pip-version-check "$target/python-client[plot]" "$@"
}

# Unpacks the source of the release that later versions are held to, and sets $release to its folder.
unpack_release() {
    local commit=deb6255
    release=$target/source-$commit
    [[ -f $release/Cargo.toml ]] && return
    mkdir -p "$release"
    git archive "$commit" | tar -x -C "$release"
}

# Builds that release for speed, and sets $released to it.
build_released() {
    unpack_release
    cargo build --release --locked -p stickslip --manifest-path "$release/Cargo.toml" --target-dir "$release/target"
    # shellcheck disable=SC2034
    released=$release/target/release/stickslip
}
