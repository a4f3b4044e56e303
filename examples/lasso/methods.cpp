#include "methods.hpp"

#include "methods_generic.hpp"

namespace lasso {

Outcome run_method(Method method, const Eigen::MatrixXd& A, const Eigen::VectorXd& b, double nu,
                   const MethodSettings& settings) {
  return generic::run(method, A, b, nu, settings);
}

}  // namespace lasso
