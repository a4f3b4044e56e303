#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

namespace lasso {

/// The paper's five, in the order of its tables; the two that it does not have; and whichever
/// defbal::solve takes.
enum class Method {
  admm,
  alm_fista_cd,
  alm_ar_fista_cd,
  alm_adss,
  alm_ar_adss,
  anderson,
  newton,
  solve
};

inline constexpr std::array<std::string_view, 8> method_names{
    "admm",        "alm-fista-cd", "alm-ar-fista-cd", "alm-adss",
    "alm-ar-adss", "anderson",     "newton",          "solve"};

inline constexpr std::array paper_methods{Method::admm, Method::alm_fista_cd,
                                          Method::alm_ar_fista_cd, Method::alm_adss,
                                          Method::alm_ar_adss};

inline constexpr std::array all_methods{
    Method::admm,        Method::alm_fista_cd, Method::alm_ar_fista_cd, Method::alm_adss,
    Method::alm_ar_adss, Method::anderson,     Method::newton};

constexpr std::size_t index_of(Method method) { return static_cast<std::size_t>(method); }
constexpr std::string_view name_of(Method method) { return method_names[index_of(method)]; }
constexpr bool is_in_paper(Method method) { return index_of(method) < paper_methods.size(); }

constexpr bool has_momentum(Method method) {
  return method == Method::alm_fista_cd || method == Method::alm_ar_fista_cd;
}

constexpr std::optional<Method> method_named(std::string_view name) {
  const auto* found = std::find(method_names.begin(), method_names.end(), name);
  if (found == method_names.end()) return std::nullopt;
  return static_cast<Method>(found - method_names.begin());
}

}  // namespace lasso
