#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "output/format.hpp"

namespace lasso::plot {

inline std::string pixels(double value) {
  std::string text = decimals(value, 1);
  if (text.ends_with(".0")) text.resize(text.size() - 2);
  return text;
}

struct Attribute {
  Attribute(std::string_view key, std::string text) : name(key), value(std::move(text)) {}
  Attribute(std::string_view key, double number) : name(key), value(pixels(number)) {}

  std::string_view name;
  std::string value;
};

/// An XML element on a line of its own. The content is text, whatever characters it has.
inline std::string element(const std::string& tag, std::initializer_list<Attribute> attributes,
                           std::string_view content = {}) {
  std::string xml = '<' + tag;
  for (const auto& [name, value] : attributes) {
    xml.append(" ").append(name).append("=\"").append(value).append("\"");
  }
  if (content.empty()) return xml + "/>\n";
  xml += '>';
  for (const char c : content) {
    xml += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string_view(&c, 1);
  }
  return xml + "</" + tag + ">\n";
}

}  // namespace lasso::plot
