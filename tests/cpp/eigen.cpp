// Eigen's matrices and views, all of which have data() and size().
#include <Eigen/Core>
#include <unsupported/Eigen/CXX11/Tensor>

#include "read_back.hpp"

namespace {

Eigen::MatrixXd matrix() { return Eigen::MatrixXd{{1, 2, 3}, {40, 50, 60}, {700, 800, 900}}; }

} // namespace

TEST(eigen_views_are_read_right) {
    const Eigen::MatrixXd m = matrix();
    const Eigen::Matrix<double, 3, 3, Eigen::RowMajor> by_rows = m;
    CHECK(reads(m.row(0), {1, 2, 3}) && reads(m.col(1), {2, 50, 800}) && reads(m.diagonal(), {1, 50, 900}));
    CHECK(reads(by_rows.col(2), {3, 60, 900}));
    CHECK(reads(m.block(1, 1, 2, 2), {50, 800, 60, 900}) && reads(m.block(1, 0, 1, 3), {40, 50, 60}));
    CHECK(reads(Eigen::Map<const Eigen::VectorXd, 0, Eigen::InnerStride<4>>(m.data(), 2), {1, 50}));

    const Eigen::Matrix2i ids{{5, 6}, {70, 80}};
    const auto items = all_items(tarn::weighted(doubles{1, 1}).ids(ids.row(0)));
    CHECK(items.size() == 2 && items[0].id == 5 && items[1].id == 6);
}

TEST(whole_matrices_and_tensors_are_read_in_the_order_of_storage) {
    Eigen::MatrixXd m = matrix();
    CHECK(reads(m, {1, 40, 700, 2, 50, 800, 3, 60, 900}));
    CHECK(reads(Eigen::TensorMap<Eigen::Tensor<double, 2>>(m.data(), 2, 2), {1, 40, 700, 2}));
}

TEST(a_batch_keeps_eigen_temporaries) {
    const Eigen::MatrixXd m = matrix();
    // The Ref holds a packed copy of its own, which a copy of the Ref would only point to.
    const tarn::batch<> batches[] = {tarn::weighted(Eigen::VectorXd(m.row(0))),
                                     tarn::weighted(Eigen::Vector3d(1, 2, 3)),
                                     tarn::weighted(Eigen::Ref<const Eigen::VectorXd>(m.row(0)))};
    for (const auto &batch : batches) CHECK(weights_of(batch) == doubles{1, 2, 3});
}

TEST(empty_matrices_and_views_are_empty_batches) {
    const Eigen::MatrixXd m = matrix(), no_rows(0, 3);
    CHECK(reads(no_rows, {}) && reads(no_rows.col(0), {}) && reads(m.block(1, 1, 0, 2), {}));
    CHECK(reads(m.row(0).head(0), {}) && weights_of(tarn::weighted(Eigen::VectorXd()).ids(Eigen::VectorXi())).empty());
}

int main(int argc, char **argv) { run_tests(argc, argv); }
