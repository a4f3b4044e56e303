#pragma once

#include <optional>

#include "defbal/core/detail/stopping/stopping_test.hpp"
#include "defbal/detail/plan/wording.hpp"

namespace defbal::detail {

/// Carries points between the problem as the user has stated it and another wording, and applies
/// the stopping test to the stated one.
///
/// A term that has left the rows has z = Ax, and p is its gradient there. An f that has joined them
/// gives x as its part of z, and a subgradient as its part of p.
template <std::floating_point Scalar>
class StatedPoint {
 public:
  using Stated = SmoothProblem<Scalar>;

  explicit StatedPoint(ErasedTerms<Scalar>& terms)
      : stated_(terms, Method::none), sub_(unscaled(stated_)) {}

  /// The options must outlive the solve.
  void begin_solve(const Options<Scalar>& options) {
    options_ = &options;
    test_.reset();
  }

  /// A start for the other wording.
  WarmStart<Scalar> reworded(const Wording<Scalar>& wording, const WarmStart<Scalar>& start) {
    sub_.start(start);
    const ErasedTerms<Scalar>& terms = wording.terms();
    Vector<Scalar> z = Vector<Scalar>::Zero(wording.map().rows());
    Vector<Scalar> p = z;
    if (wording.map().offers().identity) z = sub_.x;  // There may be no term in the rows at all.
    for (std::size_t k = 0; k < terms.count(); ++k) {
      const Index top = wording.top(k);
      if (wording.role(k) == Role::opened) {
        const auto& [h, A] = terms.opened[k];
        A.apply(sub_.x, z.segment(top, h.size()));
        if (start.p.size() > 0) h.gradient(z.segment(top, h.size()), p.segment(top, h.size()));
      } else if (wording.role(k) == Role::rows && k > 0) {
        const Index size = terms.stated[k].function.size();
        z.segment(top, size) = sub_.z.segment(stated_.top(k), size);
        p.segment(top, size) = sub_.p.segment(stated_.top(k), size);
      } else if (wording.role(k) == Role::rows) {
        // This multiplier makes s zero.
        sub_.problem.apply_adjoint(sub_.p, sub_.s_x);
        z.segment(top, terms.cols()) = sub_.x;
        p.segment(top, terms.cols()) = -sub_.s_x;
      }
    }
    if (start.z.size() == 0) z.resize(0);
    if (start.p.size() == 0) p.resize(0);
    return {start.x, std::move(z), std::move(p), start.penalty};
  }

  /// Takes a point of the other wording, and returns it as stated.
  Iterate<Scalar> take(const Wording<Scalar>& wording, const Iterate<Scalar>& at) {
    const ErasedTerms<Scalar>& terms = wording.terms();
    const Index n = terms.cols();
    const bool f_is_in_rows = wording.role(0) == Role::rows;
    for (Vector<Scalar>* v : {&sub_.mx, &sub_.z, &sub_.p_bar}) v->resize(sub_.problem.rows());
    for (Vector<Scalar>* v : {&sub_.s_x, &slope_}) v->resize(n);

    sub_.x = f_is_in_rows ? at.z.segment(wording.top(0), n) : at.x.head(n);
    sub_.problem.apply(sub_.x, sub_.mx);
    for (std::size_t k = 1; k < terms.count(); ++k) {
      const ErasedSum<Scalar>& function = terms.stated[k].function;
      auto z = sub_.z.segment(stated_.top(k), function.size());
      auto p = sub_.p_bar.segment(stated_.top(k), function.size());
      if (wording.role(k) == Role::rows) {
        z = at.z.segment(wording.top(k), function.size());
        p = at.p.segment(wording.top(k), function.size());
      } else {
        z = sub_.mx.segment(stated_.top(k), function.size());
        function.gradient(z, p);
      }
    }
    if (f_is_in_rows) {
      slope_ = at.p.segment(wording.top(0), n);
    } else {
      sub_.problem.f().gradient(sub_.x, slope_);
    }
    sub_.problem.apply_adjoint(sub_.p_bar, sub_.s_x);
    sub_.s_x += slope_;

    Record record = at;
    record.primal_residual = std::sqrt(inner_product(sub_.mx - sub_.z, sub_.mx - sub_.z));
    record.dual_residual = std::sqrt(squared_norm(sub_.s_x));
    return {record, sub_.x, sub_.z, sub_.p_bar, sub_.s_x};
  }

  /// Tests the point that was last taken. `curvature` is the natural penalty for rows of length 1.
  Accuracy accuracy(const Complementarity& complementarity, double curvature) {
    if (!test_) test_.emplace(sub_, *options_);
    sub_.complementarity = complementarity;
    sub_.natural_penalty = curvature / (sub_.problem.gain() * sub_.problem.gain());
    test_->measure(sub_.x, sub_.z, 0);
    test_->renew();
    return test_->accuracy();
  }

  /// Puts the point that was last tested in the place of that of the other wording.
  void restate(const Wording<Scalar>& wording, Result<Scalar>& result) const {
    result.x = sub_.x;
    result.z = sub_.z;
    result.p = sub_.p_bar;
    result.objective = test_->objective;
    result.primal_residual = test_->now.primal;
    result.dual_residual = test_->now.dual;
    if (result.status != Status::infeasible) return;
    Vector<Scalar> normal = Vector<Scalar>::Zero(result.z.size());
    for (std::size_t k = 1; k < wording.terms().count(); ++k) {
      const Index size = wording.terms().stated[k].function.size();
      if (wording.role(k) == Role::rows)
        normal.segment(stated_.top(k), size) = result.certificate.segment(wording.top(k), size);
    }
    const double length = std::sqrt(squared_norm(normal));
    result.certificate = normal / static_cast<Scalar>(length > 0 ? length : 1);
  }

 private:
  static Stated unscaled(const Wording<Scalar>& wording) {
    Stated problem = wording.smooth_problem();
    problem.equilibrate = false;
    return problem;
  }

  Wording<Scalar> stated_;
  Subproblem<Stated> sub_;
  const Options<Scalar>* options_ = nullptr;
  std::optional<StoppingTest<Stated>> test_;
  Vector<Scalar> slope_;
};

}  // namespace defbal::detail
