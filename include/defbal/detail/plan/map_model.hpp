#pragma once

#include <optional>
#include <type_traits>
#include <utility>
#include <variant>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/entries.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
using DenseColumns = DenseMap<Scalar, Eigen::ColMajor>;
template <std::floating_point Scalar>
using SparseColumns = SparseMap<Eigen::SparseMatrix<Scalar>>;

/// The entries of any map in one of two types. A matrix by rows is viewed as its transpose.
template <std::floating_point Scalar>
struct MapEntries {  // NOLINT(bugprone-exception-escape): the variant always has a value.
  std::variant<DenseColumns<Scalar>, SparseColumns<Scalar>> columns;
  bool is_transposed = false;
};

/// A linear map behind calls on whole vectors.
template <std::floating_point Scalar>
class MapModel {
 public:
  MapModel() = default;
  MapModel(const MapModel&) = delete;
  MapModel& operator=(const MapModel&) = delete;
  virtual ~MapModel() = default;

  virtual Index rows() = 0;
  virtual void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) = 0;
  virtual void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) = 0;
  virtual void solve_normal(Scalar a, Scalar c, VectorIn<Scalar> rhs, VectorOut<Scalar> out) = 0;
  virtual GramSpectrum<Scalar> gram_spectrum() = 0;

  const MapWork& work() {
    if (!work_) work_ = count_work();
    return *work_;
  }

  /// This forms an implicit map.
  const MapEntries<Scalar>& entries() {
    if (!entries_) entries_ = find_entries();
    return *entries_;
  }

  /// To be called when the map may have been replaced.
  void forget() {
    work_.reset();
    entries_.reset();
  }

 private:
  virtual MapWork count_work() = 0;
  virtual std::optional<MapEntries<Scalar>> find_entries() = 0;

  std::optional<MapWork> work_;
  std::optional<MapEntries<Scalar>> entries_;
};

/// A user's map as a MapModel. It refers to that map.
template <std::floating_point Scalar, LinearMap<Scalar> M, bool WithSpectrum = false>
class MapAdaptor final : public MapModel<Scalar> {
 public:
  explicit MapAdaptor(M& map) : map_(map) {}

  Index rows() override { return map_.rows(); }
  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) override;
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) override;

  void solve_normal([[maybe_unused]] Scalar a, [[maybe_unused]] Scalar c,
                    [[maybe_unused]] VectorIn<Scalar> rhs,
                    [[maybe_unused]] VectorOut<Scalar> out) override {
    if constexpr (HasNormalSolve<M, Scalar>) map_.solve_normal(a, c, rhs, out);
  }

  GramSpectrum<Scalar> gram_spectrum() override {
    if constexpr (WithSpectrum) return map_.gram_spectrum();
    return {};
  }

 private:
  using Dense = DenseColumns<Scalar>;
  using Sparse = SparseColumns<Scalar>;
  using Entries = MapEntries<Scalar>;

  MapWork count_work() override {
    if constexpr (CountsWork<M> || Stored<M>) return work_of(map_);
    return unknown_work(map_.rows(), map_.cols());
  }

  std::optional<Entries> find_entries() override;

  M& map_;
};

// These are not inline, so that they are compiled once: see separate_compilation.hpp.
template <std::floating_point Scalar, LinearMap<Scalar> M, bool WithSpectrum>
void MapAdaptor<Scalar, M, WithSpectrum>::apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
  map_.apply(x, out);
}

template <std::floating_point Scalar, LinearMap<Scalar> M, bool WithSpectrum>
void MapAdaptor<Scalar, M, WithSpectrum>::apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
  map_.apply_adjoint(y, out);
}

template <std::floating_point Scalar, LinearMap<Scalar> M, bool WithSpectrum>
auto MapAdaptor<Scalar, M, WithSpectrum>::find_entries() -> std::optional<Entries> {
  if constexpr (std::same_as<M, Dense> || std::same_as<M, Sparse>) {
    return Entries{map_};
  } else if constexpr (std::same_as<M, DenseMap<Scalar, Eigen::RowMajor>>) {
    const auto rows = map_.matrix();
    const typename Dense::View columns(rows.data(), rows.cols(), rows.rows(),
                                       Eigen::OuterStride<>(rows.outerStride()));
    return Entries{Dense(columns), true};
  } else if constexpr (std::same_as<M, SparseMap<Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>>) {
    const auto& rows = map_.matrix();
    const typename Sparse::View columns(rows.cols(), rows.rows(), rows.nonZeros(),
                                        rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr(),
                                        rows.innerNonZeroPtr());
    return Entries{Sparse(columns), true};
  } else if constexpr (Stored<M>) {
    using Held = std::conditional_t<storage_of<M>() == Storage::dense, Dense, Sparse>;
    return Entries{Held(plain_entries<Scalar>(map_))};
  } else {
    return std::nullopt;
  }
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class MapAdaptor<double, DenseColumns<double>>;
extern template class MapAdaptor<double, SparseColumns<double>>;
#endif

}  // namespace defbal::detail
