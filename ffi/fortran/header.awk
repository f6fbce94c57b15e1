# Turns tarn.h, preprocessed with -dD, into Fortran constants and interoperable types, so that they cannot drift.
# It takes every public constant and the structs named below. If it does not understand one of those, the build stops.

BEGIN {
    # The other structs are private, are used from C only, or have a Fortran form of their own.
    split("tarn_config tarn_batch tarn_item tarn_estimate tarn_stats tarn_match tarn_summary " \
          "tarn_resampling tarn_outcome tarn_departure tarn_arrival tarn_answer", names, " ")
    for (i in names) wanted[names[i]] = 1

    kind["size_t"] = "integer(c_size_t)"
    kind["uint64_t"] = kind["int64_t"] = "integer(c_int64_t)"
    kind["uint32_t"] = kind["int32_t"] = "integer(c_int32_t)"
    kind["double"] = "real(c_double)"
    print "! Generated from tarn.h by header.awk."
}

function fail(what) {
    print "header.awk: cannot translate " what > "/dev/stderr"
    failed = 1
    exit 1
}

function is_public(name) { return name ~ /^TARN_/ && name !~ /^TARN_PRIVATE_/ }

function constant(name, value) {
    if (value ~ /^".*"$/) print "character(*), parameter, public :: " name " = " value
    else if (value !~ /^-?[0-9]+$/) fail("the constant " name)
    else if (value + 0 < 2 ^ 31) print "integer(c_int32_t), parameter, public :: " name " = " value
    else print "integer(c_int64_t), parameter, public :: " name " = " value "_c_int64_t"
}

# As in C, a name without a value is one more than the name before it.
function enumeration(body,    members, count, i, words, value) {
    count = split(body, members, ",")
    value = -1
    for (i = 1; i <= count; i++) {
        gsub(/=/, " ", members[i])
        if (split(members[i], words, " ") == 0) continue
        value = (2 in words) ? words[2] : value + 1
        if (is_public(words[1])) constant(words[1], value)
    }
}

# The module fills in struct_size. Hiding it also makes tarn_config(1000, 42) an error instead of a wrong k.
function component(declaration,    is_pointer, words, count, access) {
    if (match(declaration, /[(][*][a-z_0-9]+/)) {
        print "    type(c_funptr) :: " substr(declaration, RSTART + 2, RLENGTH - 2) " = c_null_funptr"
        return
    }
    is_pointer = declaration ~ /[*]/
    gsub(/const |struct |[*]/, " ", declaration)
    count = split(declaration, words, " ")
    if (count == 0) return
    access = words[2] ~ /^(struct_size|reserved)/ ? ", private" : ""
    if (count != 2 || words[2] !~ /^[a-z_0-9]+$/) fail("the field '" declaration "'")
    else if (is_pointer) print "    type(c_ptr) :: " words[2] " = c_null_ptr"
    else if (words[1] in function_pointers) print "    type(c_funptr) :: " words[2] " = c_null_funptr"
    else if (words[1] in kind) print "    " kind[words[1]] access " :: " words[2] " = 0"
    else fail("the field '" declaration "'")
}

function structure(name, body,    declarations, count, i) {
    print "type, bind(c), public :: " name
    count = split(body, declarations, ";")
    for (i = 1; i <= count; i++) component(declarations[i])
    print "end type"
}

# A macro with arguments or without a value is no constant.
$1 == "#define" && is_public($2) && $2 !~ /[(]/ && NF > 2 { constant($2, NF == 3 ? $3 : $0) }

$1 == "typedef" && match($0, /[(][*]tarn_[a-z_0-9]+/) { function_pointers[substr($0, RSTART + 2, RLENGTH - 2)] = 1 }

!/^#/ { code = code " " $0 }

END {
    if (failed) exit 1
    while (match(code, /(struct|enum)( +[a-z_0-9]+)? *[{][^}]*[}]/)) {
        split(substr(code, RSTART, RLENGTH), parts, /[{}]/)
        code = substr(code, RSTART + RLENGTH)
        split(parts[1], head, " ")
        if (head[1] == "enum") enumeration(parts[2])
        else if (head[2] in wanted) structure(head[2], parts[2])
    }
}
