// What an engine gives the physics: a World, which holds the rows of its replicas (layout.hpp).
#pragma once

#include <concepts>

#include "src/geometry/window.hpp"
#include "src/state/event.hpp"

namespace chainswarm {

struct IgnoreSite {
  CHAINSWARM_FN void operator()(const auto& /*valid*/, const auto& /*site*/,
                                const auto& /*position*/) const {}
};

// Enough to measure a sample.
template <class World, class F, int Dim>
concept IsReadableWorld =
    requires(World world, Mask<F> mask, Word<F> index, Window<F, Dim> window) {
      { world.row(index) } -> std::same_as<Point<F, Dim>>;

      // Calls visit(valid, site, position) for at least the window's sites, in any order, except
      // for the own ones.
      world.for_each_near(mask, window, OwnSites<F>{index, 1}, IgnoreSite{});
    };

// Enough to advance a replica.
template <class World, class F, int Dim>
concept IsWorld =
    IsReadableWorld<World, F, Dim> &&
    requires(World world, Mask<F> mask, Word<F> word, Point<F, Dim> point, Event<F> event) {
      // A site is moved, so that searches learn of it. Any other row is set.
      world.move(mask, word, point);
      world.set_row(mask, word, point);

      // On a GPU several threads share a replica's search, and these combine what they found. All
      // threads of a warp must reach them together, so they never stand under a condition that
      // differs between replicas, unless that is `anyone`.
      { world.earliest(event) } -> std::same_as<Event<F>>;
      { world.total(word) } -> std::same_as<Word<F>>;
      { world.saturated_total(word) } -> std::same_as<Word<F>>;
      { world.anyone(mask) } -> std::same_as<bool>;

      // It must stand between reading a row and writing it, and between writing and reading. A
      // search counts as a read of every row, since a scan can run past the sites.
      world.barrier();
    };

// One that may have more sites than a single chain ever does says so.
template <class World>
concept IsLargeWorld = World::kIsLarge;

// Sums that stop here can be added to each other, in any order, without overflow.
inline constexpr std::uint32_t kSaturated = 1U << 30U;

template <class W>
CHAINSWARM_FN W saturated_sum(W a, W b) {
  return min(a + b, W(kSaturated));
}

}  // namespace chainswarm
