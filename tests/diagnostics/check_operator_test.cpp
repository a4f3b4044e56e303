#include "defbal/diagnostics/check_operator.hpp"

#include <cmath>
#include <sstream>

#include "defbal/functions/huber.hpp"
#include "defbal/functions/least_squares.hpp"
#include "functions/examples.hpp"

namespace defbal::test {
namespace {

using In = VectorIn<double>;
using Out = VectorOut<double>;
using BareProx = void (*)(In, double, Out);

void check_only_fault(const Diagnosis& diagnosis, const char* text) {
  CAPTURE(diagnosis);
  REQUIRE(diagnosis.faults.size() == 1);
  check_mentions(diagnosis.faults[0], text);
}

void shrink(In v, double threshold, Out out) {
  for (Index i = 0; i < v.size(); ++i) {
    out[i] = std::copysign(std::fmax(std::abs(v[i]) - threshold, 0), v[i]);
  }
}

/// |x - 1|^2 / 2 while all the factors are 1.
struct Bowl {
  double centre_in_prox = 1;
  double in_gradient = 1;
  double in_hessian = 1;
  double in_derivative = 1;

  double value(In x) const { return (x.array() - 1).square().sum() / 2; }
  void prox(In v, double step, Out out) const {
    out = (v.array() + step * centre_in_prox) / (1 + step);
  }
  void prox_derivative(In /*v*/, double step, In direction, Out out) const {
    out = in_derivative / (1 + step) * direction;
  }
  void gradient(In x, Out out) const { out = in_gradient * (x.array() - 1); }
  Eigen::MatrixXd hessian(In x) const {
    return in_hessian * Eigen::MatrixXd::Identity(x.size(), x.size());
  }
};

/// -sum log(x_i - edge), by its value and gradient alone.
struct Barrier {
  double edge = 0;
  double in_gradient = 1;

  double value(In x) const {
    return x.minCoeff() > edge ? -(x.array() - edge).log().sum() : no_bound;
  }
  void gradient(In x, Out out) const { out = -in_gradient / (x.array() - edge); }
};

/// Moves each entry one place up, while the defaults stand.
struct Shift {
  Index places_back = 1;
  double offset = 0;
  double in_matrix = 1;

  Index rows() const { return 5; }
  Index cols() const { return 5; }
  void apply(In x, Out out) const {
    for (Index i = 0; i < 5; ++i) out[i] = x[(i + 1) % 5] + offset;
  }
  void apply_adjoint(In y, Out out) const {
    for (Index i = 0; i < 5; ++i) out[(i + places_back) % 5] = y[i];
  }
  Eigen::MatrixXd matrix() const {
    Eigen::MatrixXd entries = Eigen::MatrixXd::Zero(5, 5);
    for (Index i = 0; i < 5; ++i) entries(i, (i + 1) % 5) = in_matrix;
    return entries;
  }
};

}  // namespace

TEST_CASE("check_operator names the mistake in a bare prox", "[diagnostics]") {
  const Index n = GENERATE(1, 6, 300);
  const auto check = [n](BareProx prox, const char* text) {
    check_only_fault(check_operator(prox, n), text);
  };
  check([](In v, double, Out out) { shrink(v, 1, out); }, "ignores its step");
  check([](In v, double step, Out out) { shrink(v, 1 / step, out); }, "misuses its step");
  check([](In v, double step, Out out) { shrink(v, -step, out); }, "wrong sign");
  check([](In v, double step, Out out) { out = -v / (1 + step); }, "wrong sign");
  check([](In v, double, Out out) { out += v; }, "must set every entry");
}

TEST_CASE("check_operator passes a right lambda, and says what it cannot know", "[diagnostics]") {
  std::ostringstream text;
  text << check_operator([](In v, double step, Out out) { shrink(v, step, out); }, 6);
  check_mentions(text.str(), "No fault found.\nNot tested: whether this is the function");
  const auto in_float = [](VectorIn<float> v, float, VectorOut<float> out) { out = v.cwiseMax(0); };
  CHECK(check_operator(in_float, 6).passed());
}

TEST_CASE("check_operator names the member that is wrong", "[diagnostics]") {
  const Index n = GENERATE(1, 40);
  CHECK(check_operator(Bowl{}, n).passed());
  check_only_fault(check_operator(Bowl{.centre_in_prox = -1}, n), "prox and value disagree");
  check_only_fault(check_operator(Bowl{.in_gradient = 2}, n), "gives 2 times the slope");
  check_only_fault(check_operator(Bowl{.in_gradient = -1}, n), "gives -1 times the slope");
  check_only_fault(check_operator(Bowl{.in_gradient = 0.99}, n), "gives 0.99 times the slope");
  check_only_fault(check_operator(Bowl{.in_hessian = 2}, n), "hessian is off");
  check_only_fault(check_operator(Bowl{.in_derivative = 0.5}, n), "prox_derivative is off");
  check_only_fault(check_operator(Bowl{.in_derivative = -1}, n), "eigenvalues from 0 to 1");
}

TEST_CASE("check_operator tries a gradient only within the domain", "[diagnostics]") {
  CHECK(check_operator(Barrier{}, 20).passed());
  check_only_fault(check_operator(Barrier{.in_gradient = 2}, 20), "gives 2 times the slope");
  check_mentions(check_operator(Barrier{.edge = 100}, 20).untested.at(0), "value is infinite");
}

TEST_CASE("check_operator raises no false alarm on badly scaled data", "[diagnostics]") {
  const double scale = GENERATE(1e-6, 1.0, 1e6);
  const double target = GENERATE(1.0, 1e6);
  const Eigen::MatrixXd a = scale * seeded_matrix<double>(30, 8);
  const Vector<double> b = target * Random(1).vector(30);
  const Diagnosis diagnosis = check_operator(LeastSquares{a, b});
  CAPTURE(scale, target, diagnosis);
  CHECK(diagnosis.passed());
}

TEST_CASE("check_operator forgives an inexact prox only within the tolerance", "[diagnostics]") {
  const BareProx inexact = [](In v, double step, Out out) { shrink(v, step + 1e-6, out); };
  CHECK(!check_operator(inexact, 6).passed());
  CHECK(check_operator(inexact, 6, 1e-5).passed());
}

TEST_CASE("check_operator names the mistake in a map", "[diagnostics]") {
  CHECK(check_operator(Shift{}).passed());
  check_only_fault(check_operator(Shift{.places_back = 4}), "apply_adjoint is not the transpose");
  check_only_fault(check_operator(Shift{.offset = 1}), "apply is not linear");
  check_only_fault(check_operator(Shift{.offset = no_number}), "apply leaves a NaN");
  check_only_fault(check_operator(Shift{.in_matrix = 2}), "matrix() is not");
}

TEST_CASE("check_operator tries a map's own solve", "[diagnostics]") {
  struct Solving : Shift {
    double in_solve = 1;
    void solve_normal(double a, double c, In rhs, Out out) const { out = rhs / (a + in_solve * c); }
  };
  CHECK(check_operator(Solving{}).passed());
  check_only_fault(check_operator(Solving{{}, 2}), "solve_normal");
}

TEST_CASE("check_operator tries the filter of a spectrum", "[diagnostics]") {
  struct Spectral : Shift {
    double gain = 1;
    GramSpectrum<> gram_spectrum() const {
      return {Eigen::VectorXd::Ones(cols()),
              [this](In factors, In v, Out out) { out = gain * factors.cwiseProduct(v); }};
    }
  };
  CHECK(check_operator(Spectral{}).passed());
  check_only_fault(check_operator(Spectral{{}, 2}), "gram_spectrum");
}

TEST_CASE("check_operator rejects bad arguments", "[diagnostics]") {
  CHECK_REJECTS("has no size()", (void)check_operator(Bowl{}));
  CHECK_REJECTS("size must be positive", (void)check_operator(Bowl{}, 0));
  CHECK_REJECTS("size is 3, but that of the function is 2",
                (void)check_operator(Huber{column({1, 2})}, 3));
  CHECK_REJECTS("tolerance", (void)check_operator(Bowl{}, 2, no_number));
  CHECK_REJECTS("tolerance", (void)check_operator(Shift{}, 5));
}

}  // namespace defbal::test
