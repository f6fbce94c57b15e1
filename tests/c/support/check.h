/* Assertions. A failed one ends the process, and with it the job, because ranks that went on would lose step. */
#ifndef CHECK_H
#define CHECK_H

#include <tarn_mpi.h>

#define CHECK_THAT(condition, ...) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, __VA_ARGS__))
#define CHECK(condition) CHECK_THAT(condition, "%s", #condition)
#define RETURNS(status, call) check_status(__FILE__, __LINE__, #call, status, call)
#define OK(call) check_status(__FILE__, __LINE__, #call, TARN_OK, call)
/* The last error of `sampler`, or of init if that is null, contains the formatted words. */
#define SAYS(sampler, ...) check_message(__FILE__, __LINE__, tarn_last_error(sampler), __VA_ARGS__)
#define RESAMPLER_SAYS(resampler, ...) check_message(__FILE__, __LINE__, tarn_resampler_error(resampler), __VA_ARGS__)

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, format_at + 1)))

_Noreturn void check_failed(const char *file, int line, const char *format, ...) PRINTF_LIKE(3);
void check_status(const char *file, int line, const char *call, tarn_status expected, tarn_status actual);
void check_message(const char *file, int line, const char *message, const char *format, ...) PRINTF_LIKE(4);

/* A failure on this thread also prints this, to tell which turn of a loop it was in. */
extern _Thread_local tarn_config config_under_test;

#endif
