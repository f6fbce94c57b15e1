# Tarn's entry points. The work is done in scripts/, which CMake calls too; docs/building.md explains the variables.

PREFIX ?= /usr/local
LIBDIR = lib
BUILD = build
BUILD_TYPE = release
MPICC ?= mpicc
MPI_SYS ?= auto
export PREFIX DESTDIR LIBDIR BUILD BUILD_TYPE MPICC MPI_SYS

.PHONY: all requirements library run cbench install dist binary-dist wheel manual format lint clean help
.PHONY: check test test-targets test-network test-cuda
.NOTPARALLEL:

all: ## the libraries, and the Fortran module if there is a compiler
	@scripts/build-fortran.sh --check
	@scripts/build-library.sh
	@scripts/build-fortran.sh

requirements: ## say what is missing for a build, and build nothing
	@scripts/build-library.sh --check
	@scripts/build-fortran.sh --check

library: ## libtarn.so and libtarn.a only
	@scripts/build-library.sh

run: library ## sample a small particle simulation
	@scripts/run-example.sh

cbench: ## the benchmark, as build/cbench
	@scripts/build-cbench.sh

install: ## into DESTDIR/PREFIX
	@scripts/install.sh --check
	@$(MAKE) --no-print-directory all
	@scripts/install.sh

dist: ## a source archive that builds with no network
	@scripts/dist.sh

binary-dist: ## an archive of the library for sites without Rust
	@scripts/binary-dist.sh

wheel: ## the Python package, as a wheel in build/
	@"$$(scripts/python-env.sh)/pip" wheel --no-deps --wheel-dir "$(BUILD)" ./ffi/python

manual: ## write the manual's tables and plots from its CSV files
	@"$$(scripts/python-env.sh pandas matplotlib)/python" experiments/report.py write docs/*.md

format: ## format the sources in place
	@scripts/format.sh

lint: ## formatting and static checks
	@scripts/lint.sh

check: ## lint, and the C tests on two ranks
	@STAGES="lint quick" scripts/test.sh

test: ## lint and all tests; installs the packages that they need
	@scripts/test.sh

test-targets: ## the core on a Cortex-M4 and on aarch64
	@tests/targets/run.sh

test-network: ## the short C tests over TCP between network namespaces; needs root
	@tests/network/run.sh

test-cuda: library ## compile the device example with nvcc; needs no GPU
	@tests/dialects/nvcc.sh

clean: ## remove all that was built
	rm -rf "$(BUILD)" target

help: ## this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' Makefile
