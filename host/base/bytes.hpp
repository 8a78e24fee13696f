// Checked reading of a binary file's contents.
#pragma once

#include <bit>
#include <cmath>
#include <string>
#include <string_view>

#include "host/base/errors.hpp"

namespace chainswarm {

struct Bytes {
  std::string_view all;
  std::string name;  // for messages

  [[nodiscard]] std::string_view text(std::uint64_t offset, std::uint64_t size) const {
    if (offset > all.size() || size > all.size() - offset) {
      throw InputError("{} is cut short or damaged. Write or copy it again.", name);
    }
    return all.substr(offset, size);
  }

  [[nodiscard]] std::uint64_t whole(std::uint64_t offset, std::size_t size,
                                    bool big_endian = false) const {
    const std::string_view bytes = text(offset, size);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
      value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : size - 1 - i]);
    return value;
  }

  // `kind` is NumPy's: f for floating, i for signed, and otherwise unsigned.
  [[nodiscard]] double number(std::uint64_t offset, char kind, std::size_t size,
                              bool big_endian = false) const {
    const std::uint64_t bits = whole(offset, size, big_endian);
    if (kind == 'f')
      return size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                       : std::bit_cast<double>(bits);
    const std::size_t unused = 64 - 8 * size;
    return kind == 'i' ? static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused)
                       : static_cast<double>(bits);
  }
};

}  // namespace chainswarm
