/* one_item PATH FIELD...: stores a sample of one item, with no MPI. A field is NAME:TYPE:COUNT, with the type d for
 * double, f for float or i for int32_t. The numbers of all fields are 1, 2, 3 and so on. If POSITION is set in the
 * environment, it names the points. */
#include "support.h"

enum { MOST_FIELDS = 1000, MOST_NUMBERS = 1000, LONGEST_NAME = 63 };

static unsigned char payload[MOST_NUMBERS * sizeof(double)];
static size_t used;

static void append(const void *number, size_t size) {
    CHECK(used + size <= sizeof payload);
    memcpy(payload + used, number, size);
    used += size;
}

static tarn_field add_field(const char *description, char name[LONGEST_NAME + 1]) {
    static int32_t number;
    char type;
    unsigned count;
    CHECK(sscanf(description, "%63[^:]:%c:%u", name, &type, &count) == 3);
    const tarn_field field = {name, used,
                              type == 'd'   ? TARN_FIELD_F64
                              : type == 'f' ? TARN_FIELD_F32
                                            : TARN_FIELD_I32,
                              count};
    while (count--) {
        const double as_double = ++number;
        const float as_float = (float)number;
        if (type == 'd') append(&as_double, sizeof as_double);
        if (type == 'f') append(&as_float, sizeof as_float);
        if (type == 'i') append(&number, sizeof number);
    }
    return field;
}

int main(int argc, char **argv) {
    static tarn_field given[MOST_FIELDS];
    static char names[MOST_FIELDS][LONGEST_NAME + 1];
    CHECK(argc >= 2 && argc - 2 <= MOST_FIELDS);
    const char *path = argv[1];
    const size_t count = (size_t)argc - 2;
    for (size_t i = 0; i < count; i++) given[i] = add_field(argv[i + 2], names[i]);

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(1, 1);
    config.payload_size = sizeof payload;
    const double weight = 1;
    tarn_batch batch = tarn_batch_of(&weight, 1, 0);
    batch.payloads = payload;
    CHECK(tarn_init_local(&config, &sampler) == TARN_OK && tarn_process_batch(sampler, &batch) == TARN_OK);

    const char *position = getenv("POSITION");
    const tarn_status status = ends_in(path, ".tarn") ? tarn_save(sampler, path)
                               : position             ? tarn_write_points(sampler, path, given, count, position)
                                                      : tarn_write(sampler, path, given, count);
    puts(tarn_last_error(sampler));
    tarn_free(sampler);
    return status;
}
