// Text as people save and type it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace chainswarm {

// UTF-8 with \n line ends, from UTF-8, Windows-1252, or UTF-16 or UTF-32 with a byte-order
// mark. `name` is for messages.
std::string decode_text(std::string bytes, const std::string& name);

std::string read_file(const std::filesystem::path& path, std::size_t largest_bytes);
std::string read_text_file(const std::filesystem::path& path, std::size_t largest_bytes);

// As a file does whose writer was interrupted.
bool ends_in_mid_line(std::string_view text);

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::vector<std::string_view> split_words(std::string_view text);

// The whole text as a number, in any locale. Accepts inf and nan.
std::optional<double> parse_real(std::string_view text);
// Also as Fortran and Mathematica write it: 2.5D-04, 2.5*^-4.
std::optional<double> parse_data_number(std::string_view text);
// Why that failed, with the remedy.
std::string not_a_number(std::string_view text);
// Also accepts forms such as 1e6 and 64.0.
std::optional<std::uint64_t> parse_count(std::string_view text);

// The choice that `word` is a slip for, or a short or usual name of. Empty if none is close.
std::string nearest_word(std::string_view word, const std::vector<std::string>& choices);
// " Did you mean X?" with X between `before` and `after`, or nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices,
                       std::string_view before = "", std::string_view after = "");

// For a message: shortened, and without control characters.
std::string excerpt(std::string_view text);

}  // namespace chainswarm
