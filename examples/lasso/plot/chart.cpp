#include "plot/chart.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "plot/scale.hpp"
#include "plot/svg.hpp"

namespace lasso::plot {
namespace {

constexpr double page_width = 800, page_height = 440;
constexpr double frame_left = 90, frame_right = 610, frame_top = 64, frame_bottom = 384;

// The first seven are Okabe and Ito's, which the colour-blind can tell apart.
constexpr std::array<const char*, most_named_curves> colours{
    "#0072b2", "#e69f00", "#d55e00", "#009e73", "#cc79a7",
    "#56b4e9", "#000000", "#8c6d31", "#6a3d9a", "#b5bd22"};

struct Frame {
  Scale x;
  Scale y;
};

bool can_show(const Axis& axis, double value) {
  return axis.logarithmic ? std::isfinite(value) && value > 0 : std::abs(value) < 1e307;
}

Frame frame_around(const Chart& chart) {
  std::vector<double> xs, ys;
  for (const Curve& curve : chart.curves) {
    for (const auto& [x, y, error] : curve.points) {
      xs.push_back(x);
      ys.push_back(y - error);
      ys.push_back(y + error);
    }
  }
  for (const Mark& mark : chart.marks) xs.push_back(mark.x);
  const auto scale = [](const auto& values, const Axis& axis, double first, double last) {
    if (axis.reversed) std::swap(first, last);
    return Scale(values, axis.logarithmic, first, last);
  };
  return {scale(xs, chart.x, frame_left, frame_right), scale(ys, chart.y, frame_bottom, frame_top)};
}

std::string segment(double x1, double y1, double x2, double y2, const char* colour,
                    double width = 1) {
  return element("line", {{"x1", x1},
                          {"y1", y1},
                          {"x2", x2},
                          {"y2", y2},
                          {"stroke", colour},
                          {"stroke-width", width}});
}

std::string label(double x, double y, const char* anchor, std::string_view text) {
  return element("text", {{"x", x}, {"y", y}, {"text-anchor", anchor}}, text);
}

std::string draw_axes(const Chart& chart, const Frame& frame) {
  std::string svg;
  for (const Tick& tick : frame.x.ticks()) {
    svg += segment(tick.pixel, frame_top, tick.pixel, frame_bottom, "#e8e8e8");
    svg += label(tick.pixel, frame_bottom + 18, "middle", tick.label);
  }
  for (const Tick& tick : frame.y.ticks()) {
    svg += segment(frame_left, tick.pixel, frame_right, tick.pixel, "#e8e8e8");
    svg += label(frame_left - 7, tick.pixel + 4, "end", tick.label);
  }
  svg += element("rect", {{"x", frame_left},
                          {"y", frame_top},
                          {"width", frame_right - frame_left},
                          {"height", frame_bottom - frame_top},
                          {"fill", "none"},
                          {"stroke", "#888"}});
  svg += label((frame_left + frame_right) / 2, frame_bottom + 42, "middle", chart.x.label);
  return svg + element("text",
                       {{"x", -(frame_top + frame_bottom) / 2},
                        {"y", 20},
                        {"text-anchor", "middle"},
                        {"transform", "rotate(-90)"}},
                       chart.y.label);
}

std::string draw_curve(const Curve& curve, const Frame& frame, const char* colour) {
  constexpr std::size_t most_dots = 20;
  std::string svg, vertices;
  Point last;
  for (const Point& point : curve.points) {
    const Point at{frame.x(point.x), frame.y(point.y)};
    if (point.error > 0) {
      const double low = frame.y(point.y - point.error);
      svg += segment(at.x, low, at.x, frame.y(point.y + point.error), "#a6c8e0");
    }
    if (curve.points.size() <= most_dots) {
      svg += element("circle", {{"cx", at.x}, {"cy", at.y}, {"r", 2.5}, {"fill", colour}});
    }
    // Vertices that no eye could tell apart would only make the file larger.
    if (std::hypot(at.x - last.x, at.y - last.y) < 2 && &point != &curve.points.back()) continue;
    vertices += pixels(at.x) + ',' + pixels(at.y) + ' ';
    last = at;
  }
  return svg + element("polyline", {{"points", vertices},
                                    {"fill", "none"},
                                    {"stroke", colour},
                                    {"stroke-width", curve.name.empty() ? 1 : 1.8}});
}

std::string draw_curves_and_legend(const Chart& chart, const Frame& frame) {
  std::string behind, in_front;
  std::size_t named = 0;
  for (const Curve& curve : chart.curves) {
    if (curve.name.empty()) {
      behind += draw_curve(curve, frame, "#c4c4c4");
      continue;
    }
    const char* const colour = colours.at(named);
    const double y = frame_top + 10 + 21 * static_cast<double>(named++);
    in_front += draw_curve(curve, frame, colour);
    in_front += segment(frame_right + 12, y, frame_right + 32, y, colour, 3);
    in_front += label(frame_right + 38, y + 4, "start", shortened(curve.name, 20));
  }
  return behind + in_front;
}

std::string draw_marks(const Chart& chart, const Frame& frame) {
  std::string svg;
  double y = frame_top;
  for (const Mark& mark : chart.marks) {
    const double x = frame.x(mark.x);
    const bool on_left = x < (frame_left + frame_right) / 2;
    y += 18;
    svg +=
        element("path", {{"d", 'M' + pixels(x) + ',' + pixels(y - 12) + 'V' + pixels(frame_bottom)},
                         {"stroke", "#555"},
                         {"stroke-dasharray", "4 4"}});
    svg += label(on_left ? x + 5 : x - 5, y, on_left ? "start" : "end", mark.label);
  }
  return svg;
}

}  // namespace

std::string draw(Chart chart) {
  for (Curve& curve : chart.curves) {
    std::erase_if(curve.points, [&](const Point& point) {
      return !can_show(chart.x, point.x) || !can_show(chart.y, point.y - point.error) ||
             !can_show(chart.y, point.y + point.error);
    });
  }
  std::erase_if(chart.marks, [&](const Mark& mark) { return !can_show(chart.x, mark.x); });
  const Frame frame = frame_around(chart);

  const std::string width = pixels(page_width), height = pixels(page_height);
  return R"(<svg xmlns="http://www.w3.org/2000/svg" width=")" + width + R"(" height=")" + height +
         R"(" viewBox="0 0 )" + width + ' ' + height +
         R"(" font-family="sans-serif" font-size="13" fill="#222" stroke-linejoin="round">)" +
         '\n' + element("title", {}, chart.title) +
         element("rect", {{"width", width}, {"height", height}, {"fill", "white"}}) +
         element("text", {{"x", frame_left}, {"y", 28}, {"font-size", 17}}, chart.title) +
         element("text", {{"x", frame_left}, {"y", 49}, {"fill", "#666"}}, chart.subtitle) +
         draw_axes(chart, frame) + draw_curves_and_legend(chart, frame) + draw_marks(chart, frame) +
         "</svg>\n";
}

}  // namespace lasso::plot
