// A counting sort that several threads can share, and whose result does not depend on how many do.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/parallel.hpp"

namespace chainswarm {

// Numbered things, listed by their bins and within a bin in order. One thing may be in several.
struct Bins {
  std::vector<std::uint32_t> starts;  // of each bin's places, and the end of the last one's
  std::vector<std::uint32_t> things;  // by place

  [[nodiscard]] std::uint32_t size_of(std::size_t bin) const {
    return starts[bin + 1] - starts[bin];
  }

  // `for_each_bin(thing, visit)` calls visit(bin) for each of its bins.
  template <class ForEachBin>
  void sort(std::uint32_t count, std::size_t bins, int threads, ForEachBin for_each_bin) {
    // Each part has a counter for every bin, so with many bins, more parts would not pay.
    const std::size_t parts = std::min<std::size_t>(threads, 1 + count / (bins + 16384));
    const auto for_each_entry = [&](auto visit) {
      parallel_for(parts, threads, [&](std::size_t part) {
        std::uint32_t* const own = &cursors_[part * bins];
        const auto end = static_cast<std::uint32_t>(count * (part + 1) / parts);
        for (auto thing = static_cast<std::uint32_t>(count * part / parts); thing < end; ++thing)
          for_each_bin(thing, [&](std::size_t bin) { visit(thing, own[bin]++); });
      });
    };
    cursors_.assign(parts * bins, 0);
    for_each_entry([](std::uint32_t /*thing*/, std::uint32_t /*place*/) {});
    starts.resize(bins + 1);
    std::uint32_t place = 0;
    for (std::size_t bin = 0; bin < bins; ++bin) {
      starts[bin] = place;
      for (std::size_t part = 0; part < parts; ++part)
        place += std::exchange(cursors_[part * bins + bin], place);
    }
    starts[bins] = place;
    things.resize(place);
    for_each_entry(
        [&](std::uint32_t thing, std::uint32_t own_place) { things[own_place] = thing; });
  }

 private:
  std::vector<std::uint32_t> cursors_;  // [part][bin]
};

}  // namespace chainswarm
