#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdio>
#include <defbal/core/problem.hpp>
#include <defbal/functions/blocks.hpp>
#include <defbal/functions/box.hpp>
#include <defbal/functions/linear.hpp>
#include <defbal/functions/psd_cone.hpp>
#include <defbal/functions/rotated_second_order_cone.hpp>
#include <defbal/functions/second_order_cone.hpp>
#include <defbal/functions/translated.hpp>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The cone programs of CBLIB, in the Conic Benchmark Format, and of SDPLIB, in SDPA's sparse one.
namespace conic {

using Eigen::Index;

enum class Kind { free, zero, non_negative, non_positive, second_order, rotated, semidefinite };

struct Cone {
  Kind kind;
  Index size;  ///< Of a semidefinite cone, the order of its matrix, which is stored in full.

  Index rows() const { return kind == Kind::semidefinite ? size * size : size; }
  bool is_linear() const { return kind <= Kind::non_positive; }
};

/// min <c, x> subject to Mx - shift in the product of the cones.
struct ConeProgram {
  Eigen::VectorXd c, shift;
  Eigen::SparseMatrix<double> M;
  std::vector<Cone> cones;
  double sense = 1;  ///< -1 if the file maximises; c is then the negative of its costs.
  double constant = 0;

  /// As the file states it.
  double objective(const Eigen::VectorXd& x) const { return sense * c.dot(x) + constant; }
};

namespace detail {

using Entries = std::vector<Eigen::Triplet<double, Index>>;

/// The text of a file, less the lines that start with one of the marks.
inline std::istringstream without_comments(const std::filesystem::path& path,
                                           std::string_view marks) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot open " + path.string());
  std::string text;
  for (std::string line; std::getline(file >> std::ws, line);) {
    if (marks.find(line[0]) == marks.npos) text.append(line).push_back('\n');
  }
  return std::istringstream(text);
}

template <std::default_initializable T>
T next(std::istream& in) {
  T value{};
  if (!(in >> value)) throw std::runtime_error("a field is missing or malformed");
  return value;
}

/// An index that counts from `first` in the file, counted from 0.
inline Index next_index(std::istream& in, Index count, Index first = 0) {
  const Index index = next<Index>(in) - first;
  if (index < 0 || index >= count) throw std::runtime_error("an index is out of range");
  return index;
}

inline Index rows_of(const std::vector<Cone>& cones) {
  Index rows = 0;
  for (const Cone& cone : cones) rows += cone.rows();
  return rows;
}

/// A section VAR or CON.
inline std::vector<Cone> next_cones(std::istream& in) {
  const std::map<std::string, Kind> kinds{{"F", Kind::free},          {"L=", Kind::zero},
                                          {"L+", Kind::non_negative}, {"L-", Kind::non_positive},
                                          {"Q", Kind::second_order},  {"QR", Kind::rotated}};
  const auto rows = next<Index>(in);
  std::vector<Cone> cones;
  for (auto count = next<Index>(in); count > 0; --count) {
    const auto name = next<std::string>(in);
    if (!kinds.contains(name)) throw std::runtime_error("unsupported cone " + name);
    cones.push_back({kinds.at(name), next_index(in, rows + 1)});
  }
  if (rows_of(cones) != rows) throw std::runtime_error("the sizes of the cones do not add up");
  return cones;
}

inline void drop_free_rows(ConeProgram& program) {
  Entries kept;
  Index row = 0;
  for (const Cone& cone : program.cones) {
    for (const Index end = row + cone.rows(); row < end; ++row) {
      if (cone.kind != Kind::free) kept.emplace_back(std::ssize(kept), row, 1.0);
    }
  }
  Eigen::SparseMatrix<double> selection(std::ssize(kept), row);
  selection.setFromTriplets(kept.begin(), kept.end());
  program.M = selection * program.M;
  program.shift = selection * program.shift;
  std::erase_if(program.cones, [](const Cone& cone) { return cone.kind == Kind::free; });
}

/// A list in SDPA's header. It may have punctuation, span lines, and be followed by a remark.
template <std::default_initializable T>
std::vector<T> next_list(std::istream& in, std::size_t count) {
  std::vector<T> list;
  for (std::string line; list.size() < count;) {
    if (!std::getline(in, line)) throw std::runtime_error("the header is incomplete");
    std::ranges::replace_if(
        line, [](char c) { return std::string_view("{}(),").find(c) != std::string::npos; }, ' ');
    std::istringstream fields(line);
    for (T value{}; list.size() < count && fields >> value;) list.push_back(value);
  }
  return list;
}

inline std::pair<double, double> bounds_of(Kind linear) {
  if (linear == Kind::non_negative) return {0, HUGE_VAL};
  if (linear == Kind::non_positive) return {-HUGE_VAL, 0};
  return {0, 0};
}

/// One Box for each run of linear cones, and add(g, cone) for each other cone.
template <std::default_initializable G, std::invocable<G&, Cone> Add>
G product_of(const std::vector<Cone>& cones, Add add) {
  G g;
  for (auto cone = cones.begin(); cone != cones.end();) {
    if (!cone->is_linear()) {
      add(g, *cone++);
      continue;
    }
    std::vector<double> lower;
    std::vector<double> upper;
    for (; cone != cones.end() && cone->is_linear(); ++cone) {
      const auto [least, most] = bounds_of(cone->kind);
      lower.insert(lower.end(), cone->size, least);
      upper.insert(upper.end(), cone->size, most);
    }
    g.add(defbal::Box<>{Eigen::VectorXd::Map(lower.data(), std::ssize(lower)),
                        Eigen::VectorXd::Map(upper.data(), std::ssize(upper))});
  }
  return g;
}

}  // namespace detail

/// Reads plain text. The cones of the variables become rows of the identity, below the constraints.
inline ConeProgram read_cbf(const std::filesystem::path& path) {
  using detail::next;
  using detail::next_index;
  std::istringstream in = detail::without_comments(path, "#");
  ConeProgram program;
  auto& [c, shift, M, cones, sense, constant] = program;
  std::vector<Cone> of_variables;
  detail::Entries entries;
  for (std::string section; in >> section;) {
    if (section == "VER") {
      next<int>(in);
    } else if (section == "OBJSENSE") {
      sense = next<std::string>(in) == "MAX" ? -1 : 1;
    } else if (section == "VAR") {
      of_variables = detail::next_cones(in);
      c.setZero(detail::rows_of(of_variables));
    } else if (section == "CON") {
      cones = detail::next_cones(in);
      shift.setZero(detail::rows_of(cones));
    } else if (section == "OBJBCOORD") {
      constant = next<double>(in);
    } else if (section == "OBJACOORD" || section == "BCOORD") {
      Eigen::VectorXd& vector = section == "BCOORD" ? shift : c;
      for (auto count = next<Index>(in); count > 0; --count) {
        const Index i = next_index(in, vector.size());
        vector[i] = next<double>(in);
      }
    } else if (section == "ACOORD") {
      for (auto count = next<Index>(in); count > 0; --count) {
        const Index i = next_index(in, shift.size());
        const Index j = next_index(in, c.size());
        entries.emplace_back(i, j, next<double>(in));
      }
    } else {
      throw std::runtime_error("unsupported section " + section);
    }
  }
  c *= sense;
  shift = -shift;  // The file has Ax + b.
  for (Index j = 0; j < c.size(); ++j) entries.emplace_back(shift.size() + j, j, 1.0);
  cones.insert(cones.end(), of_variables.begin(), of_variables.end());
  shift.conservativeResizeLike(Eigen::VectorXd::Zero(shift.size() + c.size()));
  M.resize(shift.size(), c.size());
  M.setFromTriplets(entries.begin(), entries.end());
  detail::drop_free_rows(program);
  return program;
}

/// Column i of M is F_i and the shift is F_0, with both triangles, or the diagonal of such a block.
inline ConeProgram read_sdpa(const std::filesystem::path& path) {
  using detail::next_index;
  using detail::next_list;
  std::istringstream in = detail::without_comments(path, "\"*");
  const Index variables = next_list<Index>(in, 1)[0];
  const Index blocks = next_list<Index>(in, 1)[0];
  ConeProgram program;
  std::vector<Index> starts{0};
  for (const Index size : next_list<Index>(in, blocks)) {
    program.cones.push_back({size < 0 ? Kind::non_negative : Kind::semidefinite, std::abs(size)});
    starts.push_back(starts.back() + program.cones.back().rows());
  }
  program.c = Eigen::VectorXd::Map(next_list<double>(in, variables).data(), variables);

  detail::Entries entries;
  while (!(in >> std::ws).eof()) {
    const Index matrix = next_index(in, variables + 1);
    const Index block = next_index(in, blocks, 1);
    const Cone cone = program.cones[block];
    const Index i = next_index(in, cone.size, 1);
    const Index j = next_index(in, cone.size, 1);
    const auto value = detail::next<double>(in);
    if (cone.is_linear() && i != j) throw std::runtime_error("a diagonal block is not diagonal");
    if (value == 0) continue;
    const Index stride = cone.is_linear() ? 0 : cone.size;
    entries.emplace_back(starts[block] + i + stride * j, matrix, value);
    if (i != j) entries.emplace_back(starts[block] + j + stride * i, matrix, value);
  }
  Eigen::SparseMatrix<double> matrices(starts.back(), variables + 1);
  matrices.setFromTriplets(entries.begin(), entries.end());
  program.shift = matrices.col(0);
  program.M = matrices.rightCols(variables);
  return program;
}

/// From a file that gzip has packed.
inline ConeProgram read_packed_cbf(const std::filesystem::path& file) {
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(
      popen(("gzip -dc '" + file.string() + "'").c_str(), "r"), pclose);
  if (!pipe) throw std::runtime_error("cannot run gzip");
  return read_cbf("/dev/fd/" + std::to_string(fileno(pipe.get())));
}

/// The g of a program without semidefinite cones.
inline auto second_order_constraints(const ConeProgram& program) {
  using namespace defbal;
  using G = Blocks<Box<>, SecondOrderCone<>, RotatedSecondOrderCone<>>;
  const auto add = [](G& g, Cone cone) {
    if (cone.kind == Kind::semidefinite) throw std::invalid_argument("a cone is semidefinite");
    if (cone.kind == Kind::rotated) return g.add(RotatedSecondOrderCone{}, cone.size);
    g.add(SecondOrderCone{}, cone.size);
  };
  return Translated{detail::product_of<G>(program.cones, add), program.shift};
}

/// For what read_cbf returns. The problem views program.M.
inline auto as_socp(const ConeProgram& program) {
  return defbal::Problem{defbal::Linear{program.c}, second_order_constraints(program), program.M};
}

/// For what read_sdpa returns. The problem views program.M.
inline auto as_sdp(const ConeProgram& program) {
  using namespace defbal;
  using G = Blocks<Box<>, PsdCone<>>;
  const auto add = [](G& g, Cone cone) {
    if (cone.kind != Kind::semidefinite) throw std::invalid_argument("a cone is of second order");
    g.add(PsdCone{cone.size});
  };
  return Problem{Linear{program.c},
                 Translated{detail::product_of<G>(program.cones, add), program.shift}, program.M};
}

}  // namespace conic
