/* One line of results, printed as a table or as CSV. */
#ifndef CBENCH_RECORD_H
#define CBENCH_RECORD_H

#include <stdbool.h>

enum { RECORD_FIELDS = 40, RECORD_VALUE_SIZE = 32 };

/* A value is empty where it does not apply. Scripts depend on the columns: add new ones at the end. */
typedef struct {
    const char *column, *label;
    char value[RECORD_VALUE_SIZE];
} record_field;

typedef struct {
    record_field fields[RECORD_FIELDS];
    int count;
} record;

void record_add(record *to, const char *column, const char *label, bool applies, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* Applies if `below` is positive. */
void record_add_ratio(record *to, const char *column, const char *label, double above, double below);

/* Both end the job if the results cannot be written. CSV has a heading only before the `first` record. */
void record_print(const record *all, bool csv, bool first);
/* For a mode with many records: its table has a line for each, under the names of the columns. */
void record_print_line(const record *all, bool csv, bool first);

#endif
