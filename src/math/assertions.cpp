#include "src/math/assertions.hpp"

#include <stdexcept>
#include <string>

namespace chainswarm {

void throw_broken_promise(const char* promise, const char* file, int line) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) + ": " + promise +
                         ". That is a fault in the program.");
}

}  // namespace chainswarm
