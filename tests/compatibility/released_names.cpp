// A user's program, written against release 1.0.0, with every public header, name and member.
// It is never edited to fit: if it stops compiling or passing, the library is what must change.
// WITH_SLOW_PARTS adds what is slowest to compile, and WITH_MPI the names in defbal::mpi.
#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <defbal/admm/admm.hpp>
#include <defbal/admm/anderson.hpp>
#include <defbal/core/anchor_reset.hpp>
#include <defbal/core/concepts.hpp>
#include <defbal/core/identity.hpp>
#include <defbal/core/limits.hpp>
#include <defbal/core/options.hpp>
#include <defbal/core/outer_loop.hpp>
#include <defbal/core/policies.hpp>
#include <defbal/core/problem.hpp>
#include <defbal/core/progress.hpp>
#include <defbal/core/result.hpp>
#include <defbal/core/solver.hpp>
#include <defbal/core/status.hpp>
#include <defbal/core/subproblem.hpp>
#include <defbal/core/types.hpp>
#include <defbal/defbal.hpp>
#include <defbal/functions/affine_set.hpp>
#include <defbal/functions/argmin.hpp>
#include <defbal/functions/box.hpp>
#include <defbal/functions/convex_conjugate.hpp>
#include <defbal/functions/elastic_net.hpp>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/half_space.hpp>
#include <defbal/functions/hinge.hpp>
#include <defbal/functions/huber.hpp>
#include <defbal/functions/l1_ball.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/l2_ball.hpp>
#include <defbal/functions/l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/functions/linear.hpp>
#include <defbal/functions/linf_norm.hpp>
#include <defbal/functions/logistic.hpp>
#include <defbal/functions/non_negative.hpp>
#include <defbal/functions/nuclear_norm.hpp>
#include <defbal/functions/plus_linear.hpp>
#include <defbal/functions/psd_cone.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/functions/quantile.hpp>
#include <defbal/functions/scaled.hpp>
#include <defbal/functions/second_order_cone.hpp>
#include <defbal/functions/separable_sum.hpp>
#include <defbal/functions/simplex.hpp>
#include <defbal/functions/sorted_l1_norm.hpp>
#include <defbal/functions/squared_l2_norm.hpp>
#include <defbal/functions/total_variation_1d.hpp>
#include <defbal/functions/translated.hpp>
#include <defbal/functions/zero.hpp>
#include <defbal/inner/alternating_minimization.hpp>
#include <defbal/inner/fista_cd.hpp>
#include <defbal/inner/semismooth_newton.hpp>
#include <defbal/linear/differences_1d.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/linear/stack.hpp>
#include <defbal/models/lasso.hpp>
#include <defbal/models/lasso_cv.hpp>
#include <defbal/models/lasso_fit.hpp>
#include <defbal/models/lasso_options.hpp>
#include <defbal/models/lasso_path.hpp>
#include <defbal/models/optimality_distance.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <defbal/outer/fixed_relaxation.hpp>
#include <defbal/penalty/automatic_penalty.hpp>
#include <defbal/penalty/fixed_penalty.hpp>
#include <defbal/solve.hpp>

#ifdef WITH_MPI
#include <defbal/mpi/collectively.hpp>
#include <defbal/mpi/mpi.hpp>
#include <defbal/mpi/solve.hpp>
#include <defbal/mpi/solver.hpp>
#endif

using namespace defbal;

namespace {

using Vec = Vector<double>;
using In = VectorIn<double>;
using Out = VectorOut<double>;
using Dense = Eigen::MatrixXd;
using Sparse = Eigen::SparseMatrix<double>;
using std::same_as;

static_assert(same_as<Index, Eigen::Index> && same_as<Vec, Eigen::VectorXd> && any_size == -1);
static_assert(same_as<In, Eigen::Ref<const Vec>> && same_as<Out, Eigen::Ref<Vec>>);

constexpr double tolerance = 1e-4;
int failures = 0;

void check(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::printf("The check on line %d failed\n", line);
  ++failures;
}

bool agree(double actual, double expected) { return std::abs(actual - expected) <= tolerance; }

bool agree(const Vec& actual, const Vec& expected) {
  bool all = actual.size() == expected.size();
  for (Index i = 0; all && i < actual.size(); ++i) all = agree(actual[i], expected[i]);
  return all;
}

Vec vec(const std::vector<double>& entries) {
  return Eigen::Map<const Vec>(entries.data(), static_cast<Index>(entries.size()));
}

template <std::invocable Action>
bool is_refused(Action action) {
  try {
    action();
  } catch (const std::invalid_argument&) {
    return true;
  }
  return false;
}

/// min |Ax - b|^2 / 2 + |x|_1 / 2, where A has orthonormal columns and A'b = centre.
struct KnownLasso {
  Dense A{{0, 0.6, 0.8}, {0, -0.8, 0.6}, {1, 0, 0}, {0, 0, 0}};
  Vec b = vec({-0.44, 0.92, 3, 0});
  Vec centre = vec({3, -1, 0.2});
  Vec x = vec({2.5, -0.5, 0});
  Vec p = vec({0.5, -0.5, 0.2});
  double objective = 1.77;

  bool is_solved_by(const Result<>& result) const {
    return result.status == Status::converged && agree(result.x, x) && agree(result.z, x) &&
           agree(result.p, p) && agree(result.objective.value_or(0), objective);
  }
};

// A user's functions, map and policies.

/// |x - centre|^2 / 2.
struct Distance {
  Vec centre;

  Index size() const { return centre.size(); }
  double curvature() const { return 1; }
  double value(In x) const { return (x - centre).squaredNorm() / 2; }
  void prox(In v, double step, Out out) const { out = (v + step * centre) / (1 + step); }
};

struct Doubling {
  Index rows() const { return 3; }
  Index cols() const { return 3; }
  void apply(In x, Out out) const { out = 2 * x; }
  void apply_adjoint(In y, Out out) const { out = 2 * y; }
};

using Shrinkage = Problem<Distance, L1Norm<>>;

struct OwnOuter {
  static constexpr const char* name = "own";

  void validate() const {}
  std::optional<double> relaxation(const InnerError& error, long step) const {
    return FixedRelaxation{}.relaxation(error, step);
  }
};

double own_penalty(const Progress& at) { return at.outer_iterations < 3 ? 2 : 1; }

/// A step of a ready policy, a sweep, and a sweep spelled out.
template <class Ready>
struct OwnStepper {
  Ready ready;
  Vec y{};

  void begin(Subproblem<Shrinkage>& sub) {
    if (sub.is_first) check(sub.x.size() == 3 && sub.s_x.size() == 3 && sub.s_z.size() == 0);
  }

  void step(Subproblem<Shrinkage>& sub) {
    ready.begin(sub);
    ready.step(sub);
    y = sub.z;
    sub.sweep(y);
    y = sub.z;
    const Subproblem<Shrinkage>::Scalar c = sub.c;
    sub.minimize_x(y);
    sub.prox_g(sub.mx + sub.p / c, 1 / c);
    sub.p_bar = sub.p + c * (sub.mx - sub.z);
    sub.set_s_x(c * (y - sub.z));
  }
};

struct OwnInner {
  static constexpr const char* name = "sweeps";

  void validate() const {}
  auto stepper(const Subproblem<Shrinkage>& sub) const {
    return OwnStepper<decltype(FistaCd{}.stepper(sub))>{FistaCd{}.stepper(sub)};
  }
};

template <class Ready>
struct Borrowed {
  auto stepper(const Subproblem<Shrinkage>& sub) const { return Ready{}.stepper(sub); }
};

template <class Ready>
struct BorrowedOneLoop : Borrowed<Ready> {
  using Outer = typename Ready::Outer;
  using DefaultPenalty = typename Ready::DefaultPenalty;
};

/// min x^2 / 2 subject to x = 1, by short gradient steps.
struct OwnProcess {
  double x = 0, p = 0, w = 0, c = 0, s = 0;

  void begin(double penalty) { c = penalty; }
  InnerError step() {
    x -= 0.5 * (x + p + c * (x - 1)) / (1 + c);
    s = x + p + c * (x - 1);
    return {.U = (x - 1) * (x - 1), .S = s * s, .A = std::abs((x - w) * s) / c};
  }
  void update(double rho) {
    w -= rho * c * s;
    p += rho * c * (x - 1);
  }
  void reset_anchor() { w = x; }
  std::optional<Status> check(const Progress& at) const {
    if (at.error.U + at.error.S < 1e-14) return Status::converged;
    return std::nullopt;
  }
};

static_assert(HasProx<Distance, double> && HasValue<Distance, double>);
static_assert(!HasArgmin<Distance, double> && !HasGradient<Distance, double>);
static_assert(!HasHessian<Distance, double> && !HasProxDerivative<Distance, double>);
static_assert(!Separable<Distance, double> && !LinearMap<Distance, double>);
static_assert(LinearMap<Doubling, double> && !HasProx<Doubling, double>);
static_assert(OuterPolicy<OwnOuter> && !OuterPolicy<OwnInner>);
static_assert(InnerPolicy<OwnInner, Shrinkage> && InnerPolicy<FistaCd, Shrinkage>);
static_assert(InnerPolicy<Admm, Shrinkage> && !InnerPolicy<OwnOuter, Shrinkage>);
static_assert(PenaltyRule<AutomaticPenalty> && PenaltyRule<FixedPenalty> && !PenaltyRule<OwnOuter>);
static_assert(SubproblemProcess<OwnProcess> && !SubproblemProcess<OwnOuter>);

// Functions and maps.

/// The prox of step 1 at v, and its derivative against a difference quotient.
template <class F>
void check_prox(F f, const Vec& v, const Vec& expected, int line = __builtin_LINE()) {
  static_assert(same_as<typename F::Scalar, double> && HasProxDerivative<F, double>);
  const Vec direction = Vec::LinSpaced(v.size(), 1, 2);
  const Vec moved = v + 1e-7 * direction;
  Vec at_v(v.size()), at_moved(v.size()), derivative(v.size());
  f.prox(v, 1.0, at_v);
  f.prox(moved, 1.0, at_moved);
  f.prox_derivative(v, 1.0, direction, derivative);
  check(agree(at_v, expected) && agree(derivative, (at_moved - at_v) / 1e-7), line);
  if constexpr (Separable<F, double>) {
    check(agree(f.entry_prox(0, v[0], 1.0), expected[0]), line);
    check(agree(f.entry_prox_derivative(0, v[0], 1.0) * direction[0], derivative[0]), line);
  }
}

/// Also the value at that prox.
template <class F>
void check_function(F f, const Vec& v, const Vec& prox, double value, int line = __builtin_LINE()) {
  check_prox(f, v, prox, line);
  check(agree(f.value(prox), value), line);
}

/// A function of one entry, with the prox x at v.
template <class F>
void check_separable(F f, double v, double x, double value, int line = __builtin_LINE()) {
  static_assert(Separable<F, double>);
  check_function(f, vec({v}), vec({x}), value, line);
  if constexpr (!requires { f.function(); }) check(agree(f.entry_value(0, x), value), line);
}

template <class F>
void check_smooth(F f, double v, double x, double value, double curvature,
                  int line = __builtin_LINE()) {
  static_assert(HasGradient<F, double> && HasHessian<F, double>);
  check_separable(f, v, x, value, line);
  Vec gradient(1);
  f.gradient(vec({x}), gradient);
  check(agree(gradient[0], v - x) && agree(f.hessian(vec({x})).diagonal()[0], curvature), line);
  if constexpr (!requires { f.function(); }) {
    check(agree(f.entry_slope(0, x), v - x) && agree(f.entry_curvature(0, x), curvature), line);
  }
}

template <class M>
void check_map(M map, const Vec& x, const Vec& image, int line = __builtin_LINE()) {
  static_assert(LinearMap<M, double>);
  Vec forward(map.rows()), back(map.cols());
  map.apply(x, forward);
  map.apply_adjoint(image, back);
  check(agree(forward, image) && agree(back.dot(x), image.dot(image)), line);
}

void separable_functions() {
  L1Norm l1{vec({7, 7})};
  check(l1.size() == 2 && L1Norm{}.size() == any_size);
  l1.set_weight(2);
  check(l1.weight(0) == 2);
  check_separable(l1, 3, 1, 2);

  ElasticNet net{7, vec({7})};
  check(net.size() == 1);
  net.set_weight(1, 3);
  check_separable(net, 9, 2, 8);

  Box box{0, vec({7})};
  check(box.size() == 1);
  box.set_bounds(-1, 2);
  check(box.lower(0) == -1 && box.upper(0) == 2 && std::isinf(box.value(vec({3}))));
  check_separable(box, 3, 2, 0);

  SquaredL2Norm ridge{7};
  ridge.set_weight(vec({2}));
  check_smooth(ridge, 3, 1, 1, 2);

  Linear linear{7};
  linear.set_linear_term(vec({2}));
  check_smooth(linear, 5, 3, 6, 0);

  const Hinge hinge{vec({-1})};
  const Logistic logistic{vec({1})};
  const Quantile quantile{0.25};
  const Huber huber{2};
  check(ridge.size() == 1 && linear.size() == 1 && hinge.size() == 1 && logistic.size() == 1);
  check(quantile.size() == any_size && huber.size() == any_size);
  check_separable(hinge, 3, 2, 3);
  check_separable(quantile, -3, -2.25, 1.6875);
  check_separable(NonNegative{}, -3, 0, 0);
  check_smooth(logistic, -0.5, 0, std::log(2), 0.25);
  check_smooth(huber, 5, 3, 4, 0);
  check_smooth(Huber{}, 1, 0.5, 0.125, 1);
  check_smooth(Zero{}, 3, 3, 0, 0);
  check(is_refused([] { L1Norm{-1}; }));
}

void norms() {
  L2Norm l2{7};
  l2.set_weight(2.5);
  check_function(l2, vec({3, 4}), vec({1.5, 2}), 6.25);

  LInfNorm largest{7};
  largest.set_weight(2);
  check_function(largest, vec({5, 1}), vec({3, 1}), 6);

  GroupL2Norm groups{7, {2, 1}};
  groups.set_weight(vec({2.5, 1}));
  check(groups.size() == 3);
  check_function(groups, vec({3, 4, 2}), vec({1.5, 2, 1}), 7.25);
  check_function(GroupL2Norm{2.5, 2}, vec({3, 4}), vec({1.5, 2}), 6.25);

  SortedL1Norm sorted{vec({7, 7})};
  sorted.set_weight(vec({2, 1}));
  check(sorted.size() == 2);
  check_function(sorted, vec({2, -5}), vec({1, -3}), 7);

  TotalVariation1D variation{7};
  variation.set_weight(1);
  check_function(variation, vec({0, 5}), vec({1, 4}), 3);
}

void sets() {
  L1Ball diamond{7};
  diamond.set_radius(2);
  check_function(diamond, vec({3, -2}), vec({1.5, -0.5}), 0);

  L2Ball ball{7};
  ball.set_radius(2.5);
  check_function(ball, vec({3, 4}), vec({1.5, 2}), 0);

  Simplex simplex{7};
  simplex.set_total(2);
  check_function(simplex, vec({3, 2, -1}), vec({1.5, 0.5, 0}), 0);

  HalfSpace half{vec({1, 1}), 7};
  half.set_b(2);
  check(half.size() == 2);
  check_function(half, vec({3, 1}), vec({2, 0}), 0);

  check_function(SecondOrderCone{}, vec({0, 3, 4}), vec({2.5, 1.5, 2}), 0);
}

void rules() {
  Scaled scaled{SquaredL2Norm{vec({7})}, 7};
  scaled.set_factor(2);
  scaled.function().set_weight(vec({1}));
  check_smooth(scaled, 3, 1, 1, 2);

  Translated translated{SquaredL2Norm{}, 7};
  translated.set_shift(vec({1}));
  check_smooth(translated, 5, 3, 2, 1);

  PlusLinear tilted{SquaredL2Norm{}, 7};
  tilted.set_linear_term(vec({1}));
  check_smooth(tilted, 5, 2, 4, 1);

  const ConvexConjugate conjugate{L1Norm{vec({2})}};
  static_assert(Separable<decltype(conjugate), double>);
  check(scaled.size() == 1 && translated.size() == 1 && tilted.size() == 1);
  check(conjugate.size() == 1 && conjugate.function().weight(0) == 2);
  check_prox(conjugate, vec({3}), vec({2}));
  check_prox(ConvexConjugate{conjugate}, vec({3}), vec({1}));

  const Sized term{SquaredL2Norm{7}, 1};
  SeparableSum sum{term, Linear{vec({2})}};
  static_assert(Separable<decltype(sum), double>);
  sum.function<0>().set_weight(2);
  check(term.size == 1 && term.function.size() == any_size && sum.size() == 2);
  check(std::as_const(sum).function<1>().size() == 1);
  check_function(sum, vec({3, 5}), vec({1, 3}), 7);
  Vec gradient(2);
  sum.gradient(vec({3, 5}), gradient);
  check(agree(gradient, vec({6, 2})) && agree(sum.hessian(vec({3, 5})).diagonal(), vec({2, 0})));
}

void quadratics() {
  const KnownLasso known;
  const Vec zero = Vec::Zero(3);
  Vec gradient(3);

  LeastSquares squares{known.A, vec({7, 7, 7, 7})};
  squares.set_b(known.b);
  squares.gradient(known.x, gradient);
  check(squares.size() == 3 && agree(squares.curvature(), 1) && agree(-gradient, known.p));
  check_function(squares, zero, vec({1.5, -0.5, 0.1}), 1.255);
  check_map(squares.hessian(zero), known.x, known.x);

  const Dense P{{2, 1, 0}, {1, 2, 0}, {0, 0, 2}};
  Quadratic quadratic{P, zero, 10.0};
  quadratic.set_linear_term(vec({-4, -4, -3}));
  quadratic.gradient(zero, gradient);
  check(quadratic.size() == 3 && agree(gradient, vec({-4, -4, -3})));
  check(quadratic.curvature() >= 1 && quadratic.curvature() <= 3);
  check_function(quadratic, zero, vec({1, 1, 1}), 3);
  check_map(quadratic.hessian(zero), vec({1, 0, 0}), vec({2, 1, 0}));
  static_assert(same_as<decltype(Quadratic{P, zero}), decltype(quadratic)>);
}

void maps() {
  const Vec x = vec({1, 2, 4});
  check(Identity{}.rows() == any_size);
  check_map(Identity{3}, x, x);
  check_map(Differences1D{3}, x, vec({1, 2}));
  check(Differences1D{3}.matrix().coeff(1, 2) == 1);
  check_map(Differences2D{2, 2}, vec({1, 2, 4, 8}), vec({1, 3, 0, 6, 4, 0, 0, 0}));

  const Dense row{{1, 1, 0}};
  const Stack stack{row, Identity{}, Differences1D{3}};
  check_map(stack, x, vec({3, 1, 2, 4, 1, 2}));
  check(stack.matrix()(5, 1) == -1);
  static_assert(same_as<decltype(stack)::Scalar, double>);
}

template <class... Parts>
constexpr bool all_in_float(const Parts&... /*parts*/) {
  return (same_as<typename Parts::Scalar, float> && ...);
}

void single_precision() {
  const Eigen::VectorXf ones = Eigen::VectorXf::Ones(2);
  check(all_in_float(L1Norm{1.0F}, L2Norm{1.0F}, LInfNorm{1.0F}, SquaredL2Norm{ones}, Linear{ones},
                     ElasticNet{1.0F, 1.0F}, GroupL2Norm{1.0F, 2}, SortedL1Norm{ones}, Huber{1.0F},
                     TotalVariation1D{1.0F}, Quantile{0.5F}, Hinge{ones}, Logistic{ones},
                     Box{0.0F, 1.0F}, L1Ball{1.0F}, L2Ball{1.0F}, Simplex{1.0F}, Zero<float>{},
                     NonNegative<float>{}, SecondOrderCone<float>{}, Scaled{L1Norm{1.0F}, 2},
                     Differences1D<float>{2}, Differences2D<float>{2, 2},
                     Problem{Linear{ones}, L1Norm{1.0F}}));
  static_assert(same_as<decltype(Box{0, INFINITY}), Box<double>>);
  check(Options<float>{}.tolerance == 1e-4 && LassoOptions<float>{}.tolerance == 1e-4);
}

// Options and policies: the order of their members, their names and their defaults.

void policies() {
  const AnchorReset reset{5, false};
  check(reset.after == 5 && !reset.guarded && !AnchorReset{}.after && AnchorReset{}.guarded);

  const FixedRelaxation fixed{1.2, 0.2, reset};
  check(fixed.rho == 1.2 && fixed.epsilon == 0.2 && fixed.reset.after == 5);
  check(fixed.relaxation({1, 0, 0}, 1) == 1.2 && !fixed.relaxation({1, 1, 1}, 1));
  check(FixedRelaxation{}.rho == 1 && FixedRelaxation{}.epsilon == 0.1);

  const AdaptiveRelaxation adaptive{0.75, 0.5, 3, reset};
  check(adaptive.epsilon == 0.75 && adaptive.gamma == 0.5 && adaptive.strict_steps == 3);
  check(adaptive.reset.after == 5 && adaptive.relaxation({1, 0, 0}, 1) == 1.25);
  check(AdaptiveRelaxation{}.epsilon == 0.1 && AdaptiveRelaxation{}.gamma == 1);

  const FistaCd fista{4, Momentum::restarted};
  check(fista.a == 4 && fista.momentum == Momentum::restarted);
  check(FistaCd{}.a == 3 && FistaCd{}.momentum == Momentum::carried);
  check(AlternatingMinimization{1.5}.nu == 1.5 && AlternatingMinimization{}.nu == 1);
  check(Admm{1.5}.relaxation == 1.5 && Admm{}.relaxation == 1);
  check(Anderson{5, 1.5}.memory == 5 && Anderson{5, 1.5}.relaxation == 1.5);
  check(FixedPenalty{2}.c == 2 && FixedPenalty{}(Progress{}) == 1);
  check(AutomaticPenalty{2}.initial == 2 && !AutomaticPenalty{}.initial);

  check(is_refused([] { FixedRelaxation{.rho = 2, .epsilon = 0.1, .reset = {}}.validate(); }));
  check(is_refused([] { AdaptiveRelaxation{.epsilon = 1, .gamma = 1}.validate(); }));
  check(is_refused([] { FistaCd{.a = 2, .momentum = Momentum::carried}.validate(); }));
  check(is_refused([] { AlternatingMinimization{.nu = 2}.validate(); }));
  check(is_refused([] { Admm{.relaxation = 2}.validate(); }));
  check(is_refused([] { Anderson{.memory = 0, .relaxation = 1}.validate(); }));
  check(is_refused([] { FixedPenalty{.c = 0}.validate(); }));
  check(is_refused([] { AutomaticPenalty{.initial = 0}.validate(); }));

  std::string names;
  for (const char* name :
       {FixedRelaxation::name, AdaptiveRelaxation::name, FistaCd::name,
        AlternatingMinimization::name, SemismoothNewton::name, Admm::name, Anderson::name}) {
    names.append(name).append(" ");
  }
  check(names == "alm alm-ar fista-cd adss newton admm anderson ");
  static_assert(same_as<FixedRelaxation::DefaultPenalty, AutomaticPenalty>);
  static_assert(same_as<AdaptiveRelaxation::DefaultPenalty, AutomaticPenalty>);
  static_assert(requires { AutomaticPenalty{}.controller(); });
}

void records() {
  const Vec x = vec({1}), z = vec({2}), p = vec({3}), s = vec({4});
  const Iterate<> at{Record{Progress{1, 2, 3, 4, InnerError{5, 6, 7}, 8}, 9, 10}, x, z, p, s};
  check(at.outer_iterations == 1 && at.inner_iterations == 2 && at.subproblem_steps == 3);
  check(at.penalty == 4 && at.error.U == 5 && at.error.S == 6 && at.error.A == 7 && at.rho == 8);
  check(at.primal_residual == 9 && at.dual_residual == 10);
  check(at.x[0] == 1 && at.z[0] == 2 && at.p[0] == 3 && at.s[0] == 4);

  const Result<> result{Summary{Status::stalled, 1, 2, 3, 4}, x, z, p, 5, 6, 7, 8, "m", {at}};
  check(result.status == Status::stalled && result.outer_iterations == 1);
  check(result.inner_iterations == 2 && result.penalty == 3 && result.penalty_changes == 4);
  check(result.x[0] == 1 && result.z[0] == 2 && result.p[0] == 3 && result.objective == 5);
  check(result.primal_residual == 6 && result.dual_residual == 7 && result.seconds == 8);
  check(result.method == "m" && result.log.size() == 1);

  const WarmStart<> start{x, z, p, 4};
  check(start.x[0] == 1 && start.z[0] == 2 && start.p[0] == 3 && start.penalty == 4);
  check(Limits{1, 2}.max_iterations == 1 && Limits{1, 2}.time_limit == 2);

  const auto always = [](const Iterate<>&) { return true; };
  const auto stop = [](const Iterate<>&) { return Decision::stop; };
  const Options<> options{0.5, 0.25, 3, 4, always, stop, true};
  check(options.tolerance == 0.5 && options.constraint_tolerance == 0.25 && options.log);
  check(options.max_iterations == 3 && options.time_limit == 4 && Options{}.tolerance == 1e-6);
  check(options.stopping_test(at) && options.callback(at) == Decision::stop);

  std::string names;
  for (const Status status :
       {Status::converged, Status::iteration_limit, Status::time_limit, Status::stopped,
        Status::stalled, Status::infeasible, Status::unbounded, Status::numerical_failure}) {
    names.append(to_string(status)).append(" ");
  }
  check(names ==
        "converged iteration_limit time_limit stopped stalled infeasible unbounded "
        "numerical_failure ");
}

void model_records() {
  const LassoFit<> fit{LassoSummary{Status::stopped, 1, 2, 3, 4, 5, 6, 7, 8}, vec({9})};
  check(fit.status == Status::stopped && fit.nu == 1 && fit.intercept == 2 && fit.objective == 3);
  check(fit.optimality_distance == 4 && fit.duality_gap == 5 && fit.outer_iterations == 6);
  check(fit.inner_iterations == 7 && fit.seconds == 8 && fit.coefficients[0] == 9);

  const LassoPath<> path{Status::stopped, {fit}, Sparse(2, 1), 3};
  check(path.status == Status::stopped && path.steps[0].nu == 1);
  check(path.coefficients.rows() == 2 && path.seconds == 3);

  const LassoCv<> cv{Status::stalled, path, {1.0}, {2.0}, 3, 4, {5}, 6};
  check(cv.status == Status::stalled && cv.path.seconds == 3 && cv.mean_error[0] == 1);
  check(cv.standard_error[0] == 2 && cv.minimum == 3 && cv.one_standard_error == 4);
  check(cv.fold_of_row[0] == 5 && cv.seconds == 6);

  const Grid grid{{1.0}, 2, 0.5};
  check(grid.nus[0] == 1 && grid.count == 2 && grid.min_ratio == 0.5 && Grid{}.count == 100);
  const Folds folds{2, 3, 4};
  check(folds.count == 2 && folds.seed == 3 && folds.threads == 4 && Folds{}.count == 10);

  const LassoProgress at{1, 2, 3, 4};
  check(at.nu == 1 && at.inner_iterations == 2 && at.optimality_distance == 3 && at.fraction == 4);
  const auto stop = [](const LassoProgress&) { return Decision::stop; };
  const LassoOptions<> options{true, false, true, 0.5, vec({1}), vec({2}), 0.25, 3, 4, 5, stop};
  check(options.intercept && !options.standardize && options.positive && options.l1_ratio == 0.5);
  check(options.sample_weights[0] == 1 && options.penalty_weights[0] == 2);
  check(options.tolerance == 0.25 && options.absolute_tolerance == 3);
  check(options.max_iterations == 4 && options.time_limit == 5);
  check(options.callback(at) == Decision::stop);
}

// Solves.

void first_order_methods() {
  const KnownLasso known;
  Problem problem{Distance{known.centre}, L1Norm{0.5}};
  static_assert(same_as<decltype(problem), Problem<Distance, L1Norm<double>, Identity>>);
  check(problem.equilibrate && problem.map.cols() == 3 && problem.g.weight(0) == 0.5);
  const auto is_solved_by = [&](auto solver, const char* method) {
    const Result<> result = solver.solve();
    return known.is_solved_by(result) && result.method == method;
  };

  const AdaptiveRelaxation outer{.strict_steps = 1, .reset = {.after = 3, .guarded = true}};
  const Solver<Shrinkage, AdaptiveRelaxation, FistaCd, AutomaticPenalty> spelled{
      problem, outer, {}};
  check(is_solved_by(spelled, "alm-ar-fista-cd"));
  static_assert(same_as<decltype(spelled), const decltype(Solver{problem, outer, FistaCd{}})>);
  check(is_solved_by(Solver{problem, FixedRelaxation{}, AlternatingMinimization{}, FixedPenalty{}},
                     "alm-adss"));
  check(is_solved_by(Solver{problem, Admm{}, FixedPenalty{2}}, "admm"));
  check(is_solved_by(Solver{problem, Anderson{}}, "anderson"));
  static_assert(same_as<decltype(Solver{problem, Admm{}}),
                        Solver<Shrinkage, Admm::Outer, Admm, AutomaticPenalty>>);

  check(is_solved_by(Solver{problem, OwnOuter{}, OwnInner{}, own_penalty}, "own-sweeps"));
  check(is_solved_by(
      Solver{problem, FixedRelaxation{}, Borrowed<AlternatingMinimization>{}, FixedPenalty{}},
      "alm-custom"));
  check(is_solved_by(Solver{problem, BorrowedOneLoop<Admm>{}, FixedPenalty{2}}, "custom"));
  check(is_solved_by(Solver{problem, BorrowedOneLoop<Anderson>{}}, "custom"));
  check(Subproblem<Shrinkage>{problem}.is_first);

  problem.f.centre = vec({1, 2});
  check(is_refused([&] { problem.validate(); }));
}

void solving_again() {
  const KnownLasso known;
  Solver solver{Problem{Distance{vec({7, 7, 7})}, L1Norm{7}}, Anderson{}};
  static_assert(same_as<decltype(solver)::Scalar, Shrinkage::Scalar>);
  const Result<> earlier = solver.solve();
  solver.f().centre = known.centre;
  solver.g().set_weight(0.5);
  check(known.is_solved_by(solver.solve({}, earlier)));
  check(known.is_solved_by(solver.solve({}, {.x = known.x, .z = {}, .p = known.p, .penalty = 2})));

  OptimalityDistance distance{known.A, known.b, 0.5};
  check(agree(distance(known.x), 0) && agree(distance(vec({0, 0, 0})), 2.5));
  long calls = 0;
  const auto count = [&calls](const Iterate<double>&) {
    ++calls;
    return Decision::proceed;
  };
  const Result<> watched = solver.solve({.tolerance = 1e-6,
                                         .constraint_tolerance = 1e-6,
                                         .max_iterations = 1000,
                                         .time_limit = 1000,
                                         .stopping_test = distance.at_most(1e-8),
                                         .callback = count,
                                         .log = true});
  check(known.is_solved_by(watched) && calls > 0 && !watched.log.empty());
  check(solver.solve({.max_iterations = 1}).status == Status::iteration_limit);
}

void chosen_methods() {
  const KnownLasso known;
  const Problem lasso{LeastSquares{known.A, known.b}, L1Norm{0.5}};
  check(known.is_solved_by(make_solver(lasso).solve()));
  check(known.is_solved_by(Solver{lasso, AdaptiveRelaxation{}, SemismoothNewton{}}.solve()));
  check(known.is_solved_by(solve(lasso, {.tolerance = 1e-8})));

  // The point nearest to (3, 1) with x_0 + 2 x_1 <= 0.
  const Dense P{{1, 0}, {0, 1}}, M{{1, 2}, {0, 1}};
  const Problem program{Quadratic{P, vec({-3, -1})}, Box{-INFINITY, vec({0, 7})}, M};
  check(agree(solve(program).x, vec({2, -1})));

  // The known problem once more, with its g as a quarter of |2x|_1.
  const auto argmin = [&](In v, double c, Out out) {
    out = (known.centre + 2 * c * v) / (1 + 4 * c);
  };
  const auto prox = [](In v, double step, Out out) { L1Norm{0.25}.prox(v, step, out); };
  static_assert(HasArgmin<decltype(Argmin{argmin}), double>);
  check(agree(solve(Problem{Argmin{argmin}, prox, Doubling{}}).x, known.x));
  check(agree(solve(Problem{Distance{known.centre}, prox, Doubling{}}).x, known.x));
}

void own_process() {
  OwnProcess process;
  const AdaptiveRelaxation outer{.reset = {.after = AnchorReset::never}};
  check(augmented_lagrangian(process, outer, AutomaticPenalty{}).status == Status::converged);
  check(agree(process.x, 1) && agree(process.p, -1));

  process = {};
  const Limits limits{.max_iterations = 2, .time_limit = 1000};
  const Summary summary = augmented_lagrangian(process, OwnOuter{}, own_penalty, limits);
  check(summary.status == Status::iteration_limit && summary.penalty == 2);
}

void models() {
  const KnownLasso known;
  const Dense& A = known.A;
  const Vec& b = known.b;
  const LassoFit<double> fit = lasso(A, b, 0.5);
  check(fit.status == Status::converged && agree(fit.coefficients, known.x));
  check(agree(fit.objective, known.objective) && agree(fit.predict(A), vec({-0.3, 0.4, 2.5, 0})));
  check(agree(max_nu(A, b), 3) && agree(max_nu(A, b, {.l1_ratio = 0.5}), 6));
  check(agree(lasso(A, b, 0.5, {.positive = true}).coefficients, vec({2.5, 0, 0})));
  check(agree(lasso(A, b, 1, {.standardize = true}).coefficients, known.x));
  const LassoOptions<> weighted{.sample_weights = vec({2, 2, 2, 2}),
                                .penalty_weights = vec({1, 1, 0})};
  check(agree(lasso(A, b, 1, weighted).coefficients, vec({2.5, -0.5, 0.2})));
  check(is_refused([&] { lasso(A, b, -1); }));

  const LassoPath<double> path = lasso_path(A, b, {.count = 3, .min_ratio = 0.25});
  check(agree(path.steps[1].nu, 1.5) && agree(path.fit(2).coefficients, vec({2.25, -0.25, 0})));
  check(agree(lasso_path(A, b).coefficients.coeff(0, 99), 2.97));

  // On y = 10 + 2u, a row left out is 16/3 from the mean of the others, and exact with nu = 0.
  const Dense line{{2, 1}, {2, -1}, {-2, 1}, {-2, -1}};
  const LassoCv<double> cv =
      lasso_cv(line, vec({14, 14, 6, 6}), {.count = 4, .seed = 1, .threads = 2}, {.nus = {1000, 0}},
               {.intercept = true});
  check(cv.status == Status::converged && agree(vec(cv.mean_error), vec({256.0 / 9, 0})));
  check(cv.minimum == 1 && agree(cv.path.fit(cv.minimum).intercept, 10));
}

#ifdef WITH_SLOW_PARTS
void factorising_functions() {
  // Column by column, the singular values 5 and 2 stand at (0, 1) and (1, 2).
  NuclearNorm nuclear{7, 2, 3};
  nuclear.set_weight(1);
  check(nuclear.size() == 6);
  check_function(nuclear, vec({0, 0, 5, 0, 0, 2}), vec({0, 0, 4, 0, 0, 1}), 5);

  AffineSet line{Dense{{1, 1, 0}, {0, 0, 2}}, vec({7, 7})};
  line.set_b(vec({2, 2}));
  check_function(line, vec({3, 1, 0}), vec({2, 0, 1}), 0);

  const PsdCone cone{2};
  check(line.size() == 3 && cone.size() == 4);
  check_function(cone, vec({0, 2, 2, 0}), vec({1, 1, 1, 1}), 0);
}

template <class Matrix>
void wide_model(const Matrix& A, const Vec& b, const Vec& x) {
  check(agree(lasso(A, b, 128).coefficients, x));
  check(agree(lasso_path(A, b, {.nus = {512, 384, 256, 192, 128}}).fit(4).coefficients, x));
}

/// Large enough for the paths that small models never take. The last columns are orthogonal, and
/// the others too short to enter.
void wide_models() {
  constexpr int rows = 128, columns = 3200;
  Dense A(rows, columns);
  Vec b = Vec::Zero(rows), x = Vec::Zero(columns);
  for (int j = 0; j < columns; ++j) {
    const bool is_long = j >= columns - rows;
    if (is_long && j % 3 == 0) x[j] = 1 + j % 5;
    for (int i = 0; i < rows; ++i) {
      const double sign = std::popcount(static_cast<unsigned>(i & j)) % 2 == 0 ? 1 : -1;
      A(i, j) = is_long ? sign : 0.05 * std::sin(i * j);
      if (x[j] != 0) b[i] += (x[j] + 1) * sign;
    }
  }
  wide_model(A, b, x);
  wide_model(Sparse(A.sparseView()), b, x);
}
#endif

#ifdef WITH_MPI
/// For one rank.
void consensus() {
  const KnownLasso known;
  MPI_Init(nullptr, nullptr);
  {
    const auto state = [&] { return Problem{Distance{known.centre}, L1Norm{0.5}}; };
    const Shrinkage share = mpi::collectively(MPI_COMM_WORLD, state);
    check(known.is_solved_by(mpi::solve(MPI_COMM_WORLD, share, {.tolerance = 1e-8})));

    mpi::Solver solver{MPI_COMM_WORLD, share, Anderson{}};
    static_assert(same_as<decltype(solver)::Scalar, double>);
    check(solver.f().size() == 3 && solver.g().weight(0) == 0.5);
    check(known.is_solved_by(solver.solve({}, solver.solve({}, {.x = known.x}))));
    static_assert(
        same_as<decltype(mpi::Solver{MPI_COMM_WORLD, share, FixedRelaxation{}, FistaCd{}}),
                mpi::Solver<Shrinkage, FixedRelaxation, FistaCd, AutomaticPenalty>>);
    static_assert(same_as<decltype(mpi::Solver{MPI_COMM_WORLD, share, Admm{}, FixedPenalty{}}),
                          mpi::Solver<Shrinkage, Admm::Outer, Admm, FixedPenalty>>);
    check(is_refused([] { mpi::collectively(MPI_COMM_WORLD, [] { L1Norm{-1}; }); }));
    check(mpi::RankError(2, "no file").rank() == 2);
    static_assert(std::derived_from<mpi::RankError, std::runtime_error>);
  }
  MPI_Finalize();
}
#endif

}  // namespace

int main() try {
  for (const auto part : {separable_functions, norms, sets, rules, quadratics, maps,
                          single_precision, policies, records, model_records, first_order_methods,
                          solving_again, chosen_methods, own_process, models}) {
    part();
  }
#ifdef WITH_SLOW_PARTS
  factorising_functions();
  wide_models();
#endif
#ifdef WITH_MPI
  consensus();
#endif
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::puts(error.what());
  return EXIT_FAILURE;
}
