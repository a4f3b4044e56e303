#pragma once

#include <type_traits>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// The constants of the dual active-set method. It computes in double at least, but data in float
/// is dependent or singular only to within the rounding errors of float.
template <std::floating_point Scalar>
struct ActiveSetSettings {
  using Real = std::common_type_t<Scalar, double>;
  static constexpr bool is_coarse = std::same_as<Scalar, float>;

  /// A row enters if it is violated by this share of its terms. Each later round asks for less.
  static constexpr Real violation_share = is_coarse ? 1e-6 : 1e-12;
  /// See ActiveSetFactors.
  static constexpr Real dependent_share = is_coarse ? 3e-5 : 1e-9;
  /// The coefficients of a dependent row are taken to be right to this share.
  static constexpr Real implied_share = is_coarse ? 1e-6 : 1e-12;

  /// A Hessian with a pivot below this share of its diagonal entry counts as singular.
  static constexpr Real singular_share = is_coarse ? 1e-5 : 1e-10;
  /// The proximal term starts at this share of the diagonal. More takes more rounds, and less
  /// spoils the factors.
  static constexpr Real first_shift = is_coarse ? 1e-4 : 1e-7;
  static constexpr Real least_shift = 1e-13;
  static constexpr Real shift_factor = 100;  ///< By which that share moves if it does not serve.

  static constexpr int most_rounds = 12;
  static constexpr long most_steps_per_row = 20;  ///< Only rounding errors can make it take more.
};

}  // namespace defbal::detail
