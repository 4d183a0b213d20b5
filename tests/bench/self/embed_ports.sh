#!/bin/sh
# Usage: embed_ports.sh OUTPUT FILE...
# Lists each file as {path, contents}, as deploy/cmake/ports.cmake does.
set -eu
output=$1
shift
for file; do
  printf '{"%s", R"recipe(' "$file"
  cat "$file"
  printf ')recipe"},\n'
done >"$output"
