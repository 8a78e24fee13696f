// What users add to a result file with their own tools.
#pragma once

#include "host/store/hdf5.hpp"

namespace chainswarm {

// Copies every attribute, link and object that `from` has and `to` lacks.
void keep_additions(const h5::Node& from, const h5::Node& to);

// A case's views of its samples go when the samples do, with all that a user has put in them. So a
// case records how much of them is its own.
void count_own_views(const h5::Node& group);
bool may_have_additions_to_views(const h5::Node& group);

}  // namespace chainswarm
