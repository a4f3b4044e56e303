#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/models/detail/model.hpp"
#include "defbal/models/detail/packed_columns.hpp"
#include "defbal/models/detail/updated_cholesky.hpp"
#include "defbal/models/detail/work.hpp"

namespace defbal::detail {

/// The Gram matrix G of a working set of columns. Until it is formed, it is applied through the
/// columns and solved by conjugate gradients. The image of x is Gx if it is formed, or else Ax.
template <std::floating_point Scalar>
class WorkingGram {
 public:
  explicit WorkingGram(const Model<Scalar>& model) : model_(model), design_(model.design.get()) {}

  /// From now on a column that joins is multiplied with all columns of A. None may leave.
  void keep_whole_columns() {
    whole_.resize(design_->cols, design_->cols);
    for (Index j = 0; j < design_->cols; ++j) outside_.push_back(j);
  }
  bool has_whole_columns() const { return whole_.size() > 0; }

  const std::vector<Index>& columns() const { return columns_; }
  /// The places in the set, in the order that is fastest to go through.
  const std::vector<Index>& order() const { return order_; }
  const Vector<double>& diagonal() const { return diagonal_; }
  bool is_formed() const { return missing_ == 0; }

  Index rows() const { return design_->rows; }
  const Samples& samples() const { return design_->samples; }

  /// The set never shrinks. Columns that keep their place keep their entries.
  void set_columns(std::vector<Index> columns) {
    if (columns == columns_) return;
    while (order_.size() < columns.size()) order_.push_back(std::ssize(order_));
    std::vector<Index> changed = order_;
    std::erase_if(changed, [&](Index k) { return k < size() && columns[k] == columns_[k]; });
    columns_ = std::move(columns);
    held_.resize(columns_.size(), -1);
    diagonal_.conservativeResize(size());
    couplings_.resize(columns_.size());
    for (const Index k : changed) {
      const Index j = columns_[k];
      couplings_[k] = 0;
      if (reweighted_) design_->find_mean(j);
      if (!reweighted_) diagonal_[k] = model_.columns.norms[j] * model_.columns.norms[j];
    }
    if (has_whole_columns()) return form();
    if (design_->sparse) packed_.pack(*design_, columns_, order_);
    missing_ = entries_ = 0;
    for (Index k = 0; k < size(); ++k) {
      missing_ += held_[k] != columns_[k];
      entries_ += static_cast<double>(design_->sparse ? packed_[k].size : design_->rows);
    }
    if (!reweighted_) return;
    for (const Index k : changed) diagonal_[k] = column_of_A(k).squared_norm();
  }

  /// From now on G is that of this design, which has the model's A under other weights.
  void reweigh(std::unique_ptr<Design> design) {
    reweighted_ = std::move(design);
    design_ = reweighted_.get();
    held_.clear();
    set_columns(std::exchange(columns_, {}));
  }

  /// The model's means may be those of an outlier, and cost the other rows their digits.
  void use_own_centring() { own_centring_ = true; }

  /// The intercept for the columns as given, from that for the columns as centred here.
  double uncentred(double intercept, const Vector<double>& x) const {
    for (Index k = 0; k < size(); ++k) intercept -= x[k] * design_->mean(columns_[k]);
    return intercept;
  }

  /// Ax without weights, and centred in some way if there is an intercept.
  Vector<double> unweighted_image(const Vector<double>& x) const {
    Design& A = unweighted_source();
    if (!A.sparse) return A.samples.without_roots(A.combination(columns_, x));
    Vector<double> sum = Vector<double>::Zero(A.rows + 1);
    for (const Index k : order_) {
      if (x[k] != 0) packed_[k].add_to(sum, x[k]);
    }
    return A.samples.without_roots(A.without_centre(std::move(sum)));
  }

  /// The adjoint of that.
  Vector<double> unweighted_products(const Vector<double>& v) const {
    Design& A = unweighted_source();
    if (!A.sparse) return A.products(columns_, A.samples.without_roots(v));
    const Vector<double> extended = A.with_centre(A.samples.without_roots(v));
    Vector<double> result(size());
    for (const Index k : order_) result[k] = packed_[k].dot(extended);
    return result;
  }

  /// Whether G would be small, or smaller than A and not far beyond its rank.
  bool can_form() const {
    const bool fits = std::pow(size(), 2) <= design_->entries + 4e6;
    return size() <= 500 || (fits && size() / 4 <= design_->rows);
  }

  void form() {
    if (size() > gram_.cols()) {
      const Index capacity = (size() + std::min<Index>(size(), 300) + 7) / 8 * 8;  // To grow into.
      gram_.conservativeResize(capacity, capacity);
    }
    std::vector<Index> places, added;
    for (Index k = 0; k < size(); ++k) (held_[k] == columns_[k] ? places : added).push_back(k);
    for (const Index k : added) cholesky_.invalidate(k);
    if (has_whole_columns()) {
      for (Index& k : added) std::erase(outside_, k = columns_[k]);
      fill(whole_, outside_, added, std::identity{});
      gram_.topLeftCorner(size(), size()) = whole_(columns_, columns_);
    } else {
      fill(gram_, places, added, [this](Index k) { return columns_[k]; });
    }
    held_ = columns_;
    missing_ = 0;
  }

  Work work(const Vector<double>& x) const {
    return {*design_, static_cast<double>(size()), entries_, missing_,
            static_cast<double>((x.array() != 0).count())};
  }

  /// The image of the k-th unit vector.
  Column column(Index k) const {
    if (is_formed()) return {&gram_.coeffRef(0, k), size()};
    return column_of_A(k);
  }

  void find_image(const Vector<double>& x, Vector<double>& image) {
    image.setZero(is_formed() ? size() : design_->rows + 1);
    if (is_formed()) return add_product(x, image);
    for (const Index k : order_) {
      if (x[k] != 0) column(k).add_to(image, x[k]);
    }
  }

  /// x'Gy, from x and the images of both. The last entries of Ax and Ay are their centres.
  double bilinear(const Vector<double>& x, const Vector<double>& of_x,
                  const Vector<double>& of_y) const {
    return is_formed() ? x.dot(of_y)
                       : of_x.dot(of_y) - 2 * of_x[design_->rows] * of_y[design_->rows];
  }

  /// An entry of Gx, from the image of x and column(k).
  double entry(Index k, const Column& a, const Vector<double>& image) const {
    return is_formed() ? image[k] : a.dot(image);
  }

  void add_product(const Vector<double>& x, Vector<double>& out) {
    const auto formed = [this](Index k) { return &gram_(0, k); };
    if (is_formed()) return add_combination(x, formed, size(), out.data());
    find_image(x, image_);
    for (const Index k : order_) out[k] += column(k).dot(image_);
  }

  /// Over all columns of A.
  Vector<double> whole_gradient(const Vector<double>& x) const {
    Vector<double> gradient = model_.columns.slopes;
    const auto whole = [this](Index k) { return whole_.col(columns_[k]).data(); };
    add_combination(x, whole, design_->cols, gradient.data());
    return gradient;
  }

  /// out += G_JJ v for the places J, while G is not formed.
  void add_active_product(const std::vector<Index>& active, const Vector<double>& v,
                          Vector<double>& out) {
    spread_.setZero(size());
    spread_(active) = v;
    find_image(spread_, image_);
    for (Index k = 0; k < v.size(); ++k) out[k] += column(active[k]).dot(image_);
  }

  /// All rows of a column of A, valid until the next call of any member.
  const double* dense_column(Index k) {
    if (!design_->sparse) return column_of_A(k).values;
    image_.setZero(rows() + 1);
    design_->column(columns_[k]).add_to(image_, 1);
    return (image_ = design_->without_centre(image_)).data();
  }

  /// About the largest eigenvalue of the block of G at these places, once its diagonal is scaled to
  /// 1. Power iteration falls short of it, but a proximal gradient step may be up to twice too
  /// long.
  double coupling(Index first, Index count) {
    constexpr int power_steps = 3;
    double& found = couplings_[first];
    if (found > 0) return found;
    const Vector<double> scales = diagonal_.segment(first, count).cwiseSqrt().cwiseInverse();
    Vector<double> v(count);
    // The start has both signs, and no period.
    for (Index j = 0; j < count; ++j) v[j] = std::fmod(0.618 * static_cast<double>(j + 1), 1) - 0.3;
    for (int step = 0; step < power_steps; ++step) {
      v = scales.cwiseProduct(block_product(first, scales.cwiseProduct(v) / v.norm()));
    }
    return found = std::fmax(1.0, v.norm());
  }

  void solve(const ActiveSystem<double>& system, Vector<double>& e) {
    if (is_formed()) {
      spread_ = system.point.cwiseAbs2().cwiseProduct(diagonal_);
      return cholesky_.solve(gram_, system, spread_, e);
    }
    const std::vector<Index>& active = system.columns;
    const auto product = [&](const Vector<double>& v, Vector<double>& out) {
      out = system.shift.cwiseProduct(v);
      add_active_product(active, v, out);
    };
    iteration_.set_diagonal(diagonal_(active) + system.shift);
    e.setZero(system.rhs.size());
    iteration_.solve(product, system.rhs, system.reduction, e);
  }

 private:
  Index size() const { return std::ssize(columns_); }

  /// Dense columns are the faster to read as the model has them, and sparse ones as they are
  /// packed.
  Design& unweighted_source() const {
    return design_->sparse || own_centring_ ? *design_ : *model_.design;
  }

  Column column_of_A(Index k) const {
    return design_->sparse ? packed_[k] : design_->column(columns_[k]);
  }

  /// The product with a block on the diagonal of G. Its work does not grow with the other columns,
  /// nor with the rows that a sparse group leaves empty.
  Vector<double> block_product(Index first, Vector<double> v) {
    if (is_formed()) {
      Vector<double> out = Vector<double>::Zero(v.size());
      add_combination(v, [&](Index j) { return &gram_(first, first + j); }, v.size(), out.data());
      return out;
    }
    if (zeros_.size() == 0 || !design_->sparse) zeros_.setZero(rows() + 1);
    for (Index j = 0; j < v.size(); ++j) column(first + j).add_to(zeros_, v[j]);
    for (Index j = 0; j < v.size(); ++j) v[j] = column(first + j).dot(zeros_);
    for (Index j = first; design_->sparse && j < first + v.size(); ++j) {
      for (Index e = 0; e < packed_[j].size; ++e) zeros_[packed_[j].rows[e]] = 0;
    }
    zeros_[rows()] = 0;
    return v;
  }

  /// Fills in the rows and columns `added` of a Gram matrix, where they meet those or `places`.
  template <std::invocable<Index> Lookup>
  void fill(Matrix<double>& gram, std::vector<Index> places, Columns added, Lookup column_at) {
    const auto first = static_cast<Index>(places.size());
    places.insert(places.end(), added.begin(), added.end());
    std::vector<Index> chosen = places;
    for (Index& k : chosen) k = column_at(k);
    Matrix<double> products = Matrix<double>::Zero(std::ssize(places), std::ssize(added));
    design_->add_products(chosen, first, products);
    for (Index j = first; j < products.rows(); ++j) {
      for (Index i = 0; i <= j; ++i) {
        gram(places[i], places[j]) = gram(places[j], places[i]) = products(i, j - first);
      }
    }
  }

  const Model<Scalar>& model_;
  Design* design_;
  std::unique_ptr<Design> reweighted_;
  std::vector<Index> columns_, order_;
  std::vector<Index> held_;     // The column of A whose entries each place of gram_ holds.
  std::vector<Index> outside_;  // The columns of whole_ that are not formed.
  double missing_ = 0, entries_ = 0;
  bool own_centring_ = false;
  Matrix<double> gram_, whole_;
  PackedColumns packed_;
  UpdatedCholesky cholesky_;
  ConjugateGradient<double> iteration_;
  Vector<double> diagonal_, image_, spread_, zeros_;
  std::vector<double> couplings_;  // At the first place of a group; 0 until it is needed.
};

}  // namespace defbal::detail
