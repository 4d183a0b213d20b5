# shellcheck shell=bash
# The Debian 12 packages that Cabin needs, for the scripts beside this file.

# shellcheck disable=SC2034  # Read by the scripts that source this file.
build_packages=(
  g++ cmake ninja-build pkg-config ccache mold
  libgrpc++-dev libgrpc-dev protobuf-compiler protobuf-compiler-grpc
  libprotobuf-dev libabsl-dev libc-ares-dev libre2-dev libssl-dev zlib1g-dev
  libuv1-dev libsqlite3-dev android-libboringssl-dev
  libcurl4-openssl-dev libarchive-dev libmicrohttpd-dev ca-certificates
  libtomlplusplus-dev libcli11-dev nlohmann-json3-dev
  libgtest-dev libgmock-dev
)

# shellcheck disable=SC2034
check_packages=(
  googletest clang clangd clang-format clang-tidy libclang-rt-dev llvm lld
  gcc-12-locales lldb valgrind sccache distcc git gdb zsh fish groff-base bubblewrap util-linux systemd
  clang-19 clang-format-19 clang-tidy-19 shellcheck python3 mypy flake8
  nginx-light openssl curl python3-prometheus-client chromium libxml2-utils
  dpkg-dev file libspdlog-dev libfmt-dev libstb-dev uthash-dev
)
# Debian's npm conflicts with the other distributions of Node that bring one.
command -v npm >/dev/null || check_packages+=(npm)

# shellcheck disable=SC2034
sanitizer_packages=(clang-19 libclang-rt-19-dev llvm-19)

is_debian_12() {
  grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

# Installs whichever of the named packages are missing. On another system it
# names them and goes on, since they may be there under other names.
install_packages() {
  if ! is_debian_12; then
    echo "This is not Debian 12. Install your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Run this as root, or install these first: ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing: ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# The tests of the API drive it through the example client.
install_test_client() {
  npm ci --prefix docs/examples/editor-client --ignore-scripts --no-audit --no-fund
}
