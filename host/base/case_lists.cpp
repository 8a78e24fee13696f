#include "host/base/case_lists.hpp"

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace chainswarm {

std::string case_list_text(const CaseList& indices, const char* separator) {
  std::vector<std::string> ranges;
  for (const std::size_t first : indices) {
    if (indices.contains(first - 1)) continue;
    std::size_t last = first;
    while (indices.contains(last + 1)) ++last;
    ranges.push_back(last > first ? fmt::format("{}-{}", first, last) : std::to_string(first));
  }
  return fmt::format("{}", fmt::join(ranges, separator));
}

CaseList parse_case_list(std::string_view text, std::size_t cases, const std::string& where) {
  CaseList indices;
  for (const std::string_view range : split(text, ',')) {
    const std::vector<std::string_view> ends = split(range, '-');
    const auto first = parse_count(ends.front());
    const auto last = parse_count(ends.back());
    if (ends.size() > 2 || !first || !last || *first > *last) {
      throw InputError("{} cannot be '{}'. List whole numbers from 0, and ranges, as in 3,7-9.",
                       where, excerpt(text));
    }
    if (*last >= cases) {
      throw InputError(
          "{}: there is no case {}, since the file has cases 0 to {}. Choose among them.", where,
          *last, cases - 1);
    }
    for (std::size_t index = *first; index <= *last; ++index) indices.insert(index);
  }
  return indices;
}

}  // namespace chainswarm
