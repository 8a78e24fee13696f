// The World of a model that can run in tiles. It stands between the physics, which keeps to the
// coordinates of the whole box, and an engine's own World, which holds the sites folded
// (src/geometry/tiling.hpp). A replica that is no tile has no fold, and all of its sites are free.
#pragma once

#include "src/state/conditioned_world.hpp"

namespace chainswarm {

template <class F, int Dim, class Folded>
class TileWorld {
 public:
  using Position = Point<F, Dim>;

  CHAINSWARM_FN TileWorld(Folded& folded, Word<F> replica, const Params& params)
      : origin(make_vec<Word<F>, Dim>([](int /*axis*/) { return Word<F>(0U); })),
        free_sites(params.sites),
        stream_number(replica),
        folded_(folded),
        params_(params) {
    if (params.rows.tile == 0) return;
    origin = folded.row(Word<F>(params.rows.tile + kOriginRow));
    free_sites = folded.row(Word<F>(params.rows.tile + kCountsRow))[0];
    stream_number = folded.row(Word<F>(params.rows.tile + kStreamRow))[0];
  }

  [[nodiscard]] CHAINSWARM_FN const auto& box() const { return box_of(folded_, params_); }
  [[nodiscard]] CHAINSWARM_FN Word<F> step_within_box(Word<F> longest_ticks) const {
    return chainswarm::step_within_box(folded_, longest_ticks);
  }

  [[nodiscard]] CHAINSWARM_FN Position row(Word<F> number) const {
    const Position stored = folded_.row(number);
    return select(signed_less(number, Word<F>(params_.sites)), params_.tiling.unfolded(stored),
                  stored);
  }
  CHAINSWARM_FN void set_row(Mask<F> mask, Word<F> number, const Position& to) {
    folded_.set_row(mask, number, to);
  }
  CHAINSWARM_FN void move(Mask<F> mask, Word<F> site, const Position& to) {
    folded_.move(mask, site, params_.tiling.folded(to));
  }

  // Folding brings no two sites farther apart, so the search misses none.
  template <class AnyWindow, class Visit>
  CHAINSWARM_FN void for_each_near(Mask<F> wanted, AnyWindow window, const OwnSites<F>& own,
                                   Visit visit) {
    window.centre = params_.tiling.folded(window.centre);
    folded_.for_each_near(wanted, window, own,
                          [&](Mask<F> valid, Word<F> site, const Position& position) {
                            visit(valid, site, params_.tiling.unfolded(position));
                          });
  }

  CHAINSWARM_FN Event<F> earliest(const Event<F>& event) { return folded_.earliest(event); }
  CHAINSWARM_FN Word<F> total(Word<F> sum) { return folded_.total(sum); }
  CHAINSWARM_FN Word<F> saturated_total(Word<F> sum) { return folded_.saturated_total(sum); }
  CHAINSWARM_FN bool anyone(Mask<F> mask) { return folded_.anyone(mask); }
  CHAINSWARM_FN void barrier() { folded_.barrier(); }

  Position origin;
  Word<F> free_sites;
  Word<F> stream_number;

 private:
  Folded& folded_;
  const Params& params_;
};

template <class World>
inline constexpr bool kMayBeTile = false;
template <class F, int Dim, class Folded>
inline constexpr bool kMayBeTile<TileWorld<F, Dim, Folded>> = true;

// The first so many may move.
template <class World>
CHAINSWARM_FN auto free_sites(const World& world, const Params& params) {
  if constexpr (kMayBeTile<World>) {
    return world.free_sites;
  } else {
    return params.sites;
  }
}

// Of a disk or a sphere. Species are ranges of these numbers.
template <class World, class W>
CHAINSWARM_FN W number_in_system(World& world, W site, const Params& params) {
  if (!kMayBeTile<World> || params.rows.numbers == 0) return site;
  return world.row(site + params.rows.numbers)[0];
}

}  // namespace chainswarm
