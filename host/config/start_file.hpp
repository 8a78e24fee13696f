// Starts from files.
#pragma once

#include <map>

#include "host/formats/frames.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {

// Reads each file once, however many cases use it.
class StartFiles {
 public:
  // `name`, unless it is empty, stands for the path in messages and results.
  explicit StartFiles(std::string name) : name_(std::move(name)) {}

  const Frames& file(const std::string& start);

  // Gives the case the file's size, box and frames. `given` holds the keys that the user set,
  // which must agree with the file. Overlaps within the file's rounding are repaired. A result of
  // our own may be brought to another density.
  void apply(Spec& spec, const Json& given);

 private:
  std::string name_;
  std::map<std::string, Frames> files_;
  std::map<std::string, std::shared_ptr<const std::vector<std::uint32_t>>> frames_;
};

}  // namespace chainswarm
