#include "shard.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <defbal/mpi/collectively.hpp>
#include <filesystem>
#include <functional>
#include <stdexcept>
#include <system_error>
#include <utility>
#include <variant>

#include "io/dataset.hpp"

namespace lasso {
namespace {

Shard read_file(const std::string& file) {
  std::error_code left_to_the_reader;
  if (std::filesystem::file_size(file, left_to_the_reader) == 0) return {};
  io::Dataset data = io::read_dataset(file);
  for (const std::string& note : data.notes) std::fprintf(stderr, "note: %s\n", note.c_str());
  auto* const table = std::get_if<Eigen::MatrixXd>(&data.features);
  if (table == nullptr) throw io::InputError(file + ": this example reads tables, not svmlight");
  return {std::move(*table), std::move(data.response), std::move(data.names)};
}

/// Zero without a header.
std::uint64_t hash_of(const std::vector<std::string>& names) {
  std::uint64_t hash = 0;
  for (const std::string& name : names) hash = 31 * hash + std::hash<std::string>()(name);
  return hash;
}

void add_up(MPI_Comm communicator, Eigen::VectorXd& sums) {
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), static_cast<int>(sums.size()), MPI_DOUBLE, MPI_SUM,
                communicator);
  if (!sums.allFinite()) throw std::invalid_argument("sums over the data overflow a double");
}

}  // namespace

Shard read_shard(MPI_Comm communicator, const std::vector<std::string>& files) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &ranks);
  Shard shard = defbal::mpi::collectively(communicator, [&] {
    if (std::ssize(files) > ranks) {
      throw std::invalid_argument(std::to_string(files.size()) + " files need as many ranks, not " +
                                  std::to_string(ranks));
    }
    return rank < std::ssize(files) ? read_file(files[rank]) : Shard{};
  });

  const bool has_rows = shard.b.size() > 0;
  shard.leader = has_rows ? rank : ranks;
  MPI_Allreduce(MPI_IN_PLACE, &shard.leader, 1, MPI_INT, MPI_MIN, communicator);
  if (shard.leader == ranks) throw io::InputError("all the files are empty");

  std::array<std::uint64_t, 2> model{static_cast<std::uint64_t>(shard.A.cols()),
                                     hash_of(shard.names)};
  MPI_Bcast(model.data(), 2, MPI_UINT64_T, shard.leader, communicator);
  const auto columns = static_cast<Eigen::Index>(model[0]);
  const std::uint64_t header = model[1];
  if (!has_rows) shard.A.resize(0, columns);
  defbal::mpi::collectively(communicator, [&] {
    if (shard.A.cols() != columns) {
      throw io::InputError(files[rank] + " has " + std::to_string(shard.A.cols()) +
                           " features, but " + files[shard.leader] + " has " +
                           std::to_string(columns));
    }
    if (!shard.names.empty() && hash_of(shard.names) != header) {
      throw io::InputError(files[rank] + " has another header than " + files[shard.leader]);
    }
  });
  return shard;
}

void normalize(MPI_Comm communicator, Shard& shard) {
  const Eigen::Index columns = shard.A.cols();
  Eigen::VectorXd squares(columns + 1);
  for (Eigen::Index j = 0; j < columns; ++j) squares[j] = shard.A.col(j).squaredNorm();
  squares[columns] = shard.b.squaredNorm();
  add_up(communicator, squares);
  const auto length = [&](Eigen::Index j) { return squares[j] > 0 ? std::sqrt(squares[j]) : 1; };
  for (Eigen::Index j = 0; j < columns; ++j) shard.A.col(j) /= length(j);
  shard.b /= length(columns);
}

double largest_nu(MPI_Comm communicator, const Shard& shard) {
  Eigen::VectorXd correlations(shard.A.cols());
  for (Eigen::Index j = 0; j < shard.A.cols(); ++j) correlations[j] = shard.A.col(j).dot(shard.b);
  add_up(communicator, correlations);
  return correlations.cwiseAbs().maxCoeff();
}

}  // namespace lasso
