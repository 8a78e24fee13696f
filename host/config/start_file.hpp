// Starts from extended XYZ files.
#pragma once

#include <map>

#include "host/config/xyz.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {

// Reads each file once, however many cases use it.
class StartFiles {
 public:
  // Gives the case the file's size, box and frames. `given` holds the keys that the user set,
  // which must agree with the file. Overlaps within the file's rounding are repaired.
  void apply(Spec& spec, const Json& given);

 private:
  std::map<std::string, XyzFile> files_;
  std::map<std::string, std::shared_ptr<const std::vector<std::uint32_t>>> frames_;
};

}  // namespace chainswarm
