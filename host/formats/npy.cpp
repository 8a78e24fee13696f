#include "host/formats/npy.hpp"

#include <algorithm>

#include "host/base/bytes.hpp"
#include "host/base/text.hpp"

namespace chainswarm {
namespace {

// The header is a Python dictionary, in any order and with any spacing. This gives a key's value,
// without its quotes or brackets.
std::string_view field_of(std::string_view header, std::string_view key, const std::string& name) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::string_view rest =
      colon == std::string_view::npos ? "" : trimmed(header.substr(colon + 1));
  if (rest.empty()) throw InputError("{} has no {} in its header. Save it again.", name, key);
  if (rest.find_first_of("'\"(") != 0) return trimmed(rest.substr(0, rest.find_first_of(",}")));
  return rest.substr(1, rest.find(rest[0] == '(' ? ')' : rest[0], 1) - 1);
}

}  // namespace

Series parse_npy(std::string_view contents, const std::string& name,
                 std::vector<std::string>& notes) {
  const Bytes bytes{contents, name};
  const std::size_t length_size = bytes.text(6, 1) == "\x01" ? 2 : 4;
  const std::string_view header = bytes.text(8 + length_size, bytes.whole(8, length_size));
  const std::string_view type = field_of(header, "descr", name);
  const std::vector<std::string_view> known =
      split_words("f4 f8 c8 c16 b1 i1 i2 i4 i8 u1 u2 u4 u8");
  if (type.empty() || std::ranges::count(known, type.substr(1)) == 0) {
    throw InputError("{} holds values of the type '{}'. Save it as float64 or complex128.", name,
                     excerpt(type));
  }
  std::vector<std::uint64_t> shape;
  for (const std::string_view extent : split(field_of(header, "shape", name), ',')) {
    if (!trimmed(extent).empty()) shape.push_back(parse_count(extent).value_or(0));
  }
  if (shape.size() == 1) shape.insert(shape.begin(), 1);
  if (shape.size() != 2 || std::ranges::min(shape) == 0 || std::ranges::max(shape) > 1U << 30U) {
    throw InputError("{} has the shape ({}). Give an array shaped (chain, draw), or one chain.",
                     name, excerpt(field_of(header, "shape", name)));
  }
  Series series{shape[0], shape[1], type[1] == 'c' ? 2 : 1, {}};
  const std::size_t size = parse_count(type.substr(2)).value_or(1) / series.components;
  const bool by_column = field_of(header, "fortran_order", name) == "True";
  for (std::size_t chain = 0; chain < series.chains; ++chain) {
    for (std::size_t draw = 0; draw < series.samples; ++draw) {
      const std::size_t place =
          by_column ? draw * series.chains + chain : chain * series.samples + draw;
      for (int part = 0; part < series.components; ++part) {
        series.values.push_back(bytes.number(
            8 + length_size + header.size() + (place * series.components + part) * size,
            type[1] == 'c' ? 'f' : type[1], size, type[0] == '>'));
        if (!std::isfinite(series.values.back())) {
          throw InputError("{}: chain {}, draw {} is {}. Remove it, or cut the chains before it.",
                           name, chain, draw, series.values.back());
        }
      }
    }
  }
  if (8 + length_size + header.size() + series.values.size() * size < contents.size())
    notes.emplace_back(
        "More follows the array, as when several are saved to one file. It was left out.");
  return series;
}

}  // namespace chainswarm
