# `make test` checks the decoder and the encoder against the vectors in bench/.
# It uses Verilator 5 if that is installed, or else Icarus. To choose: make test SIM=icarus

SIM   ?= $(if $(shell command -v verilator),verilator,icarus)
BENCH := -f @NAME@.f -f @NAME@_encoder.f -f bench/bench.f

# Some packages of Verilator name a compiler that they do not bring.
BUILD_verilator := verilator --binary -j 0 --top-module @NAME@_bench --Mdir build/verilator -o bench \
	-MAKEFLAGS "CXX=$(CXX) LINK=$(CXX) AR=$(AR) OPT_FAST=-O0 OPT_GLOBAL=-O0" $(BENCH) >build/verilator.log
RUN_verilator   := build/verilator/bench
BUILD_icarus    := iverilog -g2012 -s @NAME@_bench -o build/icarus $(BENCH)
RUN_icarus      := vvp -n build/icarus

.PHONY: test lint

# Not every simulator exits with an error when a bench does, so the line that says PASS decides.
test:
	$(if $(RUN_$(SIM)),,$(error SIM must be verilator or icarus))
	@mkdir -p build
	@$(BUILD_$(SIM))
	@$(RUN_$(SIM)) >build/test.log 2>&1; grep '^PASS' build/test.log || { cat build/test.log; exit 1; }

lint:
	verilator --lint-only -Wall -f @NAME@.f
	verilator --lint-only -Wall -f @NAME@_encoder.f
