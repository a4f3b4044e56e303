#include "data/real_data.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/inner/interior_point.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"
#include "support/cone_program.hpp"
#include "support/known_cones.hpp"
#include "support/random.hpp"

namespace defbal::test {
namespace {

/// A file of SDPLIB, and what the interior-point method makes of it.
struct SolvedSdp : ConicQp {
  Result<> result;

  explicit SolvedSdp(const std::string& name) {
    const conic::ConeProgram file = conic::read_sdpa(data_folder() / "sdp" / (name + ".dat-s"));
    q = file.c;
    M = file.M;
    shift = file.shift;
    for (const conic::Cone& cone : file.cones)
      parts.push_back({cone.is_linear() ? Set::non_negative : Set::semidefinite, cone.rows()});
    result = Solver{conic::as_sdp(file), AdaptiveRelaxation{}, InteriorPoint{}}.solve();
  }
};

}  // namespace

TEST_CASE("semidefinite programs reach their published values") {
  const std::map<std::string, double> published{{"control1", 17.78463}, {"mcp100", 226.1574},
                                                {"qap5", -436},         {"theta1", 23},
                                                {"truss1", -8.999996},  {"truss2", -123.3804}};
  for (const auto& [name, optimum] : published) {
    const SolvedSdp sdp(name);
    CAPTURE(name, sdp.result.inner_iterations);
    CHECK(sdp.result.status == Status::converged);
    CHECK(sdp.q.dot(sdp.result.x) == Approx(optimum).epsilon(2e-6));
    CHECK(sdp.beyond(sdp.M * sdp.result.x) <= 1e-5);
  }
}

TEST_CASE("cone programs take few more steps in other units, or within far bounds") {
  const std::string name = GENERATE("control1", "theta1", "truss7", "nb_L2_bessel", "nql30");
  const std::filesystem::path packed = data_folder() / "socp" / (name + ".cbf.gz");
  const bool is_sdp = !std::filesystem::exists(packed);
  conic::ConeProgram program = is_sdp ? conic::read_sdpa(data_folder() / "sdp" / (name + ".dat-s"))
                                      : conic::read_packed_cbf(packed);
  const auto solved = [&] {
    if (is_sdp)
      return Solver{conic::as_sdp(program), AdaptiveRelaxation{}, InteriorPoint{}}.solve();
    return Solver{conic::as_socp(program), AdaptiveRelaxation{}, InteriorPoint{}}.solve();
  };
  const Result<> plain = solved();
  const double optimum = program.c.dot(plain.x);
  const Index m = program.M.rows();
  const Index n = program.M.cols();
  SECTION("each column is scaled") {
    Random random(1);
    for (Index j = 0; j < n; ++j) {
      const double unit = std::pow(10, random.uniform(-3, 3));
      program.c[j] *= unit;
      program.M.col(j) *= unit;
    }
  }
  SECTION("each unknown is within 1e9 of zero") {
    program.M.conservativeResize(m + 2 * n, n);
    for (Index k = 0; k < 2 * n; ++k) program.M.insert(m + k, k % n) = k < n ? 1 : -1;
    program.M.makeCompressed();
    program.shift.conservativeResizeLike(Eigen::VectorXd::Constant(m + 2 * n, -1e9));
    program.cones.push_back({conic::Kind::non_negative, 2 * n});
  }
  const Result<> result = solved();
  CAPTURE(name);
  CHECK(result.status == Status::converged);
  CHECK(result.inner_iterations <= plain.inner_iterations + 8);
  CHECK(program.c.dot(result.x) == Approx(optimum).epsilon(2e-6));
}

TEST_CASE("a semidefinite program is solved from the result for a far larger shift") {
  conic::ConeProgram program = conic::read_sdpa(data_folder() / "sdp" / "qap5.dat-s");
  Solver solver{conic::as_sdp(program), AdaptiveRelaxation{}, InteriorPoint{}};
  program.shift *= 1e4;
  const Result<> distant =
      Solver{conic::as_sdp(program), AdaptiveRelaxation{}, InteriorPoint{}}.solve();
  const Result<> result = solver.solve({}, distant);
  CHECK(result.status == Status::converged);
  CHECK(program.c.dot(result.x) == Approx(-436).epsilon(2e-6));
}

TEST_CASE("semidefinite programs without a solution get their certificates") {
  const SolvedSdp infeasible("infp1");
  REQUIRE(infeasible.result.status == Status::infeasible);
  const Eigen::VectorXd& y = infeasible.result.certificate;
  const Eigen::VectorXd column_lengths = infeasible.M.cwiseAbs().colwise().sum();
  CHECK((infeasible.M.transpose() * y).norm() <= 1e-9 * column_lengths.norm());
  CHECK(infeasible.beyond_normals(y) <= 1e-9);
  CHECK(infeasible.support(y) < -1e-3);

  const SolvedSdp unbounded("infd1");
  REQUIRE(unbounded.result.status == Status::unbounded);
  const Eigen::VectorXd& ray = unbounded.result.certificate;
  CHECK(unbounded.beyond(unbounded.M * unbounded.result.x) <= 1e-5);
  CHECK(unbounded.beyond(unbounded.M * ray + unbounded.shift) <= 1e-6);
  CHECK(unbounded.q.dot(ray) < -1e-3);
}

}  // namespace defbal::test
