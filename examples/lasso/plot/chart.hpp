#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace lasso::plot {

struct Axis {
  std::string label;
  bool logarithmic = false;
  bool reversed = false;
};

struct Point {
  double x = 0;
  double y = 0;
  double error = 0;  ///< Half the height of its error bar.
};

/// A curve with a name gets a colour and a place in the legend; the others are grey.
struct Curve {
  std::string name;
  std::vector<Point> points{};
};

/// As many as there are colours.
inline constexpr std::size_t most_named_curves = 10;

/// A labelled vertical line.
struct Mark {
  std::string label;
  double x = 0;
};

struct Chart {
  std::string title;
  std::string subtitle;
  Axis x;
  Axis y;
  std::vector<Curve> curves{};
  std::vector<Mark> marks{};
};

/// A whole SVG document. Points that the axes cannot show, such as NaN, are left out.
std::string draw(Chart chart);

}  // namespace lasso::plot
