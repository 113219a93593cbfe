# shellcheck shell=bash
# The Debian 12 packages that Weft needs, and a function that installs the missing ones.
# shellcheck disable=SC2034  # the lists are for the scripts that source this file

build_packages=(gcc libc6-dev meson ninja-build pkgconf python3 libck-dev libhwloc-dev libyaml-dev libjansson-dev
    libbz2-dev libelf-dev libfdt-dev libzstd-dev gcc-riscv64-unknown-elf)
check_packages=(libcriterion-dev clang clang-format clang-tidy libclang-rt-14-dev shellcheck flake8 mypy spin rumur
    g++-riscv64-linux-gnu qemu-user bzip2 zstd opensbi device-tree-compiler
    libopenmpi-dev openmpi-bin picolibc-riscv64-unknown-elf qemu-system-misc gdb-multiarch chromium gtkwave
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross)

install_missing() {
    local package missing=() root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. Weft needs the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "That needs root. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        root=(sudo)
    fi
    "${root[@]}" apt-get update -qq >&2
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
