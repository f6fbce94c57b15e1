#include "check.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

_Thread_local tarn_config config_under_test;

void check_failed(const char *file, int line, const char *format, ...) {
    const tarn_config *c = &config_under_test;
    char what[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    fprintf(stderr,
            "%s:%d: %s\n  with k %" PRIu64 ", k_max %" PRIu64 ", sampling %u, keys %u, selection %u, pivots %u, "
            "kernel %u, payload_size %zu, memory_size %zu\n",
            file, line, what, c->k, c->k_max, c->sampling, c->keys, c->selection, c->pivots, c->kernel, c->payload_size,
            c->memory_size);
    _Exit(EXIT_FAILURE);
}

void check_status(const char *file, int line, const char *call, tarn_status expected, tarn_status actual) {
    if (actual == expected) return;
    check_failed(file, line, "%s gave \"%s\", not \"%s\"", call, tarn_strerror(actual), tarn_strerror(expected));
}

void check_message(const char *file, int line, const char *message, const char *format, ...) {
    char words[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    if (!strstr(message, words)) check_failed(file, line, "\"%s\" does not say \"%s\"", message, words);
}
