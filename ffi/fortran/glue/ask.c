/* Questions on Fortran arrays. The library needs these packed, and groups that count from 0, so they may go through
 * copies on the heap, which are as large as the sample. */
#include "array.h"
#include "tarn.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* module/glue_types.inc has the same fields. All arrays but the answers may be absent. */
typedef struct fortran_question {
    fortran_array values, measure;
    fortran_array groups;           /* from 1 */
    fortran_array positions, edges; /* in place of the groups */
    fortran_array answers;
    double probability;
    int32_t statistic;
    bool has_probability;
} fortran_question;

enum { NO_GROUP = -1 };

/* A question as the library takes it, with the memory that it points to. */
typedef struct packed_question {
    tarn_query query;
    packed values, measure, groups, positions, edges, answers;
    int32_t *numbers; /* each item's group, from 0 */
} packed_question;

static bool check_column(fortran_array *column, const char *name, size_t count, message *problem) {
    if (column->dimensions == ABSENT) return true;
    if (!tarn_fortran_check_size(column, name, count > 0, problem)) return false;
    if ((size_t)tarn_fortran_elements(column) == count) return true;
    return tarn_fortran_refuse(problem, "%s%s for %zu items", name, tarn_fortran_shape(column).text, count);
}

static bool check_question(fortran_question *question, size_t count, message *problem) {
    if (!check_column(&question->values, "values", count, problem)) return false;
    if (!check_column(&question->measure, "measure", count, problem)) return false;
    if (!check_column(&question->groups, "groups", count, problem)) return false;
    if (!check_column(&question->positions, "positions", count, problem)) return false;
    if (question->statistic == TARN_QUANTILE && !question->has_probability) {
        return tarn_fortran_refuse(problem, "a quantile needs the argument probability");
    }
    if (!tarn_fortran_check_size(&question->answers, "answers", true, problem)) return false;
    int64_t answers = tarn_fortran_elements(&question->answers);
    if (answers < 1 || answers > TARN_MAX_GROUPS) {
        return tarn_fortran_refuse(problem, "there are %" PRId64 " answers, but must be from 1 to %d", answers,
                                   TARN_MAX_GROUPS);
    }
    if (question->edges.dimensions == ABSENT) return true;
    if (!tarn_fortran_check_size(&question->edges, "edges", true, problem)) return false;
    if (tarn_fortran_elements(&question->edges) == answers + 1) return true;
    return tarn_fortran_refuse(problem, "edges%s for %" PRId64 " answers: there must be one edge more",
                               tarn_fortran_shape(&question->edges).text, answers);
}

/* False if there is no memory. */
static bool pack_column(fortran_array *column, size_t count, packed *out) {
    if (column->dimensions == ABSENT || count == 0) return true;
    *out = tarn_fortran_contents_of(column, count);
    return out->data != NULL;
}

static bool number_groups(packed_question *asked, int64_t element_size, message *problem) {
    const char *groups = asked->groups.data;
    for (size_t i = 0; i < asked->query.count; i++) {
        int64_t group = tarn_fortran_integer(groups + i * (size_t)element_size, element_size);
        if (group > asked->query.group_count) {
            return tarn_fortran_refuse(problem, "an item is in group %" PRId64 ", but there are %" PRIu32 " answers",
                                       group, asked->query.group_count);
        }
        asked->numbers[i] = group < 1 ? NO_GROUP : (int32_t)(group - 1);
    }
    return true;
}

/* A bin takes in its lower edge, and the last one its upper edge too. */
static int32_t bin_of(double position, const double *edges, uint32_t bins) {
    if (position < edges[0] || position > edges[bins]) return NO_GROUP;
    uint32_t low = 0, high = bins;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (position < edges[middle]) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return (int32_t)low;
}

/* isless and isnan do not trap on a NaN, as < does under -ffpe-trap=invalid. */
static bool number_bins(packed_question *asked, message *problem) {
    const double *edges = asked->edges.data, *positions = asked->positions.data;
    for (uint32_t bin = 0; bin < asked->query.group_count; bin++) {
        if (isless(edges[bin], edges[bin + 1])) continue;
        return tarn_fortran_refuse(problem, "the edges must rise, but %g follows %g", edges[bin + 1], edges[bin]);
    }
    for (size_t i = 0; i < asked->query.count; i++) {
        if (isnan(positions[i])) return tarn_fortran_refuse(problem, "the position at index %zu is NaN", i);
        asked->numbers[i] = bin_of(positions[i], edges, asked->query.group_count);
    }
    return true;
}

/* `asked` starts as zeros, and must be closed whatever the result. */
static tarn_status open_question(fortran_question *question, size_t count, packed_question *asked, message *problem) {
    if (!check_question(question, count, problem)) return TARN_ERR_ARGUMENT;
    size_t answers = (size_t)tarn_fortran_elements(&question->answers);
    bool has_groups = question->groups.dimensions != ABSENT, has_bins = question->edges.dimensions != ABSENT;
    int64_t group_size = has_groups ? question->groups.element_size : 0; /* packing joins the elements */

    bool needs_numbers = (has_groups || has_bins) && count > 0;
    if (needs_numbers) asked->numbers = malloc(count * sizeof *asked->numbers);
    asked->answers = tarn_fortran_room_for(&question->answers, answers * sizeof(tarn_answer));
    bool has_memory = (asked->numbers || !needs_numbers) && asked->answers.data &&
                      pack_column(&question->values, count, &asked->values) &&
                      pack_column(&question->measure, count, &asked->measure) &&
                      pack_column(&question->groups, count, &asked->groups) &&
                      pack_column(&question->positions, count, &asked->positions) &&
                      pack_column(&question->edges, answers + 1, &asked->edges);
    if (!has_memory) {
        tarn_fortran_refuse(problem, "there is no memory to pack the arrays of the question");
        return TARN_ERR_MEMORY;
    }

    asked->query = tarn_query_of((uint32_t)question->statistic, asked->values.data, count);
    asked->query.measure = asked->measure.data;
    asked->query.groups = asked->numbers;
    asked->query.group_count = (uint32_t)answers;
    asked->query.probability = question->probability;
    if (has_groups && !number_groups(asked, group_size, problem)) return TARN_ERR_ARGUMENT;
    if (has_bins && !number_bins(asked, problem)) return TARN_ERR_ARGUMENT;
    return TARN_OK;
}

static tarn_status close_question(fortran_question *question, packed_question *asked, tarn_status status) {
    if (status == TARN_OK && asked->answers.copy) {
        int64_t bytes = (int64_t)(asked->query.group_count * sizeof(tarn_answer));
        tarn_fortran_write(&question->answers, 0, bytes, asked->answers.copy);
    }
    free(asked->values.copy);
    free(asked->measure.copy);
    free(asked->groups.copy);
    free(asked->positions.copy);
    free(asked->edges.copy);
    free(asked->answers.copy);
    free(asked->numbers);
    return status;
}

tarn_status tarn_fortran_ask(tarn_sampler *sampler, fortran_question *question) {
    packed_question asked = {.numbers = NULL};
    message problem;
    tarn_status status = open_question(question, (size_t)tarn_local_size(sampler), &asked, &problem);
    if (status != TARN_OK) return close_question(question, &asked, tarn_private_refuse(sampler, problem.text));
    return close_question(question, &asked, tarn_ask(sampler, &asked.query, asked.answers.data));
}

tarn_status tarn_fortran_ask_sample(const tarn_summary *summary, fortran_array *items, size_t count,
                                    fortran_question *question) {
    packed_question asked = {.numbers = NULL};
    message problem;
    tarn_status status = open_question(question, count, &asked, &problem);
    if (status != TARN_OK) return close_question(question, &asked, tarn_private_fail(NULL, status, problem.text));
    /* The library refuses the null of a copy that could not be allocated. */
    packed sample = tarn_fortran_contents_of(items, count);
    status = tarn_ask_sample(summary, sample.data, &asked.query, asked.answers.data);
    free(sample.copy);
    return close_question(question, &asked, status);
}
