#include "host/run/cluster.hpp"

#include <algorithm>
#include <cstdlib>

#include "host/base/errors.hpp"

#ifdef CHAINSWARM_MPI
#define OMPI_SKIP_MPICXX
#include <mpi.h>
#endif

namespace chainswarm::cluster {
namespace {

Place own_place;

// What Open MPI, MPICH and Slurm tell the processes that they start.
bool launched_as_one_of_several() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"},
                             [](const char* name) {
                               const char* size = std::getenv(name);
                               return size != nullptr && std::string_view(size) != "1";
                             });
}

}  // namespace

const Place& place() { return own_place; }

#ifdef CHAINSWARM_MPI

// MPI's default error handler aborts the job, so its calls need no checks.
namespace {

bool started = false;

// Sends `data` to the root, or on the root receives it from `peer`.
template <class T>
void transfer(std::vector<T>& data, int peer) {
  const auto bytes = [&](void* start, std::size_t size) {
    constexpr std::size_t kPiece = std::size_t{1} << 30U;  // counts are int
    for (std::size_t done = 0; done < size; done += kPiece) {
      char* const piece = static_cast<char*>(start) + done;
      const int count = static_cast<int>(std::min(kPiece, size - done));
      if (is_root()) {
        MPI_Recv(piece, count, MPI_BYTE, peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      } else {
        MPI_Send(piece, count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      }
    }
  };
  std::uint64_t size = data.size();
  bytes(&size, sizeof size);
  data.resize(size);
  if constexpr (std::is_trivially_copyable_v<T>) {
    bytes(data.data(), size * sizeof(T));
  } else {
    for (T& row : data) transfer(row, peer);
  }
}

void transfer(Ensemble& ensemble, int peer) {
  std::vector count{ensemble.range.count};
  transfer(count, peer);
  ensemble.range.count = count[0];
  transfer(ensemble.positions, peer);
  transfer(ensemble.chains, peer);
  transfer(ensemble.recent, peer);
  transfer(ensemble.sums, peer);
  transfer(ensemble.series, peer);
  transfer(ensemble.tallies, peer);
  transfer(ensemble.pair_counts, peer);
  transfer(ensemble.trace, peer);
}

}  // namespace

void start() {
  if (!launched_as_one_of_several()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  started = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &own_place.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &own_place.size);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &own_place.rank_on_node);
  MPI_Comm_size(node, &own_place.size_of_node);
  MPI_Comm_free(&node);
}

double maximum(double value) {
  if (own_place.size > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

std::shared_ptr<const Ensemble> gather(std::shared_ptr<const Ensemble> own) {
  if (own_place.size == 1) return own;
  auto whole = std::make_shared<Ensemble>(*own);
  if (!is_root()) {
    transfer(*whole, 0);
    return nullptr;
  }
  for (int peer = 1; peer < own_place.size; ++peer) {
    Ensemble next;
    transfer(next, peer);
    whole->append(next);
  }
  return whole;
}

void finish() {
  if (started) MPI_Finalize();
}

void abandon(int status) {
  if (own_place.size > 1) MPI_Abort(MPI_COMM_WORLD, status);
}

#else

void start() {
  if (launched_as_one_of_several()) {
    throw InputError(
        "this program was built without MPI, so each of the launcher's processes would do the "
        "whole run. Rebuild it with MPI installed, or run one process for each --shard.");
  }
}
double maximum(double value) { return value; }
std::shared_ptr<const Ensemble> gather(std::shared_ptr<const Ensemble> own) { return own; }
void finish() {}
void abandon(int /*status*/) {}

#endif

}  // namespace chainswarm::cluster
