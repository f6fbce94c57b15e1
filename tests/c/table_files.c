/* tarn_write: its errors and its memory. tests/files reads what it writes with the readers that users have. */
#include "support/suite.h"

#define FOR_EACH_FORMAT(path) FOR_EACH(text, path, "files/sample.csv", "files/sample.NPY", "files/sample.Vtp")

typedef const char *text;

static const tarn_field position = {"x", 0, TARN_FIELD_F32, 3};

static stream full_stream(uint64_t k, size_t payload_size) {
    stream s = stream_open(MPI_COMM_WORLD, with_payload(tarn_config_of(k, 1), payload_size));
    stream_feed(s, 0, k + k / 8, 1);
    return s;
}

TEST(bad_fields_are_refused_before_a_file_is_touched, ON_FEW) {
    const struct {
        tarn_field field;
        text cause;
    } cases[] = {
        {{NULL, 0, TARN_FIELD_U8, 1}, "is null"},
        {{"", 0, TARN_FIELD_U8, 1}, "not a letter"},
        {{"1st", 0, TARN_FIELD_U8, 1}, "not a letter"},
        {{"a,b", 0, TARN_FIELD_U8, 1}, "not a letter"},
        {{"\xc3\xa9", 0, TARN_FIELD_U8, 1}, "not a letter"},
        {{"a\xff", 0, TARN_FIELD_U8, 1}, "not ASCII"},
        {{"x", 0, TARN_FIELD_U8, 1}, "repeated"},
        {{"weight", 0, TARN_FIELD_U8, 1}, "repeated"},
        {{"v", 0, TARN_FIELD_U8 + 1, 1}, "type"},
        {{"v", 0, TARN_FIELD_U8, 0}, "count of 0"},
        {{"v", 9, TARN_FIELD_F64, 1}, "outside"},
        {{"v", SIZE_MAX, TARN_FIELD_U8, 1}, "outside"},
        {{"v", 0, TARN_FIELD_F64, UINT32_MAX}, "outside"},
    };
    files_clear();
    stream s = full_stream(10, 16);
    FOR_EACH_FORMAT(path)
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const tarn_field fields[] = {position, cases[i].field};
        RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, path, fields, rank == ranks - 1 ? 2 : 1));
        SAYS(s.sampler, "%s", cases[i].cause);
    }
    const tarn_field clashing[] = {position, {"x_2", 12, TARN_FIELD_U8, 1}};
    RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, "files/sample.csv", clashing, 2));
    SAYS(s.sampler, "x_2 is repeated");
    RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, "files/sample.vtp", &clashing[1], 1));
    SAYS(s.sampler, "three reals");
    RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, "files/sample.txt", NULL, 0));
    SAYS(s.sampler, ".csv, .npy or .vtp");
    RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, "files/sample.csv", NULL, 1));
    RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, NULL, NULL, 0));
    OK(rank == ranks - 1 ? stream_insert(s, 100, 1) : TARN_OK);
    RETURNS(TARN_ERR_STATE, tarn_write(s.sampler, "files/sample.csv", NULL, 0));
    CHECK(files_count() == 0);
    tarn_free(s.sampler);
}

TEST(a_bad_position_is_refused_before_a_file_is_touched, ON_FEW) {
    const tarn_field fields[] = {position, {"a", 0, TARN_FIELD_F64, 1}, {"b", 8, TARN_FIELD_F64, 1}};
    const text cases[][2] = {
        {NULL, "position is null"}, {"", "not a field"},  {"a,", "not a field"},    {"a,c", "\"c\", which is not"},
        {"a\xff", "not ASCII"},     {"a,b,a", "a twice"}, {"a", "there is one in"}, {"a,x", "there are more in"},
    };
    files_clear();
    stream s = full_stream(10, 16);
    FOR_EACH_FORMAT(path)
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const text named = rank == ranks - 1 ? cases[i][0] : "a,b";
        RETURNS(TARN_ERR_ARGUMENT, tarn_write_points(s.sampler, path, fields, 3, named));
        SAYS(s.sampler, "%s", cases[i][1]);
    }
    CHECK(files_count() == 0);
    FOR_EACH_FORMAT(path) OK(tarn_write_points(s.sampler, path, fields, 3, "a,b"));
    CHECK(files_count() == 3);
    tarn_free(s.sampler);
}

/* Only a .vtp has a summary, which takes all ranks. */
TEST(the_format_of_rank_0_is_the_one_written, ON_SEVERAL) {
    files_clear();
    tarn_config config = with_payload(tarn_config_of(100, 1), 12);
    config.keys = TARN_KEYS_BY_ID;
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, 0, 200, 1);
    FOR_EACH_FORMAT(path) {
        OK(tarn_write(s.sampler, path, &position, 1));
        const uint64_t alike = file_digest(path);
        files_clear();
        FOR_EACH_FORMAT(other) OK(tarn_write(s.sampler, rank == 0 ? path : other, &position, 1));
        CHECK(file_digest(path) == alike && files_count() == 1);
    }
    tarn_free(s.sampler);
}

TEST(the_fields_of_rank_0_are_the_ones_written, ON_SEVERAL) {
    files_clear();
    stream s = full_stream(100, 12);
    FOR_EACH(size_t, count, 0, 1) {
        OK(tarn_write(s.sampler, "files/alike.npy", &position, count));
        OK(tarn_write(s.sampler, "files/unlike.npy", &position, rank == 0 ? count : 1 - count));
        CHECK(file_digest("files/alike.npy") == file_digest("files/unlike.npy"));
    }
    tarn_free(s.sampler);
}

TEST(a_failed_write_leaves_the_old_file, ON_FEW) {
    stream s = full_stream(12000, 12);
    const uint64_t held = digest_of(s.sampler);
    FOR_EACH_FORMAT(path) {
        files_clear();
        file_write(path, "old", 3);
        const uint64_t old_file = file_digest(path);
        FOR_EACH(size_t, room, 1, 400 * KIB) {
            files_limit(room);
            const tarn_status status = tarn_write(s.sampler, path, &position, 1);
            files_limit(0);
            RETURNS(TARN_ERR_FILE, status);
            SAYS(s.sampler, "%s: File too large", path);
        }
        for (long call = 1;; call++) {
            CHECK(file_digest(path) == old_file && files_count() == 1);
            heap_watch(rank == 0 ? call : 0);
            const tarn_status status = tarn_write(s.sampler, path, &position, 1);
            heap_watch(0);
            if (status == TARN_OK) break;
            RETURNS(TARN_ERR_MEMORY, status);
        }
        CHECK(file_digest(path) != old_file);
    }
    CHECK(digest_of(s.sampler) == held);
    tarn_free(s.sampler);
}

/* The sample has 80 MB. The manual promises far less than 64 MiB, and nothing but the fields on other ranks. */
TEST(saving_and_writing_stream_through_rank_0, ON_2 | NATIVE) {
    files_clear();
    stream s = full_stream(20000, 4000);
    FOR_EACH(text, path, "files/run.tarn", "files/sample.csv", "files/sample.npy", "files/sample.vtp") {
        const size_t held = heap.held;
        heap_watch(0);
        OK(strstr(path, ".tarn") ? tarn_save(s.sampler, path) : tarn_write(s.sampler, path, &position, 1));
        CHECK_THAT(heap.peak - held < (rank == 0 ? 1300 * KIB : 100), "%s took %zu bytes", path, heap.peak - held);
        CHECK(heap.held == held);
    }
    tarn_free(s.sampler);
    files_clear();
}

TEST(a_payload_longer_than_a_block_is_written_whole, ON_1 | ON_2) {
    enum { K = 3, SIZE = (1 << 20) + 5 };
    const tarn_field all = {"bytes", 0, TARN_FIELD_U8, SIZE};
    files_clear();
    stream s = full_stream(K, SIZE);
    OK(tarn_write(s.sampler, "files/sample.npy", &all, 1));
    sample expected = whole_sample(s.sampler);
    contents c = file_read("files/sample.npy");
    const unsigned char *row = c.bytes + c.size - K * (sizeof(tarn_item) + SIZE);
    for (size_t i = 0; i < K; i++, row += sizeof(tarn_item) + SIZE) {
        CHECK(memcmp(row, &expected.items[i], sizeof(tarn_item)) == 0);
        CHECK(memcmp(row + sizeof(tarn_item), expected.payloads + i * SIZE, SIZE) == 0);
    }
    test_free(c.bytes);
    sample_free(expected);
    tarn_free(s.sampler);
}
