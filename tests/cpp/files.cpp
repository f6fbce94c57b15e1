// Files from C++. The formats are tested in C; here the members of a struct must become the right columns.
#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "on_ranks.hpp"
// After tarn.hpp on purpose.
#include <tarn_hdf5.h>

namespace {

enum class species : std::uint8_t { electron = 3 };
struct body {
    float charge;
};
struct particle : body {
    std::int32_t cell;
    double position[3];
    std::array<std::int64_t, 2> parents;
    std::uint64_t tag;
    std::uint32_t flags;
    species kind;
    bool alive;
    std::uint8_t unused[2];
};
const particle one{{0.5}, -7, {1.5, 2.5, 3.5}, {-1, 2}, UINT64_MAX, UINT32_MAX, species::electron, true, {}};

/// A sample of one item, which rank 1 holds.
template <class Payload> tarn::sampler<Payload> sampler_with(const Payload &payload) {
    const double weight = rank == 1 ? 2.5 : 0;
    tarn::sampler<Payload> sampler(MPI_COMM_WORLD, tarn::config(5, 1));
    sampler.process_batch(tarn::weighted(tarn::view(&weight, 1)).first_id(9).payloads(tarn::view(&payload, 1)));
    return sampler;
}

/// Whether the second line of a file holds these numbers.
bool has_row(const char *path, const std::vector<std::string> &expected) {
    std::ifstream file(path);
    std::string line;
    std::getline(std::getline(file, line), line);
    std::istringstream cells(line);
    std::vector<std::string> found;
    for (std::string cell; std::getline(cells, cell, ',');) found.push_back(cell);
    return rank != 0 || std::equal(found.begin(), found.end(), expected.begin(), expected.end(),
                                   [](const auto &a, const auto &b) { return std::stold(a) == std::stold(b); });
}

TEST(members_become_columns) {
    auto sampler = sampler_with(one);
    sampler.write("all.csv", {{"charge", &particle::charge},
                              {"cell", &particle::cell},
                              {"x", &particle::position},
                              {"parents", &particle::parents},
                              {"tag", &particle::tag},
                              {"flags", &particle::flags},
                              {"kind", &particle::kind},
                              {"alive", &particle::alive}});
    CHECK(has_row("all.csv", {"9", "2.5", "1", "0.5", "-7", "1.5", "2.5", "3.5", "-1", "2", "18446744073709551615",
                              "4294967295", "3", "1"}));

    sampler.write(std::string("none.csv"));
    CHECK(has_row("none.csv", {"9", "2.5", "1"}));
    sampler.write("one.csv", {{"cell", &particle::cell}});
    CHECK(has_row("one.csv", {"9", "2.5", "1", "-7"}));
    const std::vector<tarn::field<particle>> fields{tarn_field{"first", 0, TARN_FIELD_F32, 1}};
    sampler.write(std::filesystem::path("raw.csv"), fields);
    CHECK(has_row("raw.csv", {"9", "2.5", "1", "0.5"}));
    sampler_with(4.25).write("whole.csv", {"energy"});
    CHECK(has_row("whole.csv", {"9", "2.5", "1", "4.25"}));

    CHECK(throws(TARN_ERR_ARGUMENT, "weight", [&] { sampler.write("bad.csv", {{"weight", &particle::charge}}); }));
    CHECK(throws(TARN_ERR_FILE, "missing/a.npy", [&] { sampler.write("missing/a.npy"); }));
}

std::string text_of(const char *path) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

TEST(points_lie_at_the_fields_that_are_named) {
    struct ray {
        double direction[3], x, y;
    };
    auto sampler = sampler_with(ray{{1, 2, 3}, 4, 5});
    const std::vector<tarn::field<ray>> fields{{"v", &ray::direction}, {"x", &ray::x}, {"y", &ray::y}};
    sampler.write_points("named.vtp", {{"v", &ray::direction}, {"x", &ray::x}, {"y", &ray::y}}, "x,y");
    sampler.write_points("other.vtp", fields, std::string("v"));
    CHECK(tarn_write_points(sampler.get(), "in_c.vtp", fields.data(), fields.size(), "x,y") == TARN_OK);
    CHECK(rank != 0 || (text_of("named.vtp") == text_of("in_c.vtp") && text_of("named.vtp") != text_of("other.vtp")));
    CHECK(throws(TARN_ERR_ARGUMENT, "depth", [&] { sampler.write_points("bad.vtp", fields, "x,y,depth"); }));
}

TEST(members_become_hdf5_datasets) {
    const hid_t file = rank == 0 ? H5Fcreate("sample.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT) : H5I_INVALID_HID;
    sampler_with(one).write_hdf5(file, {{"x", &particle::position}});
    if (rank != 0) return;
    double position[3] = {};
    const hid_t dataset = H5Dopen2(file, "x", H5P_DEFAULT);
    CHECK(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, position) >= 0);
    CHECK(position[0] == 1.5 && position[2] == 3.5 && H5Dclose(dataset) >= 0 && H5Fclose(file) >= 0);
}

TEST(a_saved_sampler_loads_on_fewer_ranks) {
    sampler_with(one).save("run.tarn");
    MPI_Barrier(MPI_COMM_WORLD);
    tarn::sampler<particle> alone(tarn::config(5, 1));
    alone.load("run.tarn");
    const auto items = alone.local_sample();
    CHECK(items.size() == 1 && items[0].id == 9 && items[0].payload.cell == -7);
    CHECK(throws(TARN_ERR_FILE, "missing.tarn", [] { sampler_with(one).load("missing.tarn"); }));
}

} // namespace
