#pragma once

#include <cstring>

#include "defbal/core/types.hpp"

// A build for any x86-64 has registers of two doubles, though most processors have four. So the
// models' kernels are written for either kind of packet, and the processor decides between them.
#if defined(__GNUC__) && defined(__x86_64__) && defined(__OPTIMIZE__) && \
    defined(EIGEN_VECTORIZE) && !defined(EIGEN_VECTORIZE_AVX) && !defined(_WIN32)
#define DEFBAL_DETAIL_CHOOSES_PACKETS
#endif

#ifdef __GNUC__
#define DEFBAL_DETAIL_KERNEL __attribute__((always_inline))
#else
#define DEFBAL_DETAIL_KERNEL
#endif

namespace defbal::detail {

/// The packets that the build is for. All go by reference, which needs no wide calling convention.
struct BuildPackets {
  using Packet = Eigen::internal::packet_traits<double>::type;
  static constexpr int lanes = Eigen::internal::packet_traits<double>::size;

  static EIGEN_ALWAYS_INLINE void load(Packet& out, const double* address) {
    out = Eigen::internal::ploadu<Packet>(address);
#if defined(__GNUC__) && defined(EIGEN_VECTORIZE_AVX)
    __asm__("" : "+v"(out));  // GCC would otherwise read the memory again for each use.
#endif
  }
  static EIGEN_ALWAYS_INLINE void store(double* address, const Packet& a) {
    Eigen::internal::pstoreu(address, a);
  }
  static EIGEN_ALWAYS_INLINE void fill(Packet& out, double value) {
    out = Eigen::internal::pset1<Packet>(value);
  }
  static EIGEN_ALWAYS_INLINE void multiply(Packet& out, const Packet& a) {
    out = Eigen::internal::pmul(out, a);
  }
  static EIGEN_ALWAYS_INLINE void add_product(Packet& sum, const Packet& a, const Packet& b) {
    sum = Eigen::internal::pmadd(a, b, sum);
  }
  static EIGEN_ALWAYS_INLINE double total(const Packet& a) { return Eigen::internal::predux(a); }
};

#ifdef DEFBAL_DETAIL_CHOOSES_PACKETS

/// The same for AVX2. It is only ever inlined into a function that may use those instructions.
struct WidePackets {
  using Packet = double __attribute__((vector_size(32)));
  static constexpr int lanes = 4;

  DEFBAL_DETAIL_KERNEL static void load(Packet& out, const double* address) {
    std::memcpy(&out, address, sizeof(Packet));
#ifndef __clang__
    __asm__("" : "+x"(out));
#endif
  }
  DEFBAL_DETAIL_KERNEL static void store(double* address, const Packet& a) {
    std::memcpy(address, &a, sizeof(Packet));
  }
  // Without a target of its own, GCC would fill the halves one by one.
  __attribute__((target("avx2,fma"))) static void fill(Packet& out, double value) {
    out = Packet{value, value, value, value};
  }
  DEFBAL_DETAIL_KERNEL static void multiply(Packet& out, const Packet& a) { out *= a; }
  DEFBAL_DETAIL_KERNEL static void add_product(Packet& sum, const Packet& a, const Packet& b) {
    sum += a * b;
  }
  DEFBAL_DETAIL_KERNEL static double total(const Packet& a) {
    return (a[0] + a[2]) + (a[1] + a[3]);
  }
};

template <std::invocable<WidePackets> Kernel>
__attribute__((target("avx2,fma"), flatten)) auto with_wide_packets(Kernel kernel) {
  return kernel(WidePackets{});
}

/// The lanes that tiles are sized for.
inline constexpr int lanes = WidePackets::lanes;
#else
inline constexpr int lanes = BuildPackets::lanes;
#endif

/// Returns kernel(the widest packets at hand). The kernel must be marked DEFBAL_DETAIL_KERNEL.
template <std::invocable<BuildPackets> Kernel>
EIGEN_ALWAYS_INLINE auto with_packets(Kernel kernel) {
#ifdef DEFBAL_DETAIL_CHOOSES_PACKETS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return with_wide_packets(kernel);
  }
#endif
  return kernel(BuildPackets{});
}

}  // namespace defbal::detail
