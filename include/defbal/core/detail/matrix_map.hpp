#pragma once

#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "defbal/core/concepts.hpp"
#include "defbal/core/detail/checks.hpp"
#include "defbal/core/detail/sorted_entries.hpp"

// Eigen matrices as linear maps. A named matrix or a Map is viewed; whatever could die before the
// solve (a temporary, a block or transpose of one, an expression) is owned, and so is a sparse
// matrix whose entries had to be sorted. Copies share the data.
namespace defbal::detail {

template <class T>
inline constexpr bool is_eigen_map = false;
template <class Plain, int Alignment, class Stride>
inline constexpr bool is_eigen_map<Eigen::Map<Plain, Alignment, Stride>> = true;

template <class T>
concept OutlivesTheCall = std::is_lvalue_reference_v<T> || is_eigen_map<std::remove_cvref_t<T>>;

template <std::floating_point Real, int Order>
class DenseMap {
 public:
  using Scalar = Real;
  using Plain = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Order>;
  using View = Eigen::Map<const Plain, Eigen::Unaligned, Eigen::OuterStride<>>;

  template <DenseMatrix Source>
  explicit DenseMap(Source&& source) {  // NOLINT(bugprone-forwarding-reference-overload)
    if constexpr (OutlivesTheCall<Source> &&
                  (std::remove_cvref_t<Source>::Flags & Eigen::DirectAccessBit) != 0) {
      if (source.innerStride() == 1) {
        point_at(source);
        return;
      }
    }
    owned_ = std::make_shared<const Plain>(std::forward<Source>(source));
    point_at(*owned_);
  }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  View matrix() const { return View(data_, rows_, cols_, Eigen::OuterStride<>(stride_)); }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const { out.noalias() = matrix() * x; }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    out.noalias() = matrix().transpose() * y;
  }

 private:
  template <DenseMatrix Source>
  void point_at(const Source& source) {
    data_ = source.data();
    rows_ = source.rows();
    cols_ = source.cols();
    stride_ = source.outerStride();
  }

  std::shared_ptr<const Plain> owned_;
  const Scalar* data_ = nullptr;
  Index rows_ = 0;
  Index cols_ = 0;
  Index stride_ = 0;
};

template <SparseMatrix PlainSparse>
class SparseMap {
 public:
  using Scalar = typename PlainSparse::Scalar;
  using Plain = PlainSparse;
  using View = Eigen::Map<const Plain>;

  template <SparseMatrix Source>
  explicit SparseMap(Source&& source) {  // NOLINT(bugprone-forwarding-reference-overload)
    using Bare = std::remove_cvref_t<Source>;
    constexpr bool can_be_viewed = std::same_as<Bare, Plain> || is_eigen_map<Bare>;
    if constexpr (can_be_viewed && OutlivesTheCall<Source>) {
      if (has_sorted_entries(source)) {
        point_at(source);
        return;
      }
    }
    const auto own = std::make_shared<Plain>();
    if constexpr (std::same_as<Source, Plain>) {
      own->swap(source);  // Eigen 3.4 copies a sparse matrix that is moved.
      sort_entries(*own);
    } else if constexpr (can_be_viewed) {
      copy_sorted(source, *own);
    } else {
      *own = source;
      sort_entries(*own);
    }
    owned_ = own;
    point_at(*owned_);
  }

  // Assigning Eigen's Map would copy the entries.
  SparseMap(const SparseMap& other) : owned_(other.owned_) { point_at(other.matrix()); }
  SparseMap& operator=(const SparseMap& other) {
    if (this == &other) return *this;
    owned_ = other.owned_;
    point_at(other.matrix());
    return *this;
  }
  ~SparseMap() = default;

  Index rows() const { return view_->rows(); }
  Index cols() const { return view_->cols(); }
  const View& matrix() const { return *view_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const { out.noalias() = matrix() * x; }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    out.noalias() = matrix().transpose() * y;
  }

 private:
  template <SparseMatrix Source>
  void point_at(const Source& source) {
    view_.emplace(source.rows(), source.cols(), source.nonZeros(), source.outerIndexPtr(),
                  source.innerIndexPtr(), source.valuePtr(), source.innerNonZeroPtr());
  }

  std::shared_ptr<const Plain> owned_;
  std::optional<View> view_;
};

template <std::floating_point Real>
class DiagonalMap {
 public:
  using Scalar = Real;

  template <DiagonalMatrix Source>
  explicit DiagonalMap(const Source& source) : matrix_(source) {}

  Index rows() const { return matrix_.rows(); }
  Index cols() const { return rows(); }
  const Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic>& matrix() const { return matrix_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const { out = matrix_ * x; }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

 private:
  Eigen::DiagonalMatrix<Scalar, Eigen::Dynamic> matrix_;
};

/// A map that holds its matrix, and so can multiply many vectors at once.
template <class Map>
inline constexpr bool holds_matrix = false;
template <class Scalar, int Order>
inline constexpr bool holds_matrix<DenseMap<Scalar, Order>> = true;
template <class Plain>
inline constexpr bool holds_matrix<SparseMap<Plain>> = true;

template <class T>
struct MapType {
  using type = T;
};
template <DiagonalMatrix T>
struct MapType<T> {
  using type = DiagonalMap<RealScalar<T>>;
};
template <DenseMatrix T>
struct MapType<T> {
  using type = DenseMap<RealScalar<T>, T::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor>;
};
template <SparseMatrix T>
struct MapType<T> {
  using Checked = RealScalar<T>;
  using type = SparseMap<typename T::PlainObject>;
};

/// The type that holds an argument as a linear map. A user's own map is held as it is.
template <class T>
using MapOf = typename MapType<std::remove_cvref_t<T>>::type;

template <class Map>
using MapScalar =
    std::conditional_t<LinearMap<Map, double>, double,
                       std::conditional_t<LinearMap<Map, long double>, long double, float>>;

/// Holds an argument as a linear map, after checking the entries of a matrix.
template <class Source>
  requires std::constructible_from<MapOf<Source>, Source>
MapOf<Source> as_map(const char* name, Source&& source) {
  MapOf<Source> map(std::forward<Source>(source));
  if constexpr (EigenMatrix<Source>) require_finite(name, map.matrix());
  if constexpr (DiagonalMatrix<Source>) require_finite(name, map.matrix().diagonal());
  return map;
}

/// A named map of the same type is assigned as it is, so that its work space need not be allocated.
template <std::move_constructible M, class Source>
  requires std::same_as<MapOf<Source>, M>
void replace_map(M& map, Source&& source) {
  const auto assign = [&]<class New>(New&& replacement) {
    require_size("the number of rows of the new M", replacement.rows(), "that of the old",
                 map.rows());
    require_size("the number of columns of the new M", replacement.cols(), "that of the old",
                 map.cols());
    map = std::forward<New>(replacement);
  };
  if constexpr (std::same_as<Source, M&> && std::is_copy_assignable_v<M>) {
    assign(source);
  } else {
    assign(as_map("M", std::forward<Source>(source)));
  }
}

}  // namespace defbal::detail
