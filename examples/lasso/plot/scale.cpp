#include "plot/scale.hpp"

#include <algorithm>
#include <cmath>

#include "output/format.hpp"

namespace lasso::plot {
namespace {

constexpr double most_intervals = 8;

/// The least of 1, 2 and 5 times a power of ten that is at least `length`.
double round_step(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= length) return factor * power;
  }
  return 10 * power;
}

std::vector<double> multiples(double step, double low, double high) {
  std::vector<double> values;
  const double first = std::ceil(low / step);
  for (int k = 0; k <= most_intervals && (first + k) * step <= high; ++k) {
    values.push_back((first + k) * step);
  }
  return values;
}

std::vector<double> linear_ticks(double low, double high) {
  return multiples(round_step((high - low) / most_intervals), low, high);
}

}  // namespace

Scale::Scale(const std::vector<double>& values, bool logarithmic, double first_pixel,
             double last_pixel)
    : logarithmic_(logarithmic), first_pixel_(first_pixel), last_pixel_(last_pixel) {
  if (!values.empty()) {
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    low_ = logarithmic ? std::log10(*least) : *least;
    high_ = logarithmic ? std::log10(*greatest) : *greatest;
  }
  double margin = 0.03 * (high_ - low_);
  // A range that the labels could not resolve is shown as flat.
  if (margin <= 1e-6 * std::abs(high_) + 1e-300) {
    margin = logarithmic || std::abs(high_) < 1e-290 ? 1 : 0.1 * std::abs(high_);
  }
  low_ -= margin;
  high_ += margin;
}

double Scale::operator()(double value) const {
  const double share = ((logarithmic_ ? std::log10(value) : value) - low_) / (high_ - low_);
  return first_pixel_ + share * (last_pixel_ - first_pixel_);
}

std::vector<Tick> Scale::ticks() const {
  std::vector<Tick> ticks;
  for (const double value : logarithmic_ ? logarithmic_ticks() : linear_ticks(low_, high_)) {
    const double pixel = (*this)(value);
    if (std::isfinite(pixel)) ticks.push_back({pixel, significant(value, 6)});
  }
  return ticks;
}

std::vector<double> Scale::logarithmic_ticks() const {
  const double decades = high_ - low_;
  const double low = std::pow(10, low_);
  const double high = std::pow(10, high_);
  if (decades < 1) return linear_ticks(low, high);

  std::vector<double> values;
  const double step = std::max(1.0, round_step(decades / most_intervals));
  for (const double exponent : multiples(step, decades < 3 ? std::floor(low_) : low_, high_)) {
    for (const double factor : {1, 2, 5}) {
      const double value = factor * std::pow(10, exponent);
      if ((factor == 1 || decades < 3) && value >= low && value <= high) values.push_back(value);
    }
  }
  return values;
}

}  // namespace lasso::plot
