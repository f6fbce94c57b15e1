/* The tracker on Fortran arrays. */
#include "batch.h"
#include "records.h"

#include <stdlib.h>

tarn_status tarn_fortran_tracker_add(tarn_tracker *tracker, fortran_array *items, size_t count) {
    packed sample = tarn_fortran_contents_of(items, count);
    if (count > 0 && !sample.data) {
        return tarn_private_fail(NULL, TARN_ERR_MEMORY, "there is no memory to pack the items");
    }
    tarn_status status = tarn_tracker_add(tracker, sample.data, count);
    free(sample.copy);
    return status;
}

/* The matches so far, of which the first `capacity` are kept. */
typedef struct match_list {
    tarn_match *matches;
    size_t capacity, count;
} match_list;

/* `before` IDs of the array precede the batch. Fortran counts indices and numbers from 1. */
static tarn_status scan_part(const tarn_tracker *tracker, const tarn_batch *batch, int64_t before, match_list *list) {
    size_t room = list->count < list->capacity ? list->capacity - list->count : 0;
    tarn_match *matches = room > 0 ? list->matches + list->count : NULL;
    size_t found = 0;
    tarn_status status = tarn_tracker_scan(tracker, batch, matches, room, &found);
    for (size_t i = 0; i < found && i < room; i++) {
        matches[i].index += (uint64_t)before + 1;
        matches[i].number += 1;
    }
    list->count += found;
    return found > room ? TARN_OK : status;
}

/* For IDs that no single stride describes. */
static tarn_status scan_in_pieces(const tarn_tracker *tracker, tarn_batch batch, fortran_array *ids, match_list *list) {
    enum { PIECE = 1024 }; /* small for a thread's stack, and large against the cost of a call */
    uint64_t piece[PIECE];
    int64_t total = tarn_fortran_elements(ids), id_size = ids->element_size;
    tarn_fortran_join_runs(ids);
    tarn_status status = TARN_OK;
    for (int64_t done = 0; done < total && status == TARN_OK; done += PIECE) {
        int64_t count = total - done < PIECE ? total - done : PIECE;
        tarn_fortran_read(ids, done * id_size, count * id_size, piece);
        batch.ids = piece;
        batch.count = (uint64_t)count;
        status = scan_part(tracker, &batch, done, list);
    }
    return status;
}

/* More matches than `capacity` are no error here: the module sees `*count`, and comes again. */
tarn_status tarn_fortran_tracker_scan(const tarn_tracker *tracker, const fortran_batch *arguments, tarn_match *matches,
                                      size_t capacity, size_t *count) {
    fortran_array ids = arguments->ids, records = arguments->records;
    fortran_array *const arrays[] = {&ids};
    message problem;
    *count = 0;
    if (!tarn_fortran_repeat(arrays, 1, &records, &problem) || !tarn_fortran_check_size(&ids, "ids", true, &problem)) {
        return tarn_private_fail(NULL, TARN_ERR_ARGUMENT, problem.text);
    }
    tarn_batch batch = tarn_batch_of(NULL, (uint64_t)tarn_fortran_elements(&ids), 0);
    tarn_private_grid grid;
    bool is_grid = tarn_fortran_list_ids(&ids, arguments->id_offset, &batch, &grid) != NULL;
    match_list list = {matches, capacity, 0};
    tarn_status status = is_grid ? scan_in_pieces(tracker, batch, &ids, &list) : scan_part(tracker, &batch, 0, &list);
    *count = list.count;
    return status;
}
