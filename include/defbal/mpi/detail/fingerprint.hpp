#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <optional>

#include "defbal/core/solver.hpp"

namespace defbal::detail {

/// A hash of policies, by their names and the parameters that the library's own have.
class Fingerprint {
 public:
  template <class... Policies>
  explicit Fingerprint(const Policies&... policies) {
    (add_policy(policies), ...);
  }

  /// As many bits as a double holds.
  double value() const { return static_cast<double>(hash_ >> 11U); }

 private:
  template <class Policy>
  void add_policy(const Policy& policy) {
    for (const char letter : name_of<Policy>()) add(letter);
    add(anchor_reset(policy).after);
    add(anchor_reset(policy).guarded);
    if constexpr (requires { add(policy.rho); }) add(policy.rho);
    if constexpr (requires { add(policy.epsilon); }) add(policy.epsilon);
    if constexpr (requires { add(policy.gamma); }) add(policy.gamma);
    if constexpr (requires { add(policy.strict_steps); }) add(policy.strict_steps);
    if constexpr (requires { add(policy.nu); }) add(policy.nu);
    if constexpr (requires { add(policy.a); }) add(policy.a);
    if constexpr (requires { add(policy.momentum); }) add(policy.momentum);
    if constexpr (requires { add(policy.relaxation); }) add(policy.relaxation);
    if constexpr (requires { add(policy.memory); }) add(policy.memory);
    if constexpr (requires { add(policy.c); }) add(policy.c);
    if constexpr (requires { add(policy.initial); }) add(policy.initial);
  }

  template <class Policy>
  static AnchorReset anchor_reset(const Policy& policy) {
    if constexpr (OuterPolicy<Policy>) return anchor_reset_of(policy);
    return {};
  }

  template <class Value>
    requires Number<Value> || std::is_enum_v<Value>
  void add(Value value) {
    hash_ = (hash_ ^ std::bit_cast<std::uint64_t>(static_cast<double>(value))) * 0x9E3779B97F4A7C15;
    hash_ ^= hash_ >> 32U;
  }

  template <Number Value>
  void add(const std::optional<Value>& value) {
    add(value.has_value());
    add(value.value_or(0));
  }

  std::uint64_t hash_ = 1;
};

}  // namespace defbal::detail
