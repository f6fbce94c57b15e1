#include "resampler.h"
#include "batch.h"
#include "records.h"

#include <inttypes.h>
#include <stdlib.h>

tarn_status tarn_fortran_no_memory(tarn_resampler *resampler, const char *for_what) {
    message problem;
    tarn_fortran_refuse(&problem, "there is no memory for %s", for_what);
    return tarn_resampler_fail(resampler, TARN_ERR_MEMORY, problem.text);
}

/* The library takes the numbers of copies as packed 32-bit integers. Any other line of them goes through the heap. */
static packed room_for_copies(const fortran_array *copies) {
    packed room = {NULL, NULL};
    if (copies->extents[0] == 0) return room;
    bool suits = copies->element_size == sizeof(uint32_t) && copies->strides[0] == sizeof(uint32_t);
    if (!suits) room.copy = malloc((size_t)copies->extents[0] * sizeof(uint32_t));
    room.data = suits ? copies->first : room.copy;
    return room;
}

static packed read_copies(const fortran_array *copies) {
    packed room = room_for_copies(copies);
    uint32_t *numbers = room.copy;
    for (int64_t i = 0; numbers && i < copies->extents[0]; i++) {
        numbers[i] = (uint32_t)tarn_fortran_integer(copies->first + i * copies->strides[0], copies->element_size);
    }
    return room;
}

static void write_copies(const fortran_array *copies, const uint32_t *numbers) {
    for (int64_t i = 0; i < copies->extents[0]; i++) {
        void *place = copies->first + i * copies->strides[0];
        if (copies->element_size == sizeof(uint32_t)) {
            *(uint32_t *)place = numbers[i];
        } else {
            *(int64_t *)place = numbers[i];
        }
    }
}

/* `copies` says how many items there are. So an empty expression of weights needs no twin of known rank. */
static bool check_weights(fortran_array *weights, fortran_array *records, int64_t count, message *problem) {
    if (weights->dimensions == ABSENT) return true;
    if (records->dimensions != ABSENT && !tarn_fortran_check_size(records, "for_each", count > 0, problem))
        return false;
    if (!tarn_fortran_repeat(&weights, 1, records, problem)) return false;
    if (!tarn_fortran_check_size(weights, "weights", count > 0, problem)) return false;
    if (tarn_fortran_elements(weights) == count) return true;
    return tarn_fortran_refuse(problem, "copies(%" PRId64 ") for weights%s: it needs one element for each weight",
                               count, tarn_fortran_shape(weights).text);
}

tarn_status tarn_fortran_count_copies(tarn_resampler *resampler, fortran_array *weights, size_t count,
                                      const tarn_resampling *how, uint32_t *copies, tarn_outcome *outcome) {
    tarn_batch batch = tarn_batch_of(NULL, count, 0);
    tarn_private_grid room;
    const tarn_private_grid *grid = NULL;
    if (weights->dimensions != ABSENT && count > 0) grid = tarn_fortran_list_weights(weights, &batch, &room);
    tarn_resampling sized = *how;
    sized.struct_size = sizeof sized;
    *outcome = tarn_outcome_of();
    return tarn_private_resample_grid(resampler, &batch, grid, &sized, copies, outcome);
}

tarn_status tarn_fortran_resample(tarn_resampler *resampler, fortran_array *weights, fortran_array *records,
                                  const tarn_resampling *how, fortran_array *copies, tarn_outcome *outcome) {
    message problem;
    if (!tarn_fortran_check_size(copies, "copies", false, &problem) ||
        !check_weights(weights, records, copies->extents[0], &problem)) {
        return tarn_resampler_fail(resampler, TARN_ERR_ARGUMENT, problem.text);
    }
    size_t count = (size_t)copies->extents[0];
    packed room = room_for_copies(copies);
    if (count > 0 && !room.data) return tarn_fortran_no_memory(resampler, "the numbers of copies");
    tarn_status status = tarn_fortran_count_copies(resampler, weights, count, how, room.data, outcome);
    if (status == TARN_OK && room.copy) write_copies(copies, room.copy);
    free(room.copy);
    return status;
}

/* The library reads a number for each item of the last resampling, and cannot know whether there are so many. */
static bool check_copies(fortran_array *copies, uint64_t items, message *problem) {
    if (!tarn_fortran_check_size(copies, "copies", false, problem)) return false;
    if ((uint64_t)copies->extents[0] == items) return true;
    return tarn_fortran_refuse(problem, "copies%s is not from the last tarn_resample, which had %" PRIu64 " items",
                               tarn_fortran_shape(copies).text, items);
}

/* The last index of `out` counts the records, and all before it is one record. That also holds on a rank without items,
 * which has to agree with the others on the size of a record. Gives 0 if the arrays are refused. */
static size_t size_of_record(fortran_array *records, uint64_t items, fortran_array *out, uint64_t local_size,
                             message *problem) {
    if (!tarn_fortran_check_size(records, "records", items > 0, problem)) return 0;
    if (!tarn_fortran_check_size(out, "out", local_size > 0, problem)) return 0;
    if (records->element_size != out->element_size) {
        return tarn_fortran_refuse(problem, "an element of records has %" PRId64 " bytes, but one of out has %" PRId64,
                                   records->element_size, out->element_size);
    }
    bool alike = out->dimensions > 0 && records->dimensions >= out->dimensions;
    int64_t elements = 1;
    for (int64_t d = 0; alike && d + 1 < out->dimensions; d++) {
        alike = records->extents[d] == out->extents[d];
        elements *= out->extents[d];
    }
    if (!alike || (uint64_t)tarn_fortran_elements(records) != items * (uint64_t)elements) {
        return tarn_fortran_refuse(problem,
                                   "records%s and out%s for %" PRIu64 " items: the item must be the last index",
                                   tarn_fortran_shape(records).text, tarn_fortran_shape(out).text, items);
    }
    if (elements * out->element_size == 0) return tarn_fortran_refuse(problem, "a record has 0 bytes");
    return (size_t)(elements * out->element_size);
}

tarn_status tarn_fortran_move_packed(tarn_resampler *resampler, const uint32_t *copies, fortran_array *records,
                                     size_t count, size_t record_size, void *out, size_t capacity) {
    packed parents = tarn_fortran_room_for(records, count * record_size);
    if (count * record_size > 0 && !parents.data) return tarn_fortran_no_memory(resampler, "packing the records");
    if (parents.copy) tarn_fortran_read(records, 0, (int64_t)(count * record_size), parents.copy);
    tarn_status status = tarn_move(resampler, copies, parents.data, record_size, out, capacity);
    free(parents.copy);
    return status;
}

tarn_status tarn_fortran_move(tarn_resampler *resampler, fortran_array *copies, fortran_array *records,
                              fortran_array *out) {
    uint64_t items = 0, local_size = 0;
    tarn_private_last_sizes(resampler, &items, &local_size);
    message problem;
    bool sound = check_copies(copies, items, &problem);
    size_t record_size = sound ? size_of_record(records, items, out, local_size, &problem) : 0;
    if (record_size == 0) return tarn_resampler_fail(resampler, TARN_ERR_ARGUMENT, problem.text);

    /* The library refuses an array that is too short. */
    size_t capacity = (size_t)out->extents[out->dimensions - 1];
    if (capacity > local_size) capacity = (size_t)local_size;
    packed numbers = read_copies(copies), room = tarn_fortran_room_for(out, capacity * record_size);
    bool has_memory = (items == 0 || numbers.data) && (capacity == 0 || room.data);
    tarn_status status =
        has_memory ? tarn_fortran_move_packed(resampler, numbers.data, records, items, record_size, room.data, capacity)
                   : tarn_fortran_no_memory(resampler, "packing copies and out");
    if (status == TARN_OK && room.copy) tarn_fortran_write(out, 0, (int64_t)(capacity * record_size), room.copy);
    free(numbers.copy);
    free(room.copy);
    return status;
}

tarn_status tarn_fortran_get_plan(tarn_resampler *resampler, fortran_array *copies, tarn_plan *plan) {
    uint64_t items = 0, local_size = 0;
    tarn_private_last_sizes(resampler, &items, &local_size);
    message problem;
    if (!check_copies(copies, items, &problem)) return tarn_resampler_fail(resampler, TARN_ERR_ARGUMENT, problem.text);
    packed numbers = read_copies(copies);
    if (items > 0 && !numbers.data) return tarn_fortran_no_memory(resampler, "the numbers of copies");
    *plan = tarn_plan_of();
    tarn_status status = tarn_get_plan(resampler, numbers.data, plan);
    free(numbers.copy);
    return status;
}
