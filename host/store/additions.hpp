// What users add to a result file with their own tools.
#pragma once

#include "host/store/hdf5.hpp"

namespace chainswarm {

// Copies every attribute, link and object that `from` has and `to` lacks.
void keep_additions(const h5::Node& from, const h5::Node& to);

}  // namespace chainswarm
