#!/usr/bin/env bash
# Times `reedbed prove` on the cores of tests/data/proofs, and SymbiYosys on the first of them.
# Usage: proof_times.sh REEDBED
set -euo pipefail

reedbed=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cp "$(dirname "$0")"/../tests/data/proofs/* "$scratch"
cd "$scratch"
TIMEFORMAT='%R s'

for bits in 64 256; do
    "$reedbed" manifest secded.sv --top secded_decoder --encoder secded.sv --encoder-top secded_encoder \
        -G K=$bits --out secded.toml --force
    time "$reedbed" prove --core secded.toml
done
time "$reedbed" prove --core bch.toml
time timeout 600 yowasp-sby --yosys reedbed-yosys --smtbmc yowasp-yosys-smtbmc secded.sby | tail -1 ||
    echo "SymbiYosys gave no proof in 10 minutes"
