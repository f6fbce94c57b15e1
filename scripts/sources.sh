# shellcheck shell=bash disable=SC2034
# Sourced after common.sh: lists the files that are formatted and checked.

# sources PATTERN...: the project's own files with such names, also outside a git checkout. Those of past releases
# are never edited, and tarn.h is generated.
sources() {
    local pattern
    for pattern in "$@"; do
        find . \( -name .git -o -name target -o -path ./build -o -path ./vendor -o -samefile "$BUILD" \
            -o -path './tests/compat/[0-9]*' -o -path ./include/tarn.h \) -prune -o -type f -name "$pattern" -print
    done
}

mapfile -t rust_sources < <(sources '*.rs')
mapfile -t c_sources < <(sources '*.'{c,h,cpp,hpp,cu,cl})
