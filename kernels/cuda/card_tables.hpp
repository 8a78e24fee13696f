// A card's copies of the tables that Params point to.
#pragma once

#include "kernels/cuda/runtime.hpp"
#include "src/state/params.hpp"

namespace chainswarm::gpu {

class CardTables {
 public:
  // The result points to copies that last as long as this does. No table is copied twice.
  Params with_copies(Params params, cudaStream_t stream) {
    params.for_each_table([&](Polyline& table) {
      if (table.size() == 0) return;
      const auto [copy, is_new] = copies_.try_emplace(table.words, table.size(), stream);
      if (is_new)
        check(cudaMemcpyAsync(copy->second.data(), table.words,
                              table.size() * sizeof(std::uint32_t), cudaMemcpyHostToDevice, stream),
              "uploading a table");
      table.words = copy->second.data();
    });
    return params;
  }

 private:
  std::map<const std::uint32_t*, Buffer<std::uint32_t>> copies_;
};

}  // namespace chainswarm::gpu
