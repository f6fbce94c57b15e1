# shellcheck shell=bash disable=SC2154
# Sourced by scaling.sh: builds and starts cbench under SimGrid's SMPI.
# TARN_PREFIX, if set, must be a build without mpi-sys.

build_for_smpi() {
    need smpicc "Debian: libsimgrid-dev"
    local prefix=${TARN_PREFIX:-$root/build/smpi}
    [[ -n ${TARN_PREFIX:-} ]] || make -sC "$root" library BUILD="$prefix" MPI_SYS=no
    link_with_tarn "$prefix" "$BUILD_DIR/collective_times" smpicc "$experiments/smpi/collective_times.c"
    set -- "$experiments/smpi/shared_input.c" -Wl,--wrap=input_{open,fill,close}
    if [[ $launcher == smpi ]]; then
        set -- "$@" "$experiments/smpi/model.c" \
            -Wl,--wrap=tarn_{init_transport,insert,select,process_batch,reset,gather_sample} \
            -Wl,--wrap=tarn_{resampler_init_transport,resample,move} -Wl,--wrap=usual_comb
    fi
    cbench=$BUILD_DIR/cbench-$launcher
    link_with_tarn "$prefix" "$cbench" smpicc "$root"/cbench/*.c "$@" ||
        die "cannot link for SMPI, which needs a Tarn built with MPI_SYS=no"
}

smpi_settings=(
    # Latency plus size over a fair share of the bandwidth, without SMPI's corrections for TCP on Ethernet.
    network/model:CM02 network/crosstraffic:0 network/TCP-gamma:1e12
    # Recursive doubling: Open MPI's classic choice for small messages.
    smpi/allreduce:rdb
    # These take log p steps on any number of ranks. None of them knows which ranks share a node.
    smpi/allgather:bruck smpi/gather:ompi_binomial smpi/scatter:ompi_binomial
    # model.c charges the computation, and reading the clock is free.
    smpi/simulate-computation:no smpi/wtime:0
    # Only for the simulator's speed. It keeps detached sends in a list, which makes a collective quadratic.
    smpi/send-is-detached-thresh:0 smpi/barrier:ompi_tree smpi/reduce:binomial
    contexts/stack-size:256 contexts/guard-size:0
)

# simulate NODES PROGRAM ARGUMENT...
simulate() {
    local hosts=$BUILD_DIR/hosts.$$ status=0
    seq -f "node%.0f:$ranks_per_node" 0 $(($1 - 1)) >"$hosts"
    # smpirun leaves files in the current directory, and splits its arguments at spaces.
    cp "$experiments/smpi/platform.xml" "$BUILD_DIR"
    (cd "$BUILD_DIR" && smpirun -np $(($1 * ranks_per_node)) -platform platform.xml -hostfile "${hosts##*/}" \
        -no-privatize --log=root.thres:warning "${smpi_settings[@]/#/--cfg=}" "./${2##*/}" "${@:3}" </dev/null) ||
        status=$?
    rm "$hosts"
    return "$status"
}

# seconds_of COLLECTIVE NODES: prints its time for each size. It is simulated once for each job size, and kept.
seconds_of() {
    local file=$out/$1.csv job=$2,$(($2 * ranks_per_node))
    grep -qs "^$job," "$file" || record "$file" nodes,ranks "$job" simulate "$2" collective_times "$1"
    sed -n "s/^$job,//p" "$file" | tr , ' '
}

# simulate_with_model NODES PROGRAM ARGUMENT...
simulate_with_model() {
    local reductions gatherings=''
    reductions=$(seconds_of all-reduce "$1") || return
    if [[ -n $resample ]]; then gatherings=$(seconds_of all-gather "$1") || return; fi
    # The one all-reduction that is not replayed, in tarn_init, is not timed, and is quicker to simulate as a tree.
    local smpi_settings=("${smpi_settings[@]/allreduce:rdb/allreduce:redbcast}" smpi/bcast:binomial_tree)
    COMPUTATION=$computation ALL_REDUCE_SECONDS=$reductions ALL_GATHER_SECONDS=$gatherings simulate "$@"
}
