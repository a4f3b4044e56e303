#pragma once

#include <algorithm>
#include <optional>
#include <type_traits>

#include "defbal/core/detail/column_lengths.hpp"
#include "defbal/core/detail/revision.hpp"
#include "defbal/core/detail/structure.hpp"
#include "defbal/inner/detail/active_set/rows.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

template <class P, class Scalar = typename P::Scalar>
concept BoundedQp =
    is_quadratic<Scalar, FunctionF<P>>() && HasHessian<FunctionF<P>, Scalar> &&
    is_bounded_quadratic<Scalar, FunctionG<P>> && HasValue<FunctionF<P>, Scalar> &&
    HasValue<FunctionG<P>, Scalar> && Stored<HessianOf<P>> && MayHoldEntries<HessianOf<P>> &&
    MayHoldEntries<MapM<P>> && !ScaledProblem<P>::distributed;

/// What the dual active-set method reads from a problem. Behind this interface, the method is
/// compiled once for all problems.
template <std::floating_point Scalar>
class QpSource {
 public:
  using Real = std::common_type_t<Scalar, double>;

  QpSource() = default;
  QpSource(const QpSource&) = delete;
  QpSource& operator=(const QpSource&) = delete;

  virtual double value(const Vector<Scalar>& x, const Vector<Scalar>& z) = 0;
  virtual void gradient(const Vector<Scalar>& x, Vector<Scalar>& out) = 0;
  virtual void multiply_hessian(const Vector<Scalar>& v, Vector<Scalar>& out) = 0;

  /// If there is one, the Hessian is the same for as long as this number is.
  virtual std::optional<long> hessian_revision() = 0;
  /// Writes the Hessian of f over zeros. Any vector of the size of x serves as `x`.
  virtual void read_hessian(const Vector<Scalar>& x, Panel<Real>& out, Panel<Real>& work) = 0;
  virtual void read_entries(BoundedRows<Real>& rows) = 0;
  /// Returns whether a curvature has changed.
  virtual bool read_shapes(BoundedRows<Real>& rows) = 0;
  /// Sets the w of the stopping test.
  virtual void find_column_units(ColumnLengths<Scalar>& work, Vector<Scalar>& units) = 0;

 protected:
  ~QpSource() = default;
};

template <BoundedQp P>
class QpReader final : public QpSource<typename P::Scalar> {
 public:
  using Scalar = typename P::Scalar;
  using Real = typename QpSource<Scalar>::Real;

  explicit QpReader(P& problem) : problem_(problem) {}

  double value(const Vector<Scalar>& x, const Vector<Scalar>& z) override {
    return static_cast<double>(problem_.f.value(x)) + static_cast<double>(problem_.g.value(z));
  }

  void gradient(const Vector<Scalar>& x, Vector<Scalar>& out) override {
    problem_.f.gradient(VectorIn<Scalar>(x), VectorOut<Scalar>(out));
  }

  void multiply_hessian(const Vector<Scalar>& v, Vector<Scalar>& out) override {
    auto&& hessian = problem_.f.hessian(VectorIn<Scalar>(v));
    multiply<Scalar>(hessian, v, out);
  }

  std::optional<long> hessian_revision() override {
    if constexpr (requires { Revision::of(problem_.f); }) return Revision::of(problem_.f);
    return std::nullopt;
  }

  void read_hessian(const Vector<Scalar>& x, Panel<Real>& out,
                    [[maybe_unused]] Panel<Real>& work) override {
    auto&& hessian = problem_.f.hessian(VectorIn<Scalar>(x));
    if constexpr (requires { hessian.factor(); }) {
      const Index depth = hessian.factor().rows();
      work.set_zero(x.size(), depth);
      copy<true>(hessian.factor(), work);
      // The factor reads the lower triangle alone.
      for (Index j = 0; j < x.size() && depth > 0; ++j)
        work.combine(1, {0, depth, work[0] + j, work.height()}, out[j], j & -work.lanes,
                     out.height());
    } else {
      copy<false>(hessian, out);
    }
  }

  void read_entries(BoundedRows<Real>& rows) override {
    if constexpr (IdentityMap<MapM<P>>) {
      rows.take_identity();
    } else {
      rows.take_entries([&](Panel<Real>& out) { copy<false>(problem_.map, out); });
    }
  }

  bool read_shapes(BoundedRows<Real>& rows) override {
    bool has_new_curvature = false;
    for (Index i = 0; i < rows.size(); ++i) {
      const auto [lower, upper, below, above, slope, curvature] = problem_.g.entry_shape(i, 0);
      Shape<Real>& shape = rows[i].shape;
      has_new_curvature |= shape.curvature != curvature;
      shape = {below > 0 ? lower : -infinity<Scalar>,
               above > 0 ? upper : infinity<Scalar>,
               below,
               above,
               slope,
               curvature};
    }
    return has_new_curvature;
  }

  void find_column_units(ColumnLengths<Scalar>& work, Vector<Scalar>& units) override {
    // Columns that are alike in f have the unit 1, whatever M is.
    add_inner_column_lengths(problem_.f, units.setZero());
    const auto [shortest, longest] = std::minmax_element(units.data(), units.data() + units.size());
    if (*shortest > 0 && column_unit(*longest / *shortest) == 1) {
      units.setOnes();
      return;
    }
    if constexpr (!IdentityMap<MapM<P>>) work.measure(problem_.map);
    work.combine_with(problem_.f, units);
    for (Scalar& unit : units) unit = column_unit(unit);
  }

 private:
  /// Writes the entries of a map, or of its transpose, over zeros.
  template <bool Transposes, EntrySource Source>
  static void copy(const Source& source, Panel<Real>& out) {
    if constexpr (holds_matrix<Source> && storage_of<Source>() == Storage::dense) {
      const auto matrix = source.matrix();
      for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
        const Scalar* const from = matrix.data() + outer * matrix.outerStride();
        if constexpr (Transposes == bool{Source::Plain::IsRowMajor}) {
          std::copy_n(from, matrix.innerSize(), out[outer]);
        } else {
          for (Index inner = 0; inner < matrix.innerSize(); ++inner)
            out[inner][outer] = from[inner];
        }
      }
    } else {
      for_each_entry(source, [&](Index i, Index j, Scalar value) {
        (Transposes ? out[i][j] : out[j][i]) += value;
      });
    }
  }

  P& problem_;
};

}  // namespace defbal::detail
