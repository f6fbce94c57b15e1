#!/usr/bin/env bash
# tarn_filter.h of the Tarn in TARN_PREFIX gives the known answers in each dialect.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/dialects
includes=(-I "${TARN_PREFIX:?must name a Tarn install}/include" -I "$root/core/tests/stored")
compile cc "${includes[@]}" -c "$here/main.c" || exit

# all_answers_are_right PROGRAM: and a planted wrong one is found.
all_answers_are_right() {
    says '^0 wrong of [5-9][0-9], [1-9][0-9] also as floats' "$1"
    says '^1 wrong' "$1" --plant
}

# on_the_host COMPILER OPTION...: linked without the options, which could make main.c flush its floats to zero.
on_the_host() {
    "$@" "${strict[@]}" -Wconversion "${includes[@]}" -c "$here/loop.c"
    cc main.o loop.o -o host
    all_answers_are_right ./host
}

test_c99() {
    on_the_host cc -std=c99 -O0
    on_the_host cc -std=c99 -O3 -ffast-math
    on_the_host clang -std=c99 -O3 -ffast-math
}

test_cpp() {
    on_the_host c++ -xc++ -std=c++11 -O2
    on_the_host clang++ -xc++ -std=c++17 -O3 -ffast-math
}

test_openmp_target_by_gcc() {
    compile cc -fopenmp "$here/loop.c" main.o -o gcc_target
    all_answers_are_right ./gcc_target
}

test_openmp_target_by_clang() {
    compile_for_openmp_target clang "$here/loop.c" main.o -o clang_target
    OMP_TARGET_OFFLOAD=mandatory all_answers_are_right ./clang_target
}

test_opencl() {
    compile cc "$here/opencl.c" main.o -o opencl -lOpenCL
    cp "$TARN_PREFIX/include/tarn_filter.h" "$here/answers.h" .
    KERNEL_OPTIONS="-I . -Werror" all_answers_are_right ./opencl
    KERNEL_OPTIONS="-I . -cl-fast-relaxed-math -cl-denorms-are-zero" all_answers_are_right ./opencl
}

# OpenMP 5.2 has another directive than the versions before it.
test_each_version_of_openmp() {
    local version
    for version in 31 45 50 51 52 60; do
        compile clang-22 -fopenmp -fopenmp-version=$version -fsyntax-only -xc - <<<'#include <tarn_filter.h>'
    done
}

cuda=(-xcuda --cuda-gpu-arch=sm_52 -nogpuinc -nogpulib)
hip=(-xhip --offload-arch=gfx90a -nogpuinc -nogpulib)

# folds_for_a_device COMPILER OPTION...
folds_for_a_device() {
    local command=("$@" --cuda-device-only -std=c++17 -O3 "${includes[@]}" -S -o -)
    "${command[@]}" "$here/folded.cu" >right.s
    "${command[@]}" "$here/folded.cu" -DPLANT_A_WRONG_ANSWER >planted.s
    grep check_answers right.s
    fails grep wrong_answer right.s
    grep wrong_answer planted.s
}

test_cuda_device_code() { folds_for_a_device clang++ "${cuda[@]}"; }
test_hip_device_code() { folds_for_a_device clang++ "${hip[@]}"; }

# Clang 22 refuses the directives of OpenMP target under HIP, where Clang 14 lets them pass.
test_hip_with_openmp_on_the_host() {
    local compiler=(clang++-22 "${hip[@]}" -fopenmp) mpi
    folds_for_a_device "${compiler[@]}"
    read -ra mpi < <("$MPICC" -show | grep -oE -- '-I\S+' | xargs)
    code_block "$root/docs/cpp.md" cpp >example.cpp
    compiler+=(-std=c++17 -Werror -fsyntax-only "${includes[@]}" "${mpi[@]/#-I/-isystem}" -DOMPI_SKIP_MPICXX)
    "${compiler[@]}" example.cpp "$root/examples/device/main.c"
}

# NVRTC and hipRTC compile with these macros and without standard headers. nvcc.sh tries NVRTC itself.
test_compilers_at_run_time() {
    folds_for_a_device clang++ "${cuda[@]}" -nostdinc -D__CUDACC_RTC__ -include "$root/examples/device/particle.h"
    folds_for_a_device clang++ "${hip[@]}" -nostdinc -D__HIPCC_RTC__ -include "$root/examples/device/particle.h"
}

run_tests
