#!/usr/bin/env bash
# python-env.sh PACKAGE...: installs the packages from PyPI, at the versions in python-versions.txt, and prints the
# directory that holds `python` and their commands. They go into a virtual environment: TARN_VENV, or $BUILD/venv.
source "$(dirname "$0")/common.sh"

venv=${TARN_VENV:-$BUILD/venv}
versions=scripts/python-versions.txt
for package in "$@"; do
    grep -qi "^$package==" "$versions" || die "$versions has no version for '$package'"
done

mkdir -p "$venv"
exec 9>"$venv/lock" && flock 9
if [[ ! -x $venv/bin/pip ]]; then
    python3 -m venv "$venv" >&2 || die "Python 3.11 or later is needed, with its module venv (Debian: python3-venv)"
fi

# Even a pip that has nothing to do takes a second, so each package has a stamp.
state=$(cksum <"$versions")
wanted=()
for package in "$@"; do
    is_current "$venv/$package.stamp" "$state" || wanted+=("$package")
done
if ((${#wanted[@]})); then
    say "installing ${wanted[*]} in $venv"
    "$venv/bin/pip" install --quiet --no-compile --only-binary :all: --constraint "$versions" "${wanted[@]}" >&2
    for package in "${wanted[@]}"; do echo "$state" >"$venv/$package.stamp"; done
fi
echo "$venv/bin"
