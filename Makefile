# Each target installs the tools that it lacks; scripts/setup.sh says how and where.

BOARD   ?= ulx3s
DECODER ?= --code 7,2
PREFIX  ?= $(HOME)/.local
LIBERTY ?= /usr/share/qflow/tech/osu018/osu018_stdcells.lib

export REEDBED_TOOLS ?= $(HOME)/.local/share/reedbed
export PATH := $(REEDBED_TOOLS)/bin:$(PATH)

SETUP   := scripts/setup.sh
REEDBED := target/release/reedbed
# Everything but `make sim` has one profile, so that nothing is compiled twice.
CARGO_FLAGS := --release --locked
TEST_TOOLS  := verilator icarus ghdl yosys sby nextpnr z3 fusesoc cocotb python ruff pkg-config
# The oldest and the newest Verilator, on which the verdicts must be the same.
VERILATORS  ?= verilator-5.006 verilator-5.052
# The Python package is put together here, from the same build as everything else.
PYTHON := PYTHONPATH=$(CURDIR)/build/python PYTHONDONTWRITEBYTECODE=1 reedbed-python

.PHONY: sim sim-host sim-tools build python install-c test test-host test-tools lint lint-rust lint-python
.PHONY: test-full test-verilators mutants bench figures cells baselines bitstream program clean

# Verilator is installed while the host is built.
sim:
	@$(MAKE) --no-print-directory --jobs 2 sim-host sim-tools
	target/sim/reedbed regress

sim-host:
	cargo build --locked --profile sim --no-default-features

sim-tools:
	@$(SETUP) verilator

build:
	cargo build $(CARGO_FLAGS)

python:
	@$(SETUP) python
	cargo build $(CARGO_FLAGS) --workspace --lib --bins --examples
	rm -rf build/python && mkdir -p build/python && cp -r python/reedbed build/python
	cp target/release/lib_native.so build/python/reedbed/_native.abi3.so

install-c:
	cargo build $(CARGO_FLAGS) --package reedbed-c
	scripts/install_c.sh target/release/libreedbed_c.so "$(PREFIX)"

# The tools are installed while the host is built. The Python binding's build needs Python itself.
test:
	@$(SETUP) python3
	@$(MAKE) --no-print-directory --jobs 2 test-host test-tools
	@$(MAKE) --no-print-directory lint-python python
	cargo test $(CARGO_FLAGS) --workspace
	$(PYTHON) -m pytest --quiet -p no:cacheprovider

test-host: lint-rust
	cargo build $(CARGO_FLAGS) --workspace --lib --bins --examples --tests

test-tools:
	@$(SETUP) $(TEST_TOOLS)

# The Verilog's lint needs many configurations, so it is among the tests, in tests/cli/verilog.rs.
lint: lint-python lint-rust

lint-rust:
	@$(SETUP) rust-lints
	cargo fmt --all --check
	cargo clippy $(CARGO_FLAGS) --workspace --all-targets -- -D warnings

lint-python:
	@$(SETUP) ruff cocotb python
	ruff check --quiet
	ruff format --quiet --diff examples python scripts tests
	$(PYTHON) -m mypy --cache-dir build/mypy

test-full: test
	@$(SETUP) umockdev mpi asic gowin-flow tcl octave maturin windows lcov valgrind
	cargo clippy $(CARGO_FLAGS) --all-targets --features mpi -- -D warnings
	cargo check --locked --workspace --target x86_64-pc-windows-gnu
	cargo test $(CARGO_FLAGS) --workspace --tests -- --ignored
	REEDBED_TEST_ADAPTER_IN_VERILATOR=1 cargo test $(CARGO_FLAGS) --workspace --lib user_core::adapter::
	@$(MAKE) --no-print-directory test-verilators

test-verilators:
	@$(SETUP) $(VERILATORS)
	for verilator in $(VERILATORS); do \
	    REEDBED_VERILATOR=$$verilator cargo test $(CARGO_FLAGS) --workspace --lib --test cli -- \
	        --include-ignored elaboration:: unknowns:: versions:: || exit; \
	done

mutants:
	@$(SETUP) verilator
	cargo test $(CARGO_FLAGS) --test cli -- --include-ignored mutants:: ports::

bench: python
	@$(SETUP) verilator
	$(REEDBED) bench --seconds 2
	$(REEDBED) bench --seconds 2 --decoder lean
	$(REEDBED) bench --seconds 2 --decoder aed
	$(REEDBED) bench --seconds 2 --on sim
	$(REEDBED) bench --seconds 2 --ebn0 3 --code bch:128,64
	$(PYTHON) scripts/ml_rate.py $(REEDBED)
	$(PYTHON) scripts/function_overhead.py
	$(CC) -O2 -Ic/include -o build/decode_rate examples/c/decode_rate.c $(CURDIR)/target/release/libreedbed_c.so
	$(PYTHON) scripts/decode_rates.py $(REEDBED) target/release/examples/decode_rate build/decode_rate

figures: build
	scripts/figures.sh paper
	scripts/figures.sh lean
	scripts/figures.sh aed

cells: build
	@$(SETUP) yosys asic
	python3 scripts/cells.py $(REEDBED) $(LIBERTY)

baselines: build
	@$(SETUP) verilator yosys asic
	python3 scripts/baselines.py $(REEDBED) $(LIBERTY)

bitstream: build
	@$(SETUP) $(if $(filter tang-%,$(BOARD)),gowin-flow,ecp5-flow)
	$(REEDBED) synth --board $(BOARD) $(DECODER)

program: build
	@$(SETUP) loader
	$(REEDBED) program --board $(BOARD)

clean:
	rm -rf build
	cargo clean
