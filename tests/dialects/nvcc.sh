#!/usr/bin/env bash
# Builds the CUDA example and the filter's known answers with NVIDIA's own compiler: NVCC, or else the one from PyPI.
# It needs no GPU, and runs only host code.
source "$(dirname "$0")/../../scripts/common.sh"
if [[ -z ${NVCC:-} ]]; then
    python=$(scripts/python-env.sh nvidia-cuda-nvcc)/python
    toolkit=$("$python" -c 'import nvidia; print(nvidia.__path__[0])')/cu13
    NVCC=$toolkit/bin/nvcc
    export LIBRARY_PATH=$toolkit/lib${LIBRARY_PATH:+:$LIBRARY_PATH}
fi
export BUILD_DIR=$BUILD/test/nvcc TARN_PREFIX=$BUILD
# shellcheck source=tests/harness.sh
source tests/harness.sh
set +e

nvcc() { "$NVCC" -O2 -Werror all-warnings -I "$TARN_PREFIX/include" "$@"; }

test_the_example_builds() {
    compile "$MPICC" -c "$root/examples/device/main.c"
    nvcc -c "$root/examples/device/cuda.cu"
    "$MPICC" main.o cuda.o "$TARN_PREFIX/lib/libtarn.a" -lcudart_static -lstdc++ -lrt "${system_libs[@]}" -o device
}

test_the_host_side_gives_the_known_answers() {
    compile cc -I "$root/core/tests/stored" -c "$root/tests/dialects/main.c"
    nvcc -x cu "$root/tests/dialects/loop.c" -c
    nvcc main.o loop.o -o answers
    says '^0 wrong' ./answers
    says '^1 wrong' ./answers --plant
}

run_tests
