#!/usr/bin/env bash
# Stands in for mpirun: starts LAUNCHER on the first of HOSTS, with two ranks on each.
set -eu
if [[ $1 == --version ]]; then exec "$LAUNCHER" --version; fi

remote=$(dirname "$0")/remote.sh
slots=${HOSTS// /:2,}:2
export OMPI_MCA_btl=self,vader,tcp OMPI_MCA_btl_tcp_if_include=eth0 OMPI_MCA_oob_tcp_if_include=eth0
export OMPI_MCA_plm_rsh_agent=$remote OMPI_MCA_plm_rsh_no_tree_spawn=1
exec "$remote" "${HOSTS%% *}" "$(printf '%q ' "$LAUNCHER" --host "$slots" "$@")"
