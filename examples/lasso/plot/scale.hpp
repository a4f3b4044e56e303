#pragma once

#include <string>
#include <vector>

namespace lasso::plot {

struct Tick {
  double pixel = 0;
  std::string label;
};

/// Maps values to pixels along one axis.
class Scale {
 public:
  /// Covers the values, which must be finite, and positive if the scale is logarithmic. The least
  /// goes to `first_pixel`.
  Scale(const std::vector<double>& values, bool logarithmic, double first_pixel, double last_pixel);

  double operator()(double value) const;

  /// A handful, at round numbers.
  std::vector<Tick> ticks() const;

 private:
  std::vector<double> logarithmic_ticks() const;

  bool logarithmic_;
  double first_pixel_;
  double last_pixel_;
  double low_ = 0;  // Both are logarithms on a logarithmic scale.
  double high_ = 0;
};

}  // namespace lasso::plot
