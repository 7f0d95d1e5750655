#!/usr/bin/env bash
# Installs the C library that cargo has built, with its header, its SystemVerilog package and a file
# for pkg-config. Arguments: the library, and the prefix. DESTDIR is honoured.
set -euo pipefail

root=$(dirname "$0")/..
prefix=$(realpath --canonicalize-missing --no-symlinks -- "${2/#\~\//$HOME/}")
staged=${DESTDIR:-}$prefix
version=$(sed -n 's/^version = "\(.*\)"$/\1/p' "$root/Cargo.toml")

install -D -m 755 -- "$1" "$staged/lib/libreedbed.so"
install -D -m 644 "$root/c/include/reedbed.h" "$staged/include/reedbed.h"
install -D -m 644 "$root/c/reedbed_pkg.sv" "$staged/share/reedbed/reedbed_pkg.sv"
mkdir -p "$staged/lib/pkgconfig"
# With the rpath, a program finds the library under any prefix.
cat >"$staged/lib/pkgconfig/reedbed.pc" <<END
prefix=$(printf %s "$prefix" | sed 's/[][:space:]\\"#'\''[]/\\&/g')
svpackage=\${prefix}/share/reedbed/reedbed_pkg.sv

Name: reedbed
Description: Codes, channels and bit-exact models of decoders
Version: $version
Cflags: -I\${prefix}/include
Libs: -L\${prefix}/lib -Wl,-rpath,\${prefix}/lib -lreedbed
END
echo "Installed. If pkg-config does not find reedbed, add $prefix/lib/pkgconfig to PKG_CONFIG_PATH."
