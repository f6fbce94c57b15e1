// Ranges that have data() and size(), and are contiguous or not. Run under AddressSanitizer.
#include <array>
#include <initializer_list>
#include <memory>

#include "read_back.hpp"

namespace {

const double storage[] = {1, 2, 3, 4, 5, 6, 7, 8};

/// What the views below share. By itself it offers no way to its elements.
template <class T> struct stepping {
    const T *first;
    std::size_t count;
    std::ptrdiff_t step;
    const T *data() const { return first; }
    std::size_t size() const { return count; }

protected:
    const T &nth(std::size_t i) const { return first[static_cast<std::ptrdiff_t>(i) * step]; }
};
template <class T> struct with_brackets : stepping<T> {
    const T &operator[](std::size_t i) const { return this->nth(i); }
};
struct by_value : stepping<double> {
    double operator[](std::size_t i) const { return nth(i); }
};
struct with_call : stepping<double> {
    const double &operator()(std::size_t i) const { return nth(i); }
};
struct with_iterators : stepping<double> {
    struct iterator {
        const with_iterators *view;
        std::size_t index;
        const double &operator*() const { return view->nth(index); }
        void operator++() { index++; }
        bool operator!=(iterator other) const { return index != other.index; }
    };
    iterator begin() const { return {this, 0}; }
    iterator end() const { return {this, count}; }
};

struct pointer_and_size {
    const double *first;
    std::size_t count;
    const double *data() const { return first; }
    std::size_t size() const { return count; }
};
struct every_other : pointer_and_size {
    const double &operator[](std::size_t i) const { return first[2 * i]; }
};
struct through_indices : pointer_and_size {
    const std::size_t *indices;
    const double &operator[](std::size_t i) const { return first[indices[i]]; }
};

/// Owns its elements, and offers no way to them.
struct container {
    doubles values;
    const double *data() const { return values.data(); }
    std::size_t size() const { return values.size(); }
};

/// data() and size() for any struct with the members `first` and `count`.
template <class Members, class Size = std::size_t> struct opaque : private Members {
    explicit opaque(Members members) : Members(std::move(members)) {}
    const double *data() const { return &this->first[0]; }
    Size size() const { return static_cast<Size>(this->count); }
};

template <class View> void check_all_steps() {
    CHECK(reads(View{{storage, 3, 1}}, {1, 2, 3}));
    CHECK(reads(View{{storage + 1, 3, 3}}, {2, 5, 8}));
    CHECK(reads(View{{storage + 7, 4, -2}}, {8, 6, 4, 2}));
    CHECK(reads(View{{storage + 7, 3, 0}}, {8, 8, 8}));
    CHECK(reads(View{{storage + 7, 1, 5}}, {8}));
    CHECK(reads(View{{nullptr, 0, 2}}, {}));
}

template <class Range> bool is_refused(const Range &range, const char *cause = "may have a stride") {
    return throws(TARN_ERR_ARGUMENT, cause, [&] { weights_of(tarn::weighted(range)); });
}

} // namespace

TEST(strided_views_are_read_right) {
    check_all_steps<with_brackets<double>>();
    check_all_steps<by_value>();
    check_all_steps<with_call>();
    check_all_steps<with_iterators>();
    CHECK(reads(every_other{{storage, 4}}, {1, 3, 5, 7}));
    const std::size_t indices[] = {0, 1, 5, 3}; // both ends look contiguous
    CHECK(reads(through_indices{{storage, 4}, indices}, {1, 2, 6, 4}));
}

TEST(strided_ids_and_members_are_read_right) {
    struct atom {
        std::int64_t id;
        double energy;
    };
    const atom atoms[] = {{10, 1}, {20, 2}, {30, 3}};
    for (const auto &ends : {with_brackets<atom>{{atoms, 2, 2}}, with_brackets<atom>{{atoms + 2, 2, -2}}}) {
        const auto items = all_items(tarn::weighted(ends, &atom::energy).ids(ends, &atom::id).payloads(ends));
        CHECK(items.size() == 2 && items[0].id == 10 && items[1].id == 30);
        CHECK(items[1].weight == 3 && items[1].payload.id == 30);
    }
}

TEST(views_that_cannot_be_asked_are_refused) {
    struct shared_view : container {
        std::size_t stride() const { return 2; }
    };
    struct like_kokkos : container {
        bool contiguous;
        bool span_is_contiguous() const { return contiguous; }
    };
    struct with_halo : pointer_and_size {
        const double *begin() const { return first; }
        const double *end() const { return first + count + 2; }
    };
    CHECK(is_refused(stepping<double>{storage, 3, 2}));
    CHECK(is_refused(shared_view{{{1, 2}}}));
    CHECK(is_refused(like_kokkos{{{1, 2}}, false}) && reads(like_kokkos{{{1, 2}}, true}, {1, 2}));
    CHECK(is_refused(with_halo{{storage, 3}}, "not the number of its elements"));
}

TEST(a_stride_in_half_a_word_is_refused) {
    struct narrow {
        const double *first;
        int count, skip;
        const double *data() const { return first; }
        std::size_t size() const { return static_cast<std::size_t>(count); }
    };
    struct narrower {
        const double *first;
        short count, skip;
    };
    for (const int skip : {2, 3, 0, -1}) {
        const narrow view{storage + 2, 3, skip};
        CHECK(is_refused(view) && is_refused(opaque<narrow, int>(view)));
    }
    CHECK(is_refused(opaque<narrow>({storage, 3, 2})) && is_refused(opaque<narrower>({storage, 3, 2})));
}

TEST(views_that_share_or_point_to_their_matrix_are_refused) {
    struct shared {
        std::shared_ptr<const double[]> first;
        std::size_t count, skip;
    };
    struct moved {
        std::unique_ptr<double[]> first;
        std::size_t count, ld;
    };
    struct row {
        const container *matrix;
        std::size_t index;
        const double *data() const { return matrix->data() + index; }
        std::size_t size() const { return 2; }
    };
    struct fixed_step : pointer_and_size {
        static constexpr int step() { return 2; }
    };
    const std::shared_ptr<const double[]> elements(storage, [](const double *) {});
    CHECK(is_refused(opaque<shared>({elements, 3, 2})) && is_refused(opaque<shared>({elements, 2, 2})));
    CHECK(is_refused(opaque<moved>({std::make_unique<double[]>(4), 2, 2})));
    const container matrix{{1, 2, 3, 4, 5, 6}};
    CHECK(is_refused(row{&matrix, 2}) && is_refused(fixed_step{{storage, 3}}));
}

TEST(contiguous_types_of_many_layouts_are_read) {
    struct growing {
        const double *first;
        std::size_t count, capacity;
    };
    struct padded {
        const double *first;
        int count;
    };
    struct padded_with_destructor {
        const double *first;
        int count;
        ~padded_with_destructor() { count = 0; }
    };
    struct two_ends {
        const double *first, *last;
        const double *data() const { return first; }
        std::size_t size() const { return static_cast<std::size_t>(last - first); }
    };
    struct sole_owner {
        std::unique_ptr<double[]> first;
        std::size_t count, rows;
    };
    struct snapshot : container {
        std::size_t step;
    };
    CHECK(reads(opaque<growing>({storage, 2, 8}), {1, 2}) && reads(two_ends{storage, storage + 2}, {1, 2}));
    CHECK(reads(opaque<padded>({storage, 2}), {1, 2}) && reads(opaque<padded, int>({storage, 2}), {1, 2}));
    CHECK(reads(opaque<padded_with_destructor>({storage, 2}), {1, 2}));
    opaque<sole_owner> owner({std::unique_ptr<double[]>(new double[2]{3, 4}), 2, 1});
    CHECK(reads(owner, {3, 4}) && reads(snapshot{{{5, 6}}, 100}, {5, 6}));
}

template <class Extent> struct dense_matrix {
    Extent rows, columns;
    const double *first;
    const double *data() const { return first; }
    std::size_t size() const { return static_cast<std::size_t>(rows) * static_cast<std::size_t>(columns); }
};

TEST(a_pointer_with_two_extents_is_a_matrix) {
    CHECK(reads(dense_matrix<int>{2, 3, storage}, {1, 2, 3, 4, 5, 6}));
    CHECK(reads(dense_matrix<std::size_t>{3, 2, storage}, {1, 2, 3, 4, 5, 6}));
}

TEST(plain_arrays_need_only_data_and_size) {
    struct matrix : container {
        const double *operator[](std::size_t row) const { return &values[2 * row]; }
    };
    struct from_one : container {
        const double &operator()(std::size_t i) const { return *(values.data() + i - 1); }
    };
    CHECK(reads(pointer_and_size{storage, 2}, {1, 2}) && reads(container{{3, 4}}, {3, 4}));
    CHECK(reads(matrix{{{1, 2, 3, 4}}}, {1, 2, 3, 4}) && reads(from_one{{{5, 6}}}, {5, 6}));
}

TEST(a_batch_sees_later_changes_and_outlives_its_view) {
    double values[] = {0, 0, 0};
    const auto batch_of = [&](double *first, std::ptrdiff_t step) {
        const by_value view{{first, 2, step}};
        return tarn::weighted(view);
    };
    const auto forward = batch_of(values, 2), backward = batch_of(values + 2, -1);
    const auto in_place = tarn::weighted(tarn::view(values, 3));
    std::copy_n(storage, 3, values);
    CHECK(weights_of(forward) == doubles{1, 3} && weights_of(backward) == doubles{3, 2});
    CHECK(weights_of(in_place) == doubles{1, 2, 3});
}

TEST(a_batch_keeps_its_temporaries) {
    const auto vector = [] { return doubles{1, 2, 3}; };
    CHECK(weights_of(tarn::weighted(vector())) == vector());

    const auto whole = tarn::weighted(vector()).ids(std::vector<int>{7, 8, 9}).payloads(std::string("abc"));
    const auto items = all_items(whole);
    CHECK(items.size() == 3 && items[2].id == 9 && items[2].weight == 3 && items[2].payload == 'c');

    /// Its copies are shallow, so Tarn must not make one.
    struct buffer : pointer_and_size {
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): it misses that the base keeps the pointer
        buffer() : pointer_and_size{new double[3]{1, 2, 3}, 3} {}
        ~buffer() { delete[] first; }
    };
    struct pinned : container {
        pinned() : container{{1, 2, 3}} {}
        pinned(pinned &&) = delete;
    };
    const tarn::batch<> batches[] = {tarn::weighted(std::array<float, 3>{1, 2, 3}),
                                     tarn::weighted(container{vector()}),
                                     tarn::weighted(std::initializer_list<double>{1, 2, 3}),
                                     tarn::weighted(buffer()),
                                     tarn::weighted(pinned()),
                                     tarn::weighted(static_cast<const doubles &&>(vector()))};
    for (const auto &batch : batches) CHECK(weights_of(batch) == vector());
}

int main(int argc, char **argv) { run_tests(argc, argv); }
