/* tarn_save and tarn_load. tests/files kills writers and fills a disk. */
#include <sys/stat.h>
#include <unistd.h>

#include "support/suite.h"

static const char *const path = "files/run.tarn";

static stream fed_stream(tarn_config config, uint64_t count) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, 0, count, 1);
    return s;
}

/* The files catch the sampler empty, filling and full. */
TEST(a_run_continues_bit_for_bit_from_a_file, ON_FEW) {
    files_clear();
    FOR_VARIANTS(config, with_payload(tarn_config_of(50, 1), 6), KEYS | SIZES) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        for (uint64_t seen = 0; seen < 160; seen += 40) {
            OK(tarn_save(s.sampler, path));
            tarn_free(s.sampler);
            s = stream_open(MPI_COMM_WORLD, config);
            OK(tarn_load(s.sampler, path));
            stream_feed(s, seen, 40, 1);
        }
        CHECK(stream_verify(s, 160) == digest_of_run(MPI_COMM_WORLD, config, 40, 4));
        tarn_free(s.sampler);
    }
    CHECK(files_count() == 1);
}

TEST(a_file_loads_on_any_number_of_ranks, ON_SEVERAL | ON_8) {
    files_clear();
    FOR_EACH(size_t, payload_size, 0, 5, 20000) {
        const tarn_config config = by_id(with_payload(tarn_config_of(payload_size > 5 ? 20 : 3000, 1), payload_size));
        const uint64_t batch = config.k;
        uint64_t seen = 0;
        FOR_EACH(int, rank_count, ranks, 1, ranks, ranks / 2 + 1) {
            if (rank < rank_count) {
                stream s = stream_open(rank_count > 1 ? first_ranks(rank_count) : MPI_COMM_NULL, config);
                if (seen) OK(tarn_load(s.sampler, path));
                stream_feed(s, seen, batch, 1);
                CHECK(stream_verify(s, seen + batch) == digest_of_run(MPI_COMM_NULL, config, seen + batch, 1));
                OK(tarn_save(s.sampler, path));
                tarn_free(s.sampler);
            }
            seen += batch;
            PMPI_Barrier(MPI_COMM_WORLD);
        }
    }
}

TEST(a_failed_save_leaves_the_old_file_and_the_sampler, ON_FEW) {
    files_clear();
    stream s = fed_stream(with_payload(tarn_config_of(6000, 1), 64), 10);
    OK(tarn_save(s.sampler, path));
    const uint64_t old_file = file_digest(path);

    OK(rank == ranks - 1 ? stream_insert(s, 10, 8000) : TARN_OK);
    RETURNS(TARN_ERR_STATE, tarn_save(s.sampler, path));
    OK(tarn_select(s.sampler));
    const uint64_t held = digest_of(s.sampler);
    RETURNS(TARN_ERR_ARGUMENT, tarn_save(s.sampler, rank == ranks - 1 ? NULL : path));
    RETURNS(TARN_ERR_ARGUMENT, tarn_save(s.sampler, ""));
    RETURNS(TARN_ERR_FILE, tarn_save(s.sampler, "files/nowhere/run.tarn"));
    SAYS(s.sampler, "files/nowhere/run.tarn: No such file or directory");
    RETURNS(TARN_ERR_FILE, tarn_save(s.sampler, "files"));
    SAYS(s.sampler, "files: Is a directory");
    FOR_EACH(size_t, room, 1, 300 * KIB, 6000 * 88) {
        files_limit(room);
        const tarn_status status = tarn_save(s.sampler, path);
        files_limit(0);
        RETURNS(TARN_ERR_FILE, status);
        SAYS(s.sampler, "%s: File too large", path);
    }
    CHECK(file_digest(path) == old_file && files_count() == 1 && digest_of(s.sampler) == held);
    tarn_free(s.sampler);
}

TEST(a_long_path_does_not_push_the_reason_out_of_the_message, ON_1) {
    char long_path[300] = "files/";
    memset(long_path + strlen(long_path), 'x', 200);
    memcpy(long_path + strlen(long_path), "/run.tarn", sizeof "/run.tarn");
    files_clear();
    stream s = fed_stream(tarn_config_of(5, 1), 10);
    RETURNS(TARN_ERR_FILE, tarn_load(s.sampler, long_path));
    SAYS(s.sampler, "xx/run.tarn: No such file or directory");
    tarn_free(s.sampler);
}

TEST(a_save_keeps_links_and_permissions_and_spares_pipes, ON_1) {
    struct stat about;
    files_clear();
    stream s = fed_stream(tarn_config_of(5, 1), 10);
    CHECK(symlink("run.tarn", "files/link") == 0 && mkfifo("files/pipe", 0600) == 0);
    OK(tarn_save(s.sampler, "files/link"));
    CHECK(chmod(path, 0600) == 0);
    OK(tarn_save(s.sampler, "files/link"));
    OK(tarn_load(s.sampler, path));
    CHECK(lstat("files/link", &about) == 0 && S_ISLNK(about.st_mode));
    CHECK(stat(path, &about) == 0 && (about.st_mode & 0777) == 0600);
    RETURNS(TARN_ERR_FILE, tarn_save(s.sampler, "files/pipe"));
    RETURNS(TARN_ERR_FILE, tarn_load(s.sampler, "files/pipe"));
    SAYS(s.sampler, "Not a regular file");
    tarn_free(s.sampler);
}

static void check_refused(stream s, const void *bytes, size_t size, const char *cause) {
    const uint64_t before = digest_of(s.sampler);
    file_write("files/bad", bytes, size);
    RETURNS(TARN_ERR_CHECKPOINT, tarn_load(s.sampler, "files/bad"));
    SAYS(s.sampler, "%s", cause);
    CHECK(digest_of(s.sampler) == before);
}

/* The Rust tests try every bit and every length. */
TEST(a_damaged_or_foreign_file_is_refused_on_all_ranks, ON_FEW) {
    files_clear();
    stream s = fed_stream(with_payload(tarn_config_of(50, 1), 6), 200);
    OK(tarn_save(s.sampler, path));
    contents c = file_read(path);
    stream_feed(s, 200, 200, 1);

    check_refused(s, "", 0, "cut short");
    check_refused(s, "id,weight,inclusion\n", 20, "not a Tarn checkpoint");
    check_refused(s, c.bytes + 48, c.size - 48, "a single part");
    check_refused(s, c.bytes, c.size - 1, "cut short");
    check_refused(s, c.bytes, c.size + 1, "too long");
    c.bytes[c.size - 9] ^= 1;
    check_refused(s, c.bytes, c.size, "checksum");
    c.bytes[c.size - 9] ^= 1;
    stream other = fed_stream(with_payload(tarn_config_of(50, 2), 6), 10);
    check_refused(other, c.bytes, c.size, "its seed is 1, not 2");
    RETURNS(TARN_ERR_FILE, tarn_load(s.sampler, "files/missing"));
    SAYS(s.sampler, "files/missing: No such file or directory");
    test_free(c.bytes);
    tarn_free(other.sampler);
    tarn_free(s.sampler);
}

/* The file has holes, so its length is true and costs nothing. */
TEST(a_file_that_claims_a_huge_part_is_refused_without_allocating_it, ON_1 | ON_2) {
    enum { FILE_LENGTH = 24, FILE_CHECKSUM = 32, PART_LENGTH = 40, PART = 48, COUNT = PART + 112 };
    const uint64_t count = (uint64_t)1 << 26, part_length = 160 + 24 * count, length = PART + part_length;
    files_clear();
    stream alone = stream_open(MPI_COMM_NULL, tarn_config_of(5, 1));
    OK(rank == 0 ? tarn_save(alone.sampler, path) : TARN_OK);
    PMPI_Barrier(MPI_COMM_WORLD);
    contents c = file_read(path);
    memcpy(c.bytes + FILE_LENGTH, &length, 8);
    memcpy(c.bytes + PART_LENGTH, &part_length, 8);
    memcpy(c.bytes + COUNT, &count, 8);
    const uint64_t checksum = crc64(c.bytes, FILE_CHECKSUM);
    memcpy(c.bytes + FILE_CHECKSUM, &checksum, 8);
    file_write(path, c.bytes, c.size);
    CHECK(rank > 0 || truncate(path, (off_t)length) == 0);

    stream s = stream_open(MPI_COMM_WORLD, alone.config);
    heap_watch(0);
    RETURNS(TARN_ERR_CHECKPOINT, tarn_load(s.sampler, path));
    SAYS(s.sampler, "more items than a sample can have");
    CHECK(heap.calls == 0);
    test_free(c.bytes);
    tarn_free(s.sampler);
    tarn_free(alone.sampler);
    files_clear();
}

TEST(each_allocation_of_a_save_or_a_load_may_fail, ON_1 | ON_2) {
    files_clear();
    stream source = fed_stream(with_payload(tarn_config_of(2000, 1), 8), 4000);
    FOR_EACH(int, loading, 0, 1)
        for (int victim = 0; victim < ranks; victim++) {
            tarn_status status = TARN_ERR_MEMORY;
            for (long call = 1; status != TARN_OK; call++) {
                stream s = fed_stream(source.config, 10);
                const uint64_t before = digest_of(s.sampler);
                heap_watch(rank == victim ? call : 0);
                status = loading ? tarn_load(s.sampler, path) : tarn_save(source.sampler, path);
                heap_watch(0);
                CHECK(same_on_all_ranks((uint64_t)status) && (status == TARN_OK || status == TARN_ERR_MEMORY));
                CHECK(status != TARN_OK || call > 1 || victim > 0);
                CHECK(digest_of(s.sampler) == (loading && status == TARN_OK ? digest_of(source.sampler) : before));
                CHECK(files_count() == (loading || status == TARN_OK));
                tarn_free(s.sampler);
            }
        }
    tarn_free(source.sampler);
}

/* Only the last call comes after the rename. */
TEST(a_failing_transport_leaves_a_whole_file, ON_2) {
    files_clear();
    const tarn_config config = with_payload(tarn_config_of(300, 1), 300);
    stream s = fed_stream(config, 600);
    mpi_watch(0);
    OK(tarn_save(s.sampler, path));
    const long calls = mpi.calls;
    const uint64_t new_file = file_digest(path);
    tarn_free(s.sampler);
    CHECK(same_on_all_ranks((uint64_t)calls));
    for (long call = 1; call <= calls; call++) {
        file_write(path, "old", 3);
        const uint64_t old_file = file_digest(path);
        s = fed_stream(config, 600);
        mpi_watch(call);
        RETURNS(TARN_ERR_TRANSPORT, tarn_save(s.sampler, path));
        mpi_watch(0);
        CHECK(files_count() == 1 && file_digest(path) == (call < calls ? old_file : new_file));
        tarn_free(s.sampler);
    }
}
