#!/usr/bin/env bash
# Builds the CUDA example and the filter's known answers with NVIDIA's own compiler: NVCC, or else the one from PyPI.
# The same toolkit's NVRTC compiles the filter at run time. It needs no GPU, and runs only host code.
source "$(dirname "$0")/../../scripts/common.sh"
if [[ -z ${NVCC:-} ]]; then
    python=$(scripts/python-env.sh nvidia-cuda-nvcc nvidia-cuda-nvrtc)/python
    toolkit=$("$python" -c 'import nvidia; print(nvidia.__path__[0])')/cu13
    NVCC=$toolkit/bin/nvcc
    export LIBRARY_PATH=$toolkit/lib${LIBRARY_PATH:+:$LIBRARY_PATH}
fi
toolkit=$(dirname "$(realpath "$(command -v "$NVCC")")")/..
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

test_the_cpp_header_compiles() {
    nvcc -std=c++17 -Xcompiler -fopenmp -x cu -c "$root/tests/cpp/templates.cpp"
}

test_nvrtc_gives_the_known_answers() {
    local libraries=("$toolkit"/lib*/libnvrtc.so.*)
    compile cc -isystem "$toolkit/include" "$root/tests/dialects/nvrtc.c" -o nvrtc -Wl,"${libraries[0]}"
    export LD_LIBRARY_PATH=${libraries[0]%/*}${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    local command=(./nvrtc '#include <examples/device/particle.h>
        #include <tests/dialects/folded.cu>' -std=c++17 -I"$root" -I"$TARN_PREFIX/include" -I"$root/core/tests/stored")
    "${command[@]}" >right.ptx
    "${command[@]}" -DPLANT_A_WRONG_ANSWER >planted.ptx
    grep check_answers right.ptx
    fails grep wrong_answer right.ptx
    grep wrong_answer planted.ptx
}

run_tests
