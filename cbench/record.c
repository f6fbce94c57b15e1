#include "record.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

static void flush(void) {
    if (fflush(stdout) != 0) fail_alone("cannot write the results");
}

static void print_line(const record *all, bool csv, bool heading) {
    const size_t least_width = 10;
    for (int i = 0; i < all->count; i++) {
        const record_field *f = &all->fields[i];
        const size_t width = strlen(f->column) > least_width ? strlen(f->column) : least_width;
        if (i > 0) putchar(csv ? ',' : ' ');
        printf("%*s", csv ? 0 : (int)width, heading ? f->column : f->value);
    }
    putchar('\n');
}

void record_print_line(const record *all, bool csv, bool first) {
    if (first) print_line(all, csv, true);
    print_line(all, csv, false);
    flush();
}

void record_print(const record *all, bool csv, bool first) {
    if (csv) {
        record_print_line(all, true, first);
        return;
    }
    for (const record_field *f = all->fields; f < all->fields + all->count; f++) {
        if (*f->value) printf("%-30s %12s\n", f->label, f->value);
    }
    flush();
}
