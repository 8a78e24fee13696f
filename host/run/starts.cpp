#include "host/run/starts.hpp"

#include "host/model/packing.hpp"
#include "host/model/slab.hpp"
#include "host/run/packer.hpp"

namespace chainswarm {
namespace {

Spec at_fixed_volume(Spec spec) {
  spec.pressure.reset();
  return spec;
}

// The rows of conditions are a replica's last.
void start_at_fixed_volume(const Spec& spec, const Params& params, Swarm& swarm,
                           const EngineChoice& choice) {
  Params fixed = params_of(at_fixed_volume(spec));
  fixed.key = params.key;
  Swarm starts(fixed, {}, swarm.range, 0);
  generate_starts(at_fixed_volume(spec), fixed, starts, choice);
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    std::copy_n(starts.positions_of(index), starts.words_per_replica(), swarm.positions_of(index));
    set_own_box(fixed.box, params, swarm.positions_of(index));
  }
}

void start_as_slab(const Spec& spec, const Params& params, Swarm& swarm,
                   const EngineChoice& choice) {
  const Spec liquid = liquid_of_slab(spec);
  Params thin = params_of(liquid);
  thin.key = params.key;
  Swarm starts(thin, {}, swarm.range, 0);
  generate_starts(liquid, thin, starts, choice);
  for (std::uint32_t index = 0; index < swarm.range.count; ++index) {
    complete_rows(spec.site_radii(), params, swarm.range.first + index, swarm.positions_of(index));
    Configuration whole(params, swarm.positions_of(index));
    whole.particles = Configuration(thin, starts.positions_of(index)).particles;
    for (Particle& particle : whole.particles)
      particle.centre.y += (params.side[1] - thin.side[1]) / 2;
    whole.store(swarm.positions_of(index));
  }
}

}  // namespace

void check_packable(const Spec& spec) {
  if (spec.pressure && !spec.start_frames) return check_packable(at_fixed_volume(spec));
  if (spec.asks_for_slab) return check_packable(liquid_of_slab(spec));
  if (!spec.anneals() && !spec.start_frames) check_fluid_packs(spec);
}

void generate_starts(const Spec& spec, const Params& params, Swarm& swarm,
                     const EngineChoice& choice) {
  if (spec.start_frames) {
    const std::vector<double> radii = spec.site_radii();
    for (std::uint32_t replica = swarm.range.first; replica < swarm.range.end(); ++replica) {
      std::uint32_t* words = swarm.positions_of(replica - swarm.range.first);
      complete_rows(radii, params, replica, words);
      set_geometry(
          spec, params.rows,
          &(*spec.start_frames)[replica * spec.geometry_words() % spec.start_frames->size()],
          words);
    }
    return;
  }
  if (spec.pressure) return start_at_fixed_volume(spec, params, swarm, choice);
  if (spec.asks_for_slab) return start_as_slab(spec, params, swarm, choice);
  pack_fluids(spec, params, swarm, choice);
}

}  // namespace chainswarm
