#include "host/base/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// A wide encoding is known by its mark, which iconv reads for the order of the bytes.
const char* encoding_of(const std::string& bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  return to_utf8(bytes, "UTF-8") ? "UTF-8" : "WINDOWS-1252";
}

void refuse_known_binary(std::string_view bytes, const std::string& name) {
  static constexpr std::array<std::pair<std::string_view, const char*>, 13> kKinds{{
      {"\x89HDF", "an HDF5 file, not text. Results are read by analyze, resume and export"},
      {"\x1F\x8B", "compressed with gzip. Unpack it first, with gzip -dk"},
      {"BZh91AY", "compressed with bzip2. Unpack it first, with bzip2 -dk"},
      {"\xFD\x37zXZ", "compressed with xz. Unpack it first, with xz -dk"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd. Unpack it first, with zstd -d"},
      {"\x04\x22\x4D\x18", "compressed with lz4. Unpack it first, with lz4 -d"},
      {"PK\x03\x04",
       "compressed, as .zip, .npz and .xlsx are. Unpack it first, or save a sheet as CSV"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook. Save the sheet as CSV"},
      {"PAR1\x15", "a Parquet file. Save it as CSV, with pandas"},
      {"\xFF\xFF\x26\xFD", "an energy file of GROMACS. Make an .xvg of it, with gmx energy"},
      {"\0\0\x07\xCB"sv, "an XTC trajectory. Convert it to extended XYZ"},
      {"T\0\0\0CORD"sv, "a DCD trajectory. Convert it to extended XYZ"},
      {"\x93NUMPY", "a NumPy array. In Python, give it as start, with its box"},
  }};
  for (const auto& [magic, kind] : kKinds) {
    if (bytes.starts_with(magic)) throw InputError("{} is {}.", name, kind);
  }
}

// Swapping two neighbours counts as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(table[0].begin(), table[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    table[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      table[i][j] = std::min({table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                              table[i - 1][j] + 1, table[i][j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        table[i][j] = std::min(table[i][j], table[i - 2][j - 2] + 1);
    }
  }
  return table.back().back();
}

// What other programs and papers call our keys, values and commands.
constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kUsualNames{
    {{"particles", "n num natoms nparticles"},
     {"density", "phi eta rho packingfraction volumefraction"},
     {"epsilon", "beta"},
     {"temperature", "t kt"},
     {"cuda", "gpu nvidia"},
     {"burnin", "warmup equilibration"},
     {"sweeps", "steps nsteps length"},
     {"replicas", "chains walkers"},
     {"threads", "cores jobs j"},
     {"start", "input init"},
     {"power", "soft ipl"},
     {"metropolis", "mc"},
     {"resume", "restart continue"},
     {"disks", "circles"}}};

std::string letters_of(std::string_view text) {
  std::string word = lower_case(text.substr(0, 64));
  std::erase_if(word, [](char letter) { return letter == '-' || letter == '_'; });
  return word;
}

template <class Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  Number value{};
  const char* const begin = std::to_address(text.begin());
  const auto [end, error] = std::from_chars(begin, begin + text.size(), value);
  if (error != std::errc{} || end != begin + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name) {
  refuse_known_binary(bytes, name);
  const char* const encoding = encoding_of(bytes);
  const std::optional<std::string> text = to_utf8(std::move(bytes), encoding);
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError("{} is not a text file, or is cut short. Save it as plain text in UTF-8.",
                     name);
  }
  std::string_view rest = *text;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // the end-of-file mark of DOS

  std::string result;
  result.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest.substr(i, 2) == "\r\n") continue;
    result += rest[i] == '\r' ? '\n' : rest[i];
  }
  return result;
}

std::string read_file(const std::filesystem::path& path, std::size_t largest_bytes) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError("{} is a folder. Name a file in it.", path.string());
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError("cannot read {}: {}. Check the path.", path.string(), std::strerror(errno));
  }
  std::string bytes;
  std::string block(std::size_t{1} << 16U, '\0');
  while (file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    bytes.append(block, 0, file.gcount());

    if (bytes.size() > largest_bytes) {
      throw InputError("{} is over the limit of {} MB for this kind of file. Check the path.",
                       path.string(), largest_bytes >> 20U);
    }
  }
  return bytes;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t largest_bytes) {
  return decode_text(read_file(path, largest_bytes), path.string());
}

bool ends_in_mid_line(std::string_view text) {
  return !text.empty() && text.find_last_of(" \t\n") != text.size() - 1;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(text.substr(0, end));
  }
  return parts;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(words.back().size()))) {
    words.push_back(text.substr(0, text.find_first_of(" \t\n")));
  }
  return words;
}

std::optional<double> parse_real(std::string_view text) { return parse_whole_text<double>(text); }

std::optional<double> parse_data_number(std::string_view text) {
  if (const auto plain = parse_real(text)) return plain;
  std::string spelled(text);
  if (const std::size_t mark = spelled.find("*^"); mark != std::string::npos)
    spelled.replace(mark, 2, "e");
  std::ranges::replace_if(spelled, [](char letter) { return letter == 'd' || letter == 'D'; }, 'e');
  return parse_real(spelled);
}

std::string not_a_number(std::string_view text) {
  return fmt::format("'{}' is not a finite number. {}", excerpt(text),
                     text.find(',') == std::string_view::npos
                         ? "Correct it, or remove the line."
                         : "Write decimals with a point, not a comma.");
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  if (const auto exact = parse_whole_text<std::uint64_t>(text)) return exact;
  const auto real = parse_real(text);
  if (!real || !(*real >= 0 && *real <= 0x1p53) || std::floor(*real) != *real) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& choices) {
  const std::string typed = letters_of(word);
  std::string nearest;
  std::size_t least = 1 + typed.size() / 4;
  for (const std::string& choice : choices) {
    const std::string letters = letters_of(choice);
    for (const auto& [ours, theirs] : kUsualNames) {
      if (ours == letters && std::ranges::count(split_words(theirs), typed) > 0) return choice;
    }
    const bool shortened = typed.size() >= 4 && letters.starts_with(typed);
    if (const std::size_t distance = shortened ? 1 : edit_distance(typed, letters);
        distance < least) {
      least = distance;
      nearest = choice;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& choices,
                       std::string_view before, std::string_view after) {
  const std::string nearest = nearest_word(word, choices);
  return nearest.empty() ? "" : fmt::format(" Did you mean {}{}{}?", before, nearest, after);
}

std::string excerpt(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size < text.size() && (static_cast<unsigned char>(text[size]) & 0xC0U) == 0x80U) ++size;
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(shown, [](unsigned char letter) { return letter < ' '; }, '?');
  return size < text.size() ? shown + "..." : shown;
}

}  // namespace chainswarm
