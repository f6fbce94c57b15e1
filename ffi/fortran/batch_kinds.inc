! Every instance of batch.inc.

#define INSERT insert_f64_i64
#define PROCESS process_f64_i64
#define WEIGHT_KIND c_double
#define ID_KIND c_int64_t
#include "batch.inc"

#define INSERT insert_f64_i32
#define PROCESS process_f64_i32
#define WEIGHT_KIND c_double
#define ID_KIND c_int32_t
#include "batch.inc"

#define INSERT insert_f32_i64
#define PROCESS process_f32_i64
#define WEIGHT_KIND c_float
#define ID_KIND c_int64_t
#include "batch.inc"

#define INSERT insert_f32_i32
#define PROCESS process_f32_i32
#define WEIGHT_KIND c_float
#define ID_KIND c_int32_t
#include "batch.inc"

#define INSERT insert_n64_i64
#define PROCESS process_n64_i64
#define COUNT_KIND c_int64_t
#define ID_KIND c_int64_t
#include "batch.inc"

#define INSERT insert_n64_i32
#define PROCESS process_n64_i32
#define COUNT_KIND c_int64_t
#define ID_KIND c_int32_t
#include "batch.inc"

#define INSERT insert_n32_i64
#define PROCESS process_n32_i64
#define COUNT_KIND c_int32_t
#define ID_KIND c_int64_t
#include "batch.inc"

#define INSERT insert_n32_i32
#define PROCESS process_n32_i32
#define COUNT_KIND c_int32_t
#define ID_KIND c_int32_t
#include "batch.inc"
