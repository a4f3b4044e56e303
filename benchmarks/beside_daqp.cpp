// beside_daqp DATA_DIR [SEED]: sequences of small dense QPs by `solve` and `resolve`, beside DAQP.
//
// A cold solve includes making the problem, and a re-solve its setters or DAQP's update. Each step
// counts with its least time over some runs of the sequence. Every answer is checked.
#include <chrono>
#include <cstdio>
#include <defbal/functions/box.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <numeric>

#include "support/qp_sequences.hpp"

// These are in support/daqp_bridge.c.
extern "C" {
void* peer_new(int n, int m, int bounds);
void peer_delete(void* peer);
void peer_point_at(void* peer, const double* P, const double* q, const double* A,
                   const double* lower, const double* upper);
void peer_solve(void* peer, double* x, double* p);
void peer_resolve(void* peer, int has_new_P, int has_new_A, double* x, double* p);
}

namespace {

using namespace sequences;

constexpr int runs = 15;
constexpr double allowed_error = 1e-5;

/// The microseconds of each step.
struct Times {
  std::vector<double> steps;
  double error = 0;

  template <class Call>
  void take(std::size_t k, Call call) {
    const auto start = std::chrono::steady_clock::now();
    call();
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    if (k >= steps.size()) steps.resize(k + 1, HUGE_VAL);
    steps[k] = std::min(steps[k], time.count());
  }
  void check(const Step& step, const VectorXd& x, const VectorXd& p) {
    const double own = step.error(x, p);
    error = std::isnan(own) ? HUGE_VAL : std::max(error, own);
  }

  /// It leaves out the first step, in which a kept solver is set up.
  std::vector<double> sorted() const {
    std::vector<double> later(steps.begin() + 1, steps.end());
    std::sort(later.begin(), later.end());
    return later;
  }
  double median() const { return sorted()[steps.size() / 2]; }
  double slowest() const { return sorted().back(); }
  double total() const { return std::accumulate(steps.begin() + 1, steps.end(), 0.0); }
};

struct Runs {
  Times cold, warm;
};

template <class State, class Update>
void run_defbal(const Sequence& sequence, State state, Update update, Runs& out) {
  // A controller has one copy of its data, which is in the cache.
  Step step = sequence.steps[0];
  auto solver = defbal::make_solver(state(step));
  defbal::Result<> result;
  for (const bool is_warm : {false, true}) {
    Times& times = is_warm ? out.warm : out.cold;
    result = {};
    for (std::size_t k = 0; k < sequence.steps.size(); ++k) {
      step = sequence.steps[k];
      if (is_warm) {
        times.take(k, [&] {
          update(solver, step);
          solver.g().set_bounds(step.lower, step.upper);
          solver.resolve(result);
        });
      } else {
        times.take(k, [&] { result = defbal::solve(state(step)); });
      }
      times.check(step, result.x, result.p);
      if (result.status != defbal::Status::converged) times.error = HUGE_VAL;
    }
  }
}

void run_defbal(const Sequence& sequence, Runs& out) {
  using defbal::Box;
  using defbal::Problem;
  using defbal::Quadratic;
  const Step& first = sequence.steps[0];
  if (first.A.size() > 0) {
    const auto state = [](const Step& s) {
      return Problem{defbal::LeastSquares{s.A, s.b}, Box{s.lower, s.upper}};
    };
    const auto update = [](auto& solver, const Step& s) {
      solver.f().set_matrix(s.A);
      solver.f().set_b(s.b);
    };
    run_defbal(sequence, state, update, out);
  } else if (first.M.rows() == sequence.bounds) {
    const auto state = [](const Step& s) {
      return Problem{Quadratic{s.P, s.q}, Box{s.lower, s.upper}};
    };
    const auto update = [](auto& solver, const Step& s) { solver.f().set_linear_term(s.q); };
    run_defbal(sequence, state, update, out);
  } else {
    const auto state = [](const Step& s) {
      return Problem{Quadratic{s.P, s.q}, Box{s.lower, s.upper}, s.M};
    };
    const auto update = [&](auto& solver, const Step& s) {
      if (sequence.changes_P) solver.f().set_hessian(s.P);
      if (sequence.changes_M) solver.set_map(s.M);
      solver.f().set_linear_term(s.q);
    };
    run_defbal(sequence, state, update, out);
  }
}

/// DAQP is told which rows are bounds on x, and gets the others in its own order, at no charge.
void run_daqp(const Sequence& sequence, Runs& out) {
  Step step = sequence.steps[0];
  VectorXd x(step.M.cols());
  VectorXd p(step.M.rows());
  MatrixXd by_rows;
  for (const bool is_warm : {false, true}) {
    Times& times = is_warm ? out.warm : out.cold;
    void* peer = peer_new(static_cast<int>(x.size()), static_cast<int>(p.size()),
                          static_cast<int>(sequence.bounds));
    for (std::size_t k = 0; k < sequence.steps.size(); ++k) {
      step = sequence.steps[k];
      by_rows = step.M.bottomRows(p.size() - sequence.bounds).transpose();
      times.take(k, [&] {
        if (step.A.size() > 0) {
          step.P.noalias() = step.A.transpose() * step.A;
          step.q.noalias() = -step.A.transpose() * step.b;
        }
        peer_point_at(peer, step.P.data(), step.q.data(), by_rows.data(), step.lower.data(),
                      step.upper.data());
        is_warm ? peer_resolve(peer, sequence.changes_P, sequence.changes_M, x.data(), p.data())
                : peer_solve(peer, x.data(), p.data());
      });
      times.check(step, x, p);
    }
    peer_delete(peer);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) throw std::invalid_argument("usage: beside_daqp DATA_DIR [SEED]");
  std::vector<Sequence> all{walking(std::filesystem::path(argv[1]) / "control" / "LIPMWALK")};
  for (const Index n : {8, 16, 30, 60, 100}) {
    for (Sequence& sequence : seeded(n, argc == 3 ? std::stoul(argv[2]) : 1))
      all.push_back(std::move(sequence));
  }

  std::puts(
      "| sequence | n | m | cold, median | DAQP | re-solve, median | DAQP | slowest | DAQP |\n"
      "|---|--:|--:|--:|--:|--:|--:|--:|--:|");
  Eigen::Array3d logarithms = Eigen::Array3d::Zero();
  Eigen::Array3d worst = Eigen::Array3d::Zero();
  bool is_right = true;
  for (const Sequence& sequence : all) {
    Runs ours;
    Runs theirs;
    for (int run = 0; run < runs; ++run) {
      run_defbal(sequence, ours);
      run_daqp(sequence, theirs);
    }
    const MatrixXd& M = sequence.steps[0].M;
    const bool ours_pass = std::max(ours.cold.error, ours.warm.error) <= allowed_error;
    const bool theirs_pass = std::max(theirs.cold.error, theirs.warm.error) <= allowed_error;
    is_right &= ours_pass;
    std::printf("| %s%s%s | %td | %td | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f |\n",
                sequence.name.c_str(), ours_pass ? "" : " (defbal is wrong)",
                theirs_pass ? "" : " (DAQP is wrong)", M.cols(), M.rows(), ours.cold.median(),
                theirs.cold.median(), ours.warm.median(), theirs.warm.median(), ours.warm.slowest(),
                theirs.warm.slowest());
    const Eigen::Array3d ratios(ours.cold.total() / theirs.cold.total(),
                                ours.warm.total() / theirs.warm.total(),
                                ours.warm.slowest() / theirs.warm.slowest());
    logarithms += ratios.log();
    worst = worst.max(ratios);
  }
  const Eigen::Array3d means = (logarithms / static_cast<double>(all.size())).exp();
  std::puts("\n| time over DAQP's | all cold solves | all re-solves | slowest re-solve |");
  std::printf("|---|--:|--:|--:|\n| geometric mean | %.2f | %.2f | %.2f |\n", means[0], means[1],
              means[2]);
  std::printf("| worst sequence | %.2f | %.2f | %.2f |\n", worst[0], worst[1], worst[2]);
  return is_right ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
