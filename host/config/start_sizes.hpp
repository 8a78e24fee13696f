// What a start's sites become: which particles they make up, and how large these are.
#pragma once

#include "host/formats/frames.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {

// The file's one kind of body, as the key `sites` would give it. Empty if it describes none.
std::vector<Site> body_in(const Frames& file);

// Makes the file list each site of the case's particles, with a size if the file or the case has
// one for it. What it has to assume or leave out goes into the file's notes.
void complete_sites(Spec& spec, Frames& file);

// Returns the file's unit of length. The case takes on the file's species unless it has a spread.
double take_sizes(Spec& spec, const Frames& file);

}  // namespace chainswarm
