#include "host/run/cluster.hpp"

#include <algorithm>
#include <cstdlib>
#include <mutex>

#include "host/base/errors.hpp"
#include "host/base/hash.hpp"
#include "host/run/launcher.hpp"
#include "kernels/engine.hpp"

#ifdef CHAINSWARM_MPI
#define OMPI_SKIP_MPICXX
#include <mpi.h>
#endif

namespace chainswarm::cluster {
namespace {

Place own_place;

}  // namespace

const Place& place() { return own_place; }

Place with_sharers(Place place, const std::vector<std::uint64_t>& cards_by_rank) {
  const auto own = cards_by_rank.begin() + place.rank_on_node;
  place.rank_on_cards = static_cast<int>(std::count(cards_by_rank.begin(), own, *own));
  place.ranks_on_cards = static_cast<int>(std::ranges::count(cards_by_rank, *own));
  return place;
}

#ifdef CHAINSWARM_MPI

// MPI's default error handler aborts the job, so its calls need no checks.
namespace {

bool started = false;

// MPI_THREAD_SERIALIZED allows one thread in MPI at a time. A case's thread makes most calls, but
// any thread may have to abandon the job. It then waits for the call in progress, and the turnstile
// keeps another from beginning.
std::unique_lock<std::mutex> enter_mpi() {
  static std::mutex turnstile;
  static std::mutex inside;
  const std::scoped_lock turn(turnstile);
  return std::unique_lock(inside);
}

std::uint64_t digest_of_visible_cards() {
  Hash hash;
  for (const Gpu& gpu : survey_gpus().gpus) {
    for (const char letter : gpu.identity) hash.add(static_cast<unsigned char>(letter));
  }
  return hash.value();
}

struct Route {
  int from;
  int to;
};

// The two ranks of the route call this together.
template <class T>
void transfer(std::vector<T>& data, Route route) {
  const auto bytes = [&](void* start, std::size_t size) {
    constexpr std::size_t kPiece = std::size_t{1} << 30U;  // counts are int
    for (std::size_t done = 0; done < size; done += kPiece) {
      char* const piece = static_cast<char*>(start) + done;
      const int count = static_cast<int>(std::min(kPiece, size - done));
      if (own_place.rank == route.to) {
        MPI_Recv(piece, count, MPI_BYTE, route.from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      } else {
        MPI_Send(piece, count, MPI_BYTE, route.to, 0, MPI_COMM_WORLD);
      }
    }
  };
  std::uint64_t size = data.size();
  bytes(&size, sizeof size);
  data.resize(size);
  if constexpr (std::is_trivially_copyable_v<T>) {
    bytes(data.data(), size * sizeof(T));
  } else {
    for (T& row : data) transfer(row, route);
  }
}

void transfer(Swarm& swarm, Route route) {
  const auto alone = enter_mpi();
  std::vector range{swarm.range};
  transfer(range, route);
  swarm.range = range[0];
  for_each_array([&](auto array, const ArrayInfo& /*info*/) { transfer(swarm.*array, route); });
}

}  // namespace

void start(bool has_shard) {
  if (has_shard || !launched_as_mpi_rank()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  started = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &own_place.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &own_place.size);
  if (own_place.size == 1) {
    throw InputError(
        "the launcher started several processes, but MPI sees only this one, so each would do the "
        "whole run. Use mpirun, or srun --mpi=pmix, or give each a --shard.");
  }
  if (provided < MPI_THREAD_SERIALIZED)
    throw InputError(
        "this MPI does not support threads. Use one that does, or run one process for each "
        "--shard.");
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &own_place.rank_on_node);
  MPI_Comm_size(node, &own_place.size_of_node);
  const auto of_node = [&](std::uint64_t own) {
    std::vector<std::uint64_t> all(own_place.size_of_node);
    MPI_Allgather(&own, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, node);
    return all;
  };
  own_place = with_sharers(own_place, of_node(digest_of_visible_cards()));
  Hash mask;
  for (const int processor : allowed_processors()) mask.add(processor);
  own_place.ranks_on_cores =
      static_cast<int>(std::ranges::count(of_node(mask.value()), mask.value()));
  MPI_Comm_free(&node);
}

double maximum(double value) {
  if (own_place.size == 1) return value;
  const auto alone = enter_mpi();
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

std::uint64_t total(std::uint64_t value) {
  if (own_place.size == 1) return value;
  const auto alone = enter_mpi();
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

std::shared_ptr<const Swarm> gather(std::shared_ptr<const Swarm> own) {
  if (own_place.size == 1) return own;
  auto whole = std::make_shared<Swarm>(*own);
  if (!is_root()) {
    transfer(*whole, {own_place.rank, 0});
    return nullptr;
  }
  for (int peer = 1; peer < own_place.size; ++peer) {
    Swarm next;
    transfer(next, {peer, 0});
    whole->append(next);
  }
  return whole;
}

std::shared_ptr<Swarm> scatter(const std::shared_ptr<const Swarm>& whole, ReplicaRange range,
                               std::uint32_t together) {
  if (maximum(whole ? 1 : 0) == 0) return nullptr;
  auto own = std::make_shared<Swarm>();
  if (!is_root()) transfer(*own, {0, own_place.rank});
  for (int peer = own_place.size - 1; peer >= 0 && is_root(); --peer) {
    *own = whole->slice(range.part(peer, own_place.size, together));
    if (peer > 0) transfer(*own, {0, peer});
  }
  return own;
}

std::string broadcast(std::string text) {
  if (own_place.size == 1) return text;
  text.resize(static_cast<std::size_t>(maximum(is_root() ? static_cast<double>(text.size()) : 0)));
  const auto alone = enter_mpi();
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  return text;
}

void finish() {
  if (started) MPI_Finalize();
}

void abandon(int status) {
  if (own_place.size == 1) return;
  const auto alone = enter_mpi();
  MPI_Abort(MPI_COMM_WORLD, status);
}

#else

void start(bool has_shard) {
  if (launched_as_mpi_rank() && !has_shard) {
    throw InputError(
        "this program was built without MPI, so each of the launcher's processes would do the "
        "whole run. Rebuild it with MPI installed, or run one process for each --shard.");
  }
}
double maximum(double value) { return value; }
std::uint64_t total(std::uint64_t value) { return value; }
std::shared_ptr<const Swarm> gather(std::shared_ptr<const Swarm> own) { return own; }
std::shared_ptr<Swarm> scatter(const std::shared_ptr<const Swarm>& whole, ReplicaRange /*range*/,
                               std::uint32_t /*together*/) {
  return whole ? std::make_shared<Swarm>(*whole) : nullptr;
}
std::string broadcast(std::string text) { return text; }
void finish() {}
void abandon(int /*status*/) {}

#endif

}  // namespace chainswarm::cluster
