#include <defbal/functions/logistic.hpp>
#include <defbal/functions/poisson.hpp>
#include <defbal/functions/translated.hpp>
#include <defbal/models/lasso_path.hpp>

#include "data/real_data.hpp"

namespace defbal::test {
namespace {

lasso::io::Dataset read_table(const std::string& name) {
  return lasso::io::read_dataset((data_folder() / "lasso" / (name + ".csv")).string());
}

TEST_CASE("the model reaches every known optimum to 1e-8") {
  std::ifstream list(data_folder() / "lasso-optima.csv");
  int checked = 0;
  for (std::string line; std::getline(list, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    std::string name;
    double skipped = 0;
    double nu = 0;
    double objective = 0;
    if (!(fields >> name >> skipped >> skipped >> skipped >> nu >> objective)) continue;

    CAPTURE(name, nu);
    auto file = read_table(name);
    auto& A = std::get<Eigen::MatrixXd>(file.features);
    for (auto column : A.colwise()) column.normalize();
    const auto fit = defbal::lasso(A, file.response.normalized(), nu, {.tolerance = 1e-8});
    CHECK(fit.status == Status::converged);
    CHECK(fit.objective == Approx(objective).epsilon(1e-8));
    CHECK(fit.duality_gap <= 1e-8 * objective);
    ++checked;
  }
  CHECK(checked == 24);
}

TEST_CASE("counts over ten decades are fitted by few columns, and to the end of a given grid") {
  const auto file = lasso::io::read_dataset((data_folder() / "cases/huge_counts.csv").string());
  const auto& A = std::get<Eigen::MatrixXd>(file.features);
  const auto fit = defbal::lasso(A, Poisson{file.response}, 10);
  CHECK(fit.status == Status::converged);
  CHECK((fit.coefficients.array() != 0).count() == 7);
  CHECK(fit.inner_iterations < 1000);
  const Eigen::VectorXd slopes = fit.predict(A).array().exp() - file.response.array();
  CHECK((A.transpose() * slopes).cwiseAbs().maxCoeff() == Approx(10).epsilon(0.01));

  const Grid grid{.nus = {1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100}};
  const auto path = lasso_path(A, Poisson{file.response}, grid);
  CHECK(path.status == Status::converged);
  CHECK(path.steps.size() == 8);
  CHECK(!path.saturated);
}

// From scikit-learn 1.9.1: ElasticNet(alpha, l1_ratio, tol=1e-14).fit(A, b, sample_weight).
TEST_CASE("intercept, weights and elastic net agree with scikit-learn on diabetes") {
  const auto file = read_table("diabetes");
  const auto& A = std::get<Eigen::MatrixXd>(file.features);
  const auto check = [&](double alpha, double l1_ratio, const Eigen::VectorXd& weights,
                         double intercept, const std::vector<double>& coefficients) {
    const auto fit = defbal::lasso(
        A, file.response, alpha * weights.sum(),
        {.intercept = true, .l1_ratio = l1_ratio, .sample_weights = weights, .tolerance = 1e-9});
    CHECK(fit.intercept == Approx(intercept).epsilon(1e-6));
    for (Index j = 0; j < 10; ++j)
      CHECK(fit.coefficients[j] == Approx(coefficients[j]).epsilon(1e-6));
  };
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(A.rows());
  Eigen::VectorXd cycle(A.rows());
  for (Index i = 0; i < A.rows(); ++i) cycle[i] = static_cast<double>(1 + i % 3);

  check(5, 1, ones, -110.3970127,
        {-0.0117732703, 0, 6.186648572, 1.004474727, 1.240794588, -1.345531312, -2.072939001, 0, 0,
         0.3145361039});
  check(5, 1, cycle, -94.72200351,
        {-0.05903021504, 0, 6.022193481, 0.957761164, 1.095284487, -1.16279867, -2.031972871, 0, 0,
         0.3136369081});
  check(2, 0.5, ones, -108.1129317,
        {-0.0414109858, -2.963438274, 5.919461465, 1.049327948, 1.242829297, -1.349950292,
         -2.12839085, 0, 1.108052713, 0.3589195104});
}

// From glmnet 4.1.6: coef(glmnet(A, y, family, weights, alpha, lambda, thresh = 1e-20)).
TEST_CASE("logistic and Poisson fits agree with glmnet on diabetes") {
  const auto file = read_table("diabetes");
  const auto& A = std::get<Eigen::MatrixXd>(file.features);
  const auto check = [&](const auto& loss, double lambda, LassoOptions<> options, double intercept,
                         const std::vector<double>& coefficients) {
    options.intercept = options.standardize = true;
    options.tolerance = 1e-9;
    const auto fit = defbal::lasso(A, loss, lambda * options.sample_weights.sum(), options);
    CHECK(fit.intercept == Approx(intercept).epsilon(1e-6));
    for (Index j = 0; j < 10; ++j)
      CHECK(fit.coefficients[j] == Approx(coefficients[j]).epsilon(1e-6));
  };
  Eigen::VectorXd cycle(A.rows()), labels(A.rows());
  for (Index i = 0; i < A.rows(); ++i) {
    cycle[i] = static_cast<double>(1 + i % 3);
    labels[i] = file.response[i] > 140 ? 1 : -1;
  }

  check(Logistic{labels}, 0.02, {.sample_weights = Eigen::VectorXd::Ones(A.rows())}, -9.30399728,
        {0, -0.558482627, 0.126348189, 0.0278998828, -0.000981120476, 0, -0.0295853604, 0,
         1.25564012, 0});
  check(Logistic{labels}, 0.02, {.positive = true, .l1_ratio = 0.5, .sample_weights = cycle},
        -12.0759877, {0, 0, 0.144562902, 0.0189308437, 0, 0, 0, 0.109703113, 1.299029, 0});
  check(Poisson{file.response}, 2, {.l1_ratio = 0.5, .sample_weights = cycle}, 2.7262293,
        {0, -0.101955287, 0.0335799087, 0.00619993653, -0.000291928686, 0, -0.00707784093, 0,
         0.269929718, 0.000828255915});
}

// From glmnet 4.1.6, with its offset, lower.limits and upper.limits, at lambda = 1.
TEST_CASE("limits and an exposure agree with glmnet on diabetes") {
  const auto file = read_table("diabetes");
  const auto& table = std::get<Eigen::MatrixXd>(file.features);
  const Eigen::MatrixXd A = table.leftCols(9);
  const Eigen::VectorXd exposure = table.col(9) / 100;
  const auto check = [&](const auto& response, double lower, double upper, double intercept,
                         const std::vector<double>& coefficients) {
    LassoOptions<> options{.intercept = true, .standardize = true, .tolerance = 1e-9};
    options.lower_limits = -options.upper_limits.setConstant(9, HUGE_VAL);
    options.lower_limits[1] = lower;
    options.upper_limits[2] = upper;
    options.lower_limits[4] = options.upper_limits[6] = 0;
    const auto fit = defbal::lasso(A, response, 442, options);
    CHECK(fit.intercept == Approx(intercept).epsilon(1e-6));
    for (Index j = 0; j < 9; ++j)
      CHECK(fit.coefficients[j] == Approx(coefficients[j]).epsilon(1e-6));
  };
  check(Eigen::VectorXd(file.response - exposure), -10, 4, -211.046539,
        {0, -10, 4, 1.12594648, 0, -0.0954738613, -0.969812607, 0, 48.3014638});
  check(Translated{Poisson{file.response}, -exposure.array().log().matrix()}, -0.1, 0.02,
        3.48261918,
        {-0.000433358763, -0.1, 0.02, 0.00596569999, 0, -0.000227751251, -0.00776621529,
         -0.0126430586, 0.241656102});
}

}  // namespace
}  // namespace defbal::test
