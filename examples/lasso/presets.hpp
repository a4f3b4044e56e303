#pragma once

#include <array>
#include <string_view>

#include "method_names.hpp"

// The paper's experiments. Whatever has five entries is in the order of `paper_methods`.
namespace lasso {

/// The paper's categories of data, for each of which it tunes each method.
enum class Preset { pixel, gene, engine };

inline constexpr std::array<std::string_view, 3> preset_names{"pixel", "gene", "engine"};

inline constexpr double paper_nu_ratio = 0.1;
inline constexpr double paper_optimality_distance = 1e-6;

/// Its other parameters (epsilon = 0.1, gamma = 1, a = 3) are the library's defaults.
struct PaperParameters {
  double penalty = 0;     ///< c.
  long reset_after = 0;   ///< J_r; not for ADMM.
  long strict_steps = 0;  ///< J_1; only for adaptive relaxation.
};

/// The method must be one of the paper's.
constexpr PaperParameters paper_parameters(Preset preset, Method method) {
  constexpr PaperParameters table[3][5] = {
      {{2}, {3, 3}, {3, 4, 2}, {2, 4}, {2, 1, 1}},
      // The paper's J_1 for ALM-AR-ADSS is 1 here too, but its counts are nearer those of 0.
      {{2}, {4, 3}, {4, 2, 6}, {3, 10}, {7, 1, 0}},
      {{0.01}, {0.007, 10}, {0.009, 7, 6}, {0.0007, 10}, {0.0006, 1, 1}},
  };
  return table[static_cast<std::size_t>(preset)][index_of(method)];
}

struct PaperInstance {
  std::string_view name;  ///< That of its file, without ".csv".
  Preset preset;
  std::array<long, 5> outer_iterations;  ///< As published.
  std::array<long, 5> inner_iterations;  ///< As published.
};

/// The eleven of the paper's fourteen that are public.
inline constexpr std::array<PaperInstance, 11> paper_instances{{
    {"mug32", Preset::pixel, {314, 15, 25, 7, 28}, {314, 298, 181, 544, 374}},
    {"colon", Preset::gene, {665, 158, 136, 67, 152}, {665, 712, 531, 3133, 2439}},
    {"prostate", Preset::gene, {1344, 690, 551, 275, 632}, {1344, 1544, 1401, 6894, 4507}},
    {"brain", Preset::gene, {2045, 1050, 828, 415, 833}, {2045, 2324, 1919, 9659, 5859}},
    {"leukemia", Preset::gene, {612, 233, 205, 104, 261}, {612, 1047, 929, 2375, 2213}},
    {"lymphoma", Preset::gene, {822, 343, 280, 151, 405}, {822, 1289, 893, 3757, 3582}},
    {"srbct", Preset::gene, {615, 113, 104, 45, 232}, {615, 625, 612, 6790, 6267}},
    {"fd001", Preset::engine, {1116, 272, 154, 3368, 2062}, {1116, 602, 348, 3794, 2515}},
    {"fd002", Preset::engine, {1056, 958, 549, 13219, 8819}, {1056, 1859, 750, 20573, 8958}},
    {"fd003", Preset::engine, {945, 334, 245, 3338, 2087}, {945, 443, 671, 3585, 2360}},
    {"fd004", Preset::engine, {1188, 701, 362, 6313, 3828}, {1188, 1195, 978, 9059, 4007}},
}};

}  // namespace lasso
