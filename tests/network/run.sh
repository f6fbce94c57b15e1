#!/usr/bin/env bash
# The short C tests over TCP, under Open MPI: three hosts with two ranks on each. Needs root.
#
# A host is a network namespace. The three hang on a bridge in a fourth, so none can reach this machine's network.
# MPICH is left out: over UCX's TCP, Debian 12's hangs in MPI_Finalize, also without Tarn.
source "$(dirname "$0")/../../scripts/common.sh"
source scripts/packages.sh

((EUID == 0)) || die "the network test makes network namespaces, which needs root"
MPICC=${OPENMPI_MPICC:-mpicc.openmpi}
need "libopenmpi-dev openmpi-bin" mpi_works
need libclang-dev have_libclang
need iproute2 have ip
install_missing

# mpirun.sh and remote.sh read these. A namespace is named $NETWORK-ADDRESS.
export NETWORK=tarn-$$ HOSTS="10.0.0.1 10.0.0.2 10.0.0.3"
read -ra hosts <<<"$HOSTS"
switch=$NETWORK-switch
work=$BUILD/network
made=()

remove_network() {
    local namespace
    for namespace in ${made[@]+"${made[@]}"}; do
        ip netns pids "$namespace" | xargs -r kill -KILL || true # what a job that hung has left
        ip netns delete "$namespace"
    done
}

add_namespace() {
    ip netns add "$1"
    made+=("$1")
    ip -n "$1" link set lo up
}

make_network() {
    local host port
    add_namespace "$switch"
    ip -n "$switch" link add bridge0 up type bridge
    for host in "${hosts[@]}"; do
        port=port${host##*.}
        add_namespace "$NETWORK-$host"
        ip -n "$switch" link add "$port" type veth peer name eth0 netns "$NETWORK-$host"
        ip -n "$switch" link set "$port" master bridge0 up
        ip -n "$NETWORK-$host" address add "$host/24" dev eth0
        ip -n "$NETWORK-$host" link set eth0 up
    done
}

bytes_sent() { ip netns exec "$NETWORK-$1" cat /sys/class/net/eth0/statistics/tx_bytes; }

# An MPI that found a way round the network would pass the tests too.
check_that_mpi_sees_hosts() {
    local ring_bytes=10000000 host # far more than it takes to start a job
    local -A before
    "$MPICC" -std=c99 -Wall -Wextra -pedantic -Werror tests/network/ring.c -o "$work/ring"
    for host in "${hosts[@]}"; do before[$host]=$(bytes_sent "$host"); done
    timeout 120 "$MPIRUN" -n 6 "$work/ring" "$ring_bytes" </dev/null
    for host in "${hosts[@]}"; do
        (($(bytes_sent "$host") - before[$host] >= ring_bytes)) || die "the messages of $host took another way than TCP"
    done
}

make install BUILD="$work/build" PREFIX="$work/prefix" DESTDIR= MPICC="$MPICC" MPI_SYS=yes FC=no
unset MPIRUN
source scripts/mpi-env.sh
export LAUNCHER=$MPIRUN MPIRUN=$root/tests/network/mpirun.sh

trap remove_network EXIT
make_network
check_that_mpi_sees_hosts
RANKS=6 MPI_TIMEOUT=${MPI_TIMEOUT:-1800} TARN_PREFIX=$work/prefix BUILD_DIR=$work/tests tests/c/run.sh --short
