// From a file's sites to a case's rows: fitting rigid particles, and mending what rounding did.
#pragma once

#include "host/formats/frames.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {

// Disks and spheres are numbered from the smallest. Radii that differ by rounding are one.
std::vector<FileSite> in_order(const Spec& spec, std::vector<FileSite> sites);

// As Spec::start_frames holds them. `unit` is the file's unit of length.
std::vector<std::uint32_t> place_frames(const Spec& spec, const Frames& file, double unit);

}  // namespace chainswarm
