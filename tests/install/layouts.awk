# Reads C without comments, renames each struct tarn_NAME in it, and asserts that it lies like the real one.
# With mode=may_grow, a struct that carries its size may have more fields at its end, and may use its reserved ones.

function assert(condition) { print "_Static_assert(" condition ", \"" condition "\");" }

!/^#/ { code = code " " $0 }

END {
    while (match(code, /struct tarn_[a-z_]+ *[{][^}]*[}]/)) {
        split(substr(code, RSTART, RLENGTH), parts, /[{}]/)
        code = substr(code, RSTART + RLENGTH)
        split(parts[1], head, " ")
        real = head[2]
        other = "struct other_" real
        print other " {" parts[2] "};"
        count = split(parts[2], fields, ";")
        for (i = 1; i < count; i++) {
            sub(/\[.*/, "", fields[i]) # the length of an array
            # The name of a function pointer, or else the last word.
            if (!match(fields[i], /[(][*][a-z_0-9]+/)) match(fields[i], /[ *][a-z_0-9]+ *$/)
            name = substr(fields[i], RSTART, RLENGTH)
            gsub(/[(* ]/, "", name)
            if (mode == "may_grow" && name ~ /^reserved/) continue
            assert("offsetof(" real ", " name ") == offsetof(" other ", " name ")")
            assert("sizeof(((" real " *)0)->" name ") == sizeof(((" other " *)0)->" name ")")
        }
        assert("sizeof(" real ") " (mode == "may_grow" && parts[2] ~ /struct_size/ ? ">=" : "==") " sizeof(" other ")")
    }
}
