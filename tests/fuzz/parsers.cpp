// libFuzzer's entry to every parser that the project wrote. FUZZ_TARGET names one: see
// scripts/fuzz.
#include <cstdlib>

#include "host/base/text.hpp"
#include "host/config/settings.hpp"
#include "host/formats/frames.hpp"
#include "host/formats/series_file.hpp"
#include "host/formats/table_text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace chainswarm;
  static const char* const kNamed = std::getenv("FUZZ_TARGET");
  const std::string_view target = kNamed != nullptr ? kNamed : "frames";
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    if (target == "frames") parse_frames(bytes, "input");
    if (target == "series") estimate(parse_series(bytes, "input").quantities[0].series);
    if (target == "table")
      TabulatedPotential(parse_table(decode_text(bytes, "input"), "input", "r").knots);
    if (target == "settings") parse_settings(decode_text(bytes, "input"), "input");
  } catch (const InputError&) {
    return 0;  // a refusal is as good an end as a result
  }
  return 0;
}
