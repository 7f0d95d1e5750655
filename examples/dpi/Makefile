# Needs the reedbed command, its C library where pkg-config finds it, and Verilator.

test: uci
	cd uci && verilator --binary -j 0 --top-module uci_bench --Mdir ../build \
	    -MAKEFLAGS "CXX=$(CXX) LINK=$(CXX) AR=$(AR) OPT_FAST=-O0 OPT_GLOBAL=-O0" \
	    $$(pkg-config --variable svpackage reedbed) -f uci_decoder.f ../uci_bench.sv \
	    -LDFLAGS "$$(pkg-config --libs reedbed)" >../build.log
	build/Vuci_bench

uci:
	reedbed export uci --code nr:32,11 --emit message --name uci_decoder

.PHONY: test
