/* A path NAME.pvd. tests/files plays such a series with VTK, and kills its writer. */
#include <stdio.h>

#include "support/suite.h"

typedef const char *text;

static const char index_path[] = "files/run.pvd";
static const tarn_field position = {"x", 0, TARN_FIELD_F32, 3};

static stream open_series(void) {
    files_clear();
    return stream_open(MPI_COMM_WORLD, with_payload(tarn_config_of(20, 1), 12));
}

static void take_frame(stream s, uint64_t step, double time) {
    OK(tarn_reset(s.sampler, 1));
    OK(tarn_set_time(s.sampler, step, time));
    stream_feed(s, step % 1000, 100, 1);
}

static tarn_status write_frame(stream s, uint64_t step, double time) {
    take_frame(s, step, time);
    return tarn_write(s.sampler, index_path, &position, 1);
}

/* The index lists these frames, each as "TIME FILE;". */
static void check_listed(text expected) {
    char listed[1000] = "", time[40], file[40];
    contents index = file_read(index_path);
    for (text line = (text)index.bytes; (line = strstr(line, "<DataSet")); line++) {
        CHECK(sscanf(line, "<DataSet timestep=\"%39[^\"]\" part=\"0\" file=\"%39[^\"]\"", time, file) == 2);
        snprintf(listed + strlen(listed), sizeof listed - strlen(listed), "%s %s;", time, file);
    }
    CHECK_THAT(strcmp(listed, expected) == 0, "the index lists %s", listed);
    test_free(index.bytes);
}

/* Replaces the first `old` in the index. */
static void edit_index(text old, text new) {
    contents index = file_read(index_path);
    const text start = (text)index.bytes, place = strstr(start, old);
    CHECK_THAT(place, "the index has no %s", old);
    const size_t size = index.size - strlen(old) + strlen(new);
    char *edited = test_alloc(1, size + 1);
    snprintf(edited, size + 1, "%.*s%s%s", (int)(place - start), start, new, place + strlen(old));
    file_write(index_path, edited, size);
    test_free(edited);
    test_free(index.bytes);
}

TEST(a_frame_is_the_vtp_of_its_step, ON_FEW) {
    stream s = open_series();
    OK(write_frame(s, 0, -1e-300));
    take_frame(s, UINT64_MAX, 0.1 + 0.2);
    OK(tarn_write_points(s.sampler, rank == 0 ? index_path : "files/other.csv", &position, 1, "x"));
    check_listed("-1e-300 run_000000.vtp;0.30000000000000004 run_18446744073709551615.vtp;");
    OK(tarn_write(s.sampler, rank == 0 ? "files/plain.vtp" : "files/other.PVD", &position, 1));
    CHECK(file_digest("files/plain.vtp") == file_digest("files/run_18446744073709551615.vtp") && files_count() == 4);
    tarn_free(s.sampler);
}

TEST(a_series_drops_the_frames_from_a_restarted_step_on, ON_1 | ON_2) {
    stream s = open_series();
    FOR_EACH(uint64_t, step, 10, 20, 30, 1000000) OK(write_frame(s, step, (double)step));
    OK(write_frame(s, 30, 30));
    check_listed("10.0 run_000010.vtp;20.0 run_000020.vtp;30.0 run_000030.vtp;");

    const uint64_t first_version = file_digest("files/run_000030.vtp");
    stream_feed(s, 500, 100, 1);
    OK(tarn_write(s.sampler, index_path, &position, 1));
    check_listed("10.0 run_000010.vtp;20.0 run_000020.vtp;30.0 run_000030.vtp;");
    CHECK(file_digest("files/run_000030.vtp") != first_version);

    OK(write_frame(s, 20, 19.5));
    check_listed("10.0 run_000010.vtp;19.5 run_000020.vtp;");
    OK(write_frame(s, 15, 40));
    check_listed("10.0 run_000010.vtp;40.0 run_000015.vtp;");
    OK(write_frame(s, 0, 0));
    check_listed("0.0 run_000000.vtp;");
    CHECK_THAT(files_count() == 7, "a frame that is no longer listed must keep its file");
    tarn_free(s.sampler);
}

TEST(the_times_of_a_series_rise_or_fall_throughout, ON_1 | ON_2) {
    FOR_EACH(int, way, 1, -1) {
        stream s = open_series();
        RETURNS(TARN_ERR_STATE, tarn_write(s.sampler, index_path, &position, 1));
        SAYS(s.sampler, "call set_time");
        CHECK(files_count() == 0);
        OK(write_frame(s, 1, 5));
        RETURNS(TARN_ERR_STATE, write_frame(s, 2, 5));
        SAYS(s.sampler, "has the time 5.0 already, at step 1");
        OK(write_frame(s, 2, 5 + 2 * way));
        RETURNS(TARN_ERR_STATE, write_frame(s, 3, 5 + way));
        SAYS(s.sampler, "turn back from the time %d.0 to %d.0", 5 + 2 * way, 5 + way);
        OK(tarn_reset(s.sampler, 1));
        RETURNS(TARN_ERR_STATE, tarn_write(s.sampler, index_path, &position, 1));
        SAYS(s.sampler, "after each reset");
        CHECK(files_count() == 3);
        OK(write_frame(s, 3, 5 + 3 * way));
        tarn_free(s.sampler);
    }
}

TEST(a_name_that_xml_or_paraview_cannot_take_is_refused, ON_1 | ON_2) {
    const text cases[][2] = {
        {"files/caf\xe9.pvd", "must be UTF-8"},
        {"files/\xed\xa0\x80.pvd", "must be UTF-8"},
        {"files/a\\b.pvd", "has a backslash"},
        {"files/a\x1b.pvd", "'\\u{1b}', which XML cannot hold"},
        {"files/\xef\xbf\xbf.pvd", "'\\u{ffff}', which XML cannot hold"},
    };
    stream s = open_series();
    take_frame(s, 1, 1);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        RETURNS(TARN_ERR_ARGUMENT, tarn_write(s.sampler, rank == ranks - 1 ? cases[i][0] : index_path, &position, 1));
        SAYS(s.sampler, "%s", cases[i][1]);
    }
    CHECK(files_count() == 0);
    tarn_free(s.sampler);
}

static void check_refused(stream s, text cause) {
    const uint64_t index = file_digest(index_path), frame = file_digest("files/run_000002.vtp");
    RETURNS(TARN_ERR_FILE, write_frame(s, 2, 2.5));
    SAYS(s.sampler, "cannot extend files/run.pvd: %s", cause);
    CHECK(file_digest(index_path) == index && file_digest("files/run_000002.vtp") == frame && files_count() == 3);
}

TEST(an_index_that_is_foreign_edited_or_cut_short_is_left_alone, ON_1 | ON_2) {
    const text edits[][3] = {
        {"Tarn", "Someone", "it is not an index as Tarn"},
        {"version=\"0.1\"", "version=\"1.0\" byte_order=\"LittleEndian\"", "it is not an index as Tarn"},
        {"part=\"0\"", "group=\"\" part=\"0\"", "line 5 is not as Tarn"},
        {"run_000001", "mesh_000001", "line 5"},
        {"run_000001", "run_1", "line 5"},
        {"run_000001", "run_+00001", "line 5"},
        {"run_000001", "run_000002", "line 6"},
        {"\"2.0\"", "\"nan\"", "line 6"},
        {"</Collection>", "<!-- a note -->\n</Collection>", "line 7"},
        {"</VTKFile>", "</VTKFile>\n<!-- a note -->", "line 9"},
    };
    stream s = open_series();
    FOR_EACH(uint64_t, step, 1, 2) OK(write_frame(s, step, (double)step));
    contents whole = file_read(index_path);
    for (size_t i = 0; i < LENGTH(edits); i++) {
        edit_index(edits[i][0], edits[i][1]);
        check_refused(s, edits[i][2]);
        file_write(index_path, whole.bytes, whole.size);
    }
    const size_t head = (size_t)(strstr((text)whole.bytes, "  <DataSet") - (text)whole.bytes);
    for (size_t size = 1; size < whole.size - strlen("\n"); size += 7) {
        file_write(index_path, whole.bytes, size);
        check_refused(s, size < head ? "" : "the index is cut short");
    }
    test_free(whole.bytes);
    tarn_free(s.sampler);
}

TEST(an_index_may_be_empty_or_lose_lines_in_an_editor, ON_1) {
    stream s = open_series();
    file_write(index_path, "", 0);
    FOR_EACH(uint64_t, step, 1, 2) OK(write_frame(s, step, (double)step));
    edit_index("<DataSet timestep=\"1.0\" part=\"0\" file=\"run_000001.vtp\"/>", "");
    edit_index("<?xml", "\xef\xbb\xbf<?xml");
    edit_index("<Collection>\n", "\t<Collection>\r\n");
    OK(write_frame(s, 3, 3));
    check_listed("2.0 run_000002.vtp;3.0 run_000003.vtp;");
    tarn_free(s.sampler);
}

/* The write drops a frame and replaces another, so it needs all three new files. */
TEST(a_failed_frame_leaves_the_series_as_it_was, ON_1 | ON_2) {
    stream s = open_series();
    FOR_EACH(uint64_t, step, 1, 2, 3) OK(write_frame(s, step, (double)step));
    const uint64_t index = file_digest(index_path), frame = file_digest("files/run_000002.vtp");
    take_frame(s, 2, 2.5);
    FOR_EACH(size_t, room, 1, 300, KIB) {
        files_limit(room);
        const tarn_status status = tarn_write(s.sampler, index_path, &position, 1);
        files_limit(0);
        RETURNS(TARN_ERR_FILE, status);
        SAYS(s.sampler, "%s: File too large", room < KIB ? index_path : "files/run_000002.vtp");
    }
    for (long call = 1;; call++) {
        CHECK(file_digest(index_path) == index && file_digest("files/run_000002.vtp") == frame && files_count() == 4);
        const size_t held = heap.held;
        heap_watch(rank == 0 ? call : 0);
        const tarn_status status = tarn_write(s.sampler, index_path, &position, 1);
        heap_watch(0);
        CHECK(heap.held == held);
        if (status == TARN_OK) break;
        RETURNS(TARN_ERR_MEMORY, status);
    }
    check_listed("1.0 run_000001.vtp;2.5 run_000002.vtp;");
    tarn_free(s.sampler);
}

/* To write them all would take many seconds of syncs, so the test lists them itself. */
TEST(a_series_of_20000_frames_goes_on, ON_1 | NATIVE) {
    enum { FRAMES = 20000, LINE = 70 };
    stream s = open_series();
    OK(write_frame(s, 0, 0));
    char *lines = test_alloc(FRAMES, LINE), *end = lines;
    for (int step = 1; step < FRAMES; step++) {
        end += snprintf(end, LINE, "  <DataSet timestep=\"%d.0\" part=\"0\" file=\"run_%06d.vtp\"/>\n", step, step);
    }
    snprintf(end, LINE, "</Collection>");
    edit_index("</Collection>", lines);
    const uint64_t before = file_digest(index_path);
    OK(write_frame(s, FRAMES, FRAMES));
    CHECK(file_digest(index_path) != before);
    OK(write_frame(s, FRAMES - 1, FRAMES - 1));
    CHECK(file_digest(index_path) == before);
    test_free(lines);
    tarn_free(s.sampler);
}
