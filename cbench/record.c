#include "record.h"

#include <stdarg.h>
#include <stdio.h>

#include "world.h"

void record_add(record *to, const char *column, const char *label, bool applies, const char *format, ...) {
    record_field *f = &to->fields[to->count++];
    *f = (record_field){.column = column, .label = label};
    va_list arguments;
    va_start(arguments, format);
    if (applies) vsnprintf(f->value, sizeof f->value, format, arguments);
    va_end(arguments);
}

void record_add_ratio(record *to, const char *column, const char *label, double above, double below) {
    record_add(to, column, label, below > 0, "%.5g", below > 0 ? above / below : 0);
}

static void print_csv_line(const record *all, bool heading) {
    for (int i = 0; i < all->count; i++) {
        printf("%s%c", heading ? all->fields[i].column : all->fields[i].value, i + 1 < all->count ? ',' : '\n');
    }
}

void record_print(const record *all, bool csv, bool first) {
    if (csv) {
        if (first) print_csv_line(all, true);
        print_csv_line(all, false);
    } else {
        for (const record_field *f = all->fields; f < all->fields + all->count; f++) {
            if (*f->value) printf("%-30s %12s\n", f->label, f->value);
        }
    }
    record_flush();
}

void record_flush(void) {
    if (fflush(stdout) != 0) fail_alone("cannot write the results");
}
