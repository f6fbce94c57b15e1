// Declaring, running and checking tests. A failed check ends the process, and with it an MPI job.
#ifndef CHECK_HPP
#define CHECK_HPP

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <tarn.hpp>
#include <vector>

#define CHECK(...) ((__VA_ARGS__) ? (void)0 : fail(__FILE__, __LINE__, #__VA_ARGS__))

#define TEST(name)                                                                                                     \
    static void name();                                                                                                \
    static const bool name##_is_listed = (tests.push_back({#name, name}), true);                                       \
    static void name()

struct test {
    const char *name;
    void (*body)();
};
inline std::vector<test> tests;

[[noreturn]] inline void fail(const char *file, int line, const char *condition) {
    (void)std::fprintf(stderr, "%s:%d: %s\n", file, line, condition);
    std::_Exit(1);
}

/// Runs the test that the command line names, or all.
inline void run_tests(int argc, char **argv) {
    int ran = 0;
    for (const test &each : tests) {
        if (argc > 1 && std::strcmp(argv[1], each.name) != 0) continue;
        each.body();
        ran++;
    }
    CHECK(ran > 0);
    std::puts("all checks passed");
}

template <class Call> bool throws(tarn_status status, const char *text, Call call) {
    try {
        call();
    } catch (const tarn::error &error) {
        if (error.status() == status && std::strstr(error.what(), text)) return true;
        (void)std::fprintf(stderr, "thrown: status %d, %s\n", error.status(), error.what());
    }
    return false;
}

#endif
