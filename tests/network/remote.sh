#!/usr/bin/env bash
# remote.sh HOST COMMAND...: stands in for rsh. The command runs in the host's namespace, under the host's name, since
# MPI tells hosts apart by their names.
set -eu
exec ip netns exec "$NETWORK-$1" unshare --uts bash -c "hostname $1 && ${*:2}"
