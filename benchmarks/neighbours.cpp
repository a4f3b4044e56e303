// neighbours DATA_DIR [PATTERN]: how many of the real linear, quadratic and cone programs `solve`
// gets right, as they are and after each of some changes that leave the answer known. With a
// pattern, only the changes whose names contain it are made.
#include <cstdio>
#include <cstring>
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <functional>
#include <random>

#include "support/cone_program.hpp"
#include "support/qp_problem.hpp"

namespace {

using defbal::Result;
using Eigen::Index;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

const defbal::Options<> options{.time_limit = 20};

auto solver_of(const qp::Problem& p) {
  return defbal::make_solver(
      defbal::Problem{defbal::Quadratic{p.P, p.q, p.r}, defbal::Box{p.lower, p.upper}, p.M});
}

Result<> solved(const qp::Problem& p) { return solver_of(p).solve(options); }

void append(VectorXd& v, double entry) {
  v.conservativeResizeLike(VectorXd::Constant(v.size() + 1, entry));
}

void add_row(qp::Problem& p, double lower, double upper) {
  p.M.conservativeResize(p.M.rows() + 1, p.M.cols());
  append(p.lower, lower);
  append(p.upper, upper);
}

/// Factors for rows or columns.
using Factors = VectorXd (*)(Index size);

VectorXd ones(Index size) { return VectorXd::Ones(size); }

VectorXd six_decades(Index size) {
  std::mt19937 engine(size);
  VectorXd factors(size);
  for (double& factor : factors)
    factor = std::pow(10.0, 6 * (static_cast<double>(engine()) / 0x1p32) - 3);
  return factors;
}

template <int Exponent>
VectorXd one_apart(Index size) {
  VectorXd factors = ones(size);
  factors[size / 2] = std::pow(10.0, Exponent);
  return factors;
}

Sparse with_identity_below(const Sparse& M) {
  Eigen::SparseMatrix<double, Eigen::RowMajor> rows(M.rows() + M.cols(), M.cols());
  rows.topRows(M.rows()) = M;
  rows.bottomRows(M.cols()) = Sparse(ones(M.cols()).asDiagonal());
  return rows;
}

/// A cone program with the optimum from its table, which is of the file's own objective.
struct Conic : conic::ConeProgram {
  std::string name;
  double optimum = 0;
};

Result<> solved(const Conic& p, const defbal::WarmStart<>& start = {}) {
  const auto is_matrix = [](conic::Cone cone) { return cone.kind == conic::Kind::semidefinite; };
  if (std::any_of(p.cones.begin(), p.cones.end(), is_matrix))
    return defbal::make_solver(conic::as_sdp(p)).solve(options, start);
  return defbal::make_solver(conic::as_socp(p)).solve(options, start);
}

/// Changes a problem, and solves it. Some changes also apply to cone programs.
struct Change {
  const char* name;
  std::function<Result<>(qp::Problem&)> run;
  std::function<Result<>(Conic)> run_conic{};
};

Change edit(const char* name, const std::function<void(qp::Problem&)>& apply) {
  return {name, [=](qp::Problem& p) {
            apply(p);
            return solved(p);
          }};
}

/// The answer is judged in the units that make the numbers smaller.
Change in_units(const char* name, double objective, double x) {
  return {name, [=](qp::Problem& p) {
            qp::Problem scaled = p;
            scaled.P *= objective / (x * x);
            scaled.q *= objective / x;
            scaled.r *= objective;
            scaled.published_optimum *= objective;
            scaled.lower *= x;
            scaled.upper *= x;
            Result<> result = solved(scaled);
            if (objective < 1 || x < 1) {
              p = scaled;
            } else {
              result.x /= x;
            }
            return result;
          }};
}

/// The answer is judged in the first units. The rows of a cone keep theirs.
Change rescaled(const char* name, Factors of_columns, Factors of_rows = ones) {
  const auto run = [=](qp::Problem p) {
    const VectorXd columns = of_columns(p.M.cols());
    const VectorXd rows = of_rows(p.M.rows());
    p.P = columns.asDiagonal() * p.P * columns.asDiagonal();
    p.M = rows.asDiagonal() * p.M * columns.asDiagonal();
    p.q.array() *= columns.array();
    p.lower.array() *= rows.array();
    p.upper.array() *= rows.array();
    Result<> result = solved(p);
    result.x.array() *= columns.array();
    if (result.status == defbal::Status::infeasible) result.certificate.array() *= rows.array();
    return result;
  };
  const auto run_conic = [=](Conic p) {
    const VectorXd columns = of_columns(p.M.cols());
    p.M = p.M * columns.asDiagonal();
    p.c.array() *= columns.array();
    Result<> result = solved(p);
    result.x.array() *= columns.array();
    return result;
  };
  if (of_rows != ones) return {name, run};
  return {name, run, run_conic};
}

Change far_bounds() {
  static constexpr double far = 1e9;
  const auto run = [](qp::Problem& p) {
    p.M = with_identity_below(p.M);
    p.lower.conservativeResizeLike(VectorXd::Constant(p.M.rows(), -far));
    p.upper.conservativeResizeLike(VectorXd::Constant(p.M.rows(), far));
    return solved(p);
  };
  const auto run_conic = [](Conic p) {
    // The bounds would end the ray of an unbounded program.
    if (p.optimum == -HUGE_VAL) return solved(p);
    for (const conic::Kind kind : {conic::Kind::non_negative, conic::Kind::non_positive}) {
      p.M = with_identity_below(p.M);
      p.cones.push_back({kind, p.M.cols()});
      const double bound = kind == conic::Kind::non_negative ? -far : far;
      p.shift.conservativeResizeLike(VectorXd::Constant(p.M.rows(), bound));
    }
    return solved(p);
  };
  return {"bounds of 1e9 on every variable", run, run_conic};
}

Change from_larger_constants() {
  static constexpr double factor = 1e4;
  const auto run = [](qp::Problem& p) {
    qp::Problem large = p;
    for (VectorXd* v : {&large.q, &large.lower, &large.upper}) *v *= factor;
    return solver_of(p).solve(options, solved(large));
  };
  const auto run_conic = [](const Conic& p) {
    Conic large = p;
    large.shift *= factor;
    const Result<> first = solved(large);
    return solved(p, {first.x, first.z, first.p, first.penalty});
  };
  return {"started from the result for constants times 1e4", run, run_conic};
}

std::vector<Change> changes() {
  return {
      rescaled("none", ones),
      rescaled("columns over 6 decades", six_decades),
      rescaled("rows and columns over 6 decades", six_decades, six_decades),
      rescaled("one column times 1e-8", one_apart<-8>),
      rescaled("one column times 1e8", one_apart<8>),
      far_bounds(),
      from_larger_constants(),
      edit("a bound of -1e-12 for 0",
           [](qp::Problem& p) {
             for (Index i = p.lower.size() - 1; i >= 0; --i) {
               if (p.lower[i] != 0 || p.upper[i] == 0) continue;
               p.lower[i] = -1e-12;
               break;
             }
           }),
      edit("costs of 1e-17 for 0", [](qp::Problem& p) { p.q.array() += 1e-17; }),
      edit("1e-16 I added to P",
           [](qp::Problem& p) {
             p.P += Sparse(VectorXd::Constant(p.q.size(), 1e-16).asDiagonal());
           }),
      edit("an empty row, at most -3e-17", [](qp::Problem& p) { add_row(p, -HUGE_VAL, -3e-17); }),
      edit("the first row repeated",
           [](qp::Problem& p) {
             add_row(p, p.lower[0], p.upper[0]);
             for (Index j = 0; j < p.M.cols(); ++j) {
               if (const double entry = p.M.coeff(0, j); entry != 0)
                 p.M.insert(p.M.rows() - 1, j) = entry;
             }
           }),
      in_units("the objective times 1e-6", 1e-6, 1),
      in_units("the objective times 1e6", 1e6, 1),
      in_units("x times 1e-3", 1, 1e-3),
      in_units("x times 1e3", 1, 1e3),
      edit("one more variable, fixed at 1e9",
           [](qp::Problem& p) {
             const Index n = p.q.size();
             add_row(p, 1e9, 1e9);
             p.M.conservativeResize(p.M.rows(), n + 1);
             p.M.insert(p.M.rows() - 1, n) = 1;
             p.P.conservativeResize(n + 1, n + 1);
             append(p.q, 0);
           }),
      edit("one more variable, of curvature 1e12",
           [](qp::Problem& p) {
             const Index n = p.q.size();
             p.M.conservativeResize(p.M.rows(), n + 1);
             p.P.conservativeResize(n + 1, n + 1);
             p.P.insert(n, n) = 1e12;
             append(p.q, 0);
           }),
      {"started from the result for 1.01 q",
       [](qp::Problem& p) {
         qp::Problem nearby = p;
         nearby.q *= 1.01;
         return solver_of(p).solve(options, solved(nearby));
       }},
      {"started from x = 1e6",
       [](qp::Problem& p) {
         return solver_of(p).solve(options, {.x = VectorXd::Constant(p.q.size(), 1e6)});
       }},
      {"by a solver used for 1e6 q", [](qp::Problem& p) {
         auto solver = solver_of(p);
         solver.f().set_linear_term(1e6 * p.q);
         solver.solve({.max_iterations = 3});
         solver.f().set_linear_term(p.q);
         return solver.solve(options);
       }}};
}

enum Verdict { right, undecided, wrong };

Verdict verdict_on(const qp::Problem& p, const Result<>& result) {
  constexpr double accuracy = 1e-5;
  const bool feasible = std::isfinite(p.published_optimum);
  switch (result.status) {
    case defbal::Status::converged:
      return feasible && p.relative_error(result.x) <= accuracy && p.violation(result.x) <= accuracy
                 ? right
                 : wrong;
    case defbal::Status::infeasible:
      return !feasible && p.is_refuted_by(result.certificate) ? right : wrong;
    case defbal::Status::unbounded:
      return wrong;
    default:
      return undecided;
  }
}

/// Prints a cell of the table, and names each failure on the standard error.
void print_count(const Change& change, const std::vector<qp::Problem>& problems) {
  int counts[3] = {};
  for (qp::Problem p : problems) {
    const Result<> result = change.run(p);
    const Verdict verdict = verdict_on(p, result);
    ++counts[verdict];
    if (verdict == right) continue;
    std::fprintf(stderr,
                 "%s, %s: %s after %ld steps, accuracy %.1e (%s), error %.1e, violation %.1e\n",
                 p.name.c_str(), change.name, to_string(result.status), result.inner_iterations,
                 result.accuracy, to_string(result.lagging), p.relative_error(result.x),
                 p.violation(result.x));
  }
  std::printf(" %d, %d |", counts[right], counts[wrong]);
}

/// Only the objective is judged, to the five digits that some optima are published with.
Verdict verdict_on(const Conic& p, const Result<>& result) {
  const double error = std::abs(p.objective(result.x) - p.optimum);
  switch (result.status) {
    case defbal::Status::converged:
      return error / std::max(1.0, std::abs(p.optimum)) <= 1e-4 ? right : wrong;
    case defbal::Status::infeasible:
      return p.optimum == HUGE_VAL ? right : wrong;
    case defbal::Status::unbounded:
      return p.optimum == -HUGE_VAL ? right : wrong;
    default:
      return undecided;
  }
}

void print_count(const Change& change, const std::vector<Conic>& programs) {
  if (!change.run_conic) return static_cast<void>(std::printf(" |"));
  int counts[3] = {};
  for (const Conic& p : programs) {
    const Result<> result = change.run_conic(p);
    const Verdict verdict = verdict_on(p, result);
    ++counts[verdict];
    if (verdict == right) continue;
    std::fprintf(stderr, "%s, %s: %s after %ld steps, accuracy %.1e (%s), objective %g for %g\n",
                 p.name.c_str(), change.name, to_string(result.status), result.inner_iterations,
                 result.accuracy, to_string(result.lagging), p.objective(result.x), p.optimum);
  }
  std::printf(" %d, %d |", counts[right], counts[wrong]);
}

std::vector<Conic> read_cone_programs(const std::filesystem::path& data) {
  std::vector<Conic> programs;
  for (const std::string set : {"socp", "sdp"}) {
    std::ifstream table(data / (set + "-optima.csv"));
    std::string name, optimum;
    std::getline(table, name);
    while (std::getline(table, name, ',') && std::getline(table, optimum)) {
      programs.push_back({set == "sdp" ? conic::read_sdpa(data / set / (name + ".dat-s"))
                                       : conic::read_packed_cbf(data / set / (name + ".cbf.gz")),
                          name, std::stod(optimum)});
    }
  }
  return programs;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) throw std::invalid_argument("usage: neighbours DATA_DIR [PATTERN]");
  const std::vector<Conic> cone_programs = read_cone_programs(argv[1]);
  std::vector<qp::Problem> feasible, infeasible, quadratic = qp::read_problems(argv[1], "qp");
  for (const qp::Problem& p : qp::read_problems(argv[1], "qp-more")) quadratic.push_back(p);
  for (const qp::Problem& p : qp::read_problems(argv[1], "lp"))
    (std::isfinite(p.published_optimum) ? feasible : infeasible).push_back(p);

  std::printf(
      "| change | %zu LPs: right, false | %zu infeasible LPs | %zu QPs | %zu cone programs |\n",
      feasible.size(), infeasible.size(), quadratic.size(), cone_programs.size());
  std::puts("|---|--:|--:|--:|--:|");
  for (const Change& change : changes()) {
    if (argc == 3 && !std::strstr(change.name, argv[2])) continue;
    std::printf("| %s |", change.name);
    for (const auto* problems : {&feasible, &infeasible, &quadratic})
      print_count(change, *problems);
    print_count(change, cone_programs);
    std::puts("");
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
