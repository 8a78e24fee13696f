// The GSD container: named arrays, in frames. File versions 1 and 2 are read, and 2 is written.
#pragma once

#include <map>
#include <vector>

#include "host/base/bytes.hpp"

namespace chainswarm {

inline constexpr std::string_view kGsdMagic = "\xDF\x65\xDF\x65\xDF\x65\xDF\x65";
inline constexpr std::size_t kGsdHeaderBytes = 256;
inline constexpr std::size_t kGsdNameBytes = 64;

enum GsdType : std::uint8_t {
  kGsdByte = 1,
  kGsdWord = 3,
  kGsdLong = 4,
  kGsdInt = 7,
  kGsdFloat = 9,
  kGsdDouble = 10
};

struct GsdChunk {
  std::string_view name;
  std::uint64_t rows;
  std::uint64_t columns;
  std::uint64_t location;
  std::uint64_t type;  // 1 to 4 unsigned, 5 to 8 signed, 9 float, 10 double, 11 text
};

class GsdReader {
 public:
  GsdReader(std::string_view bytes, const std::string& name) : bytes_{bytes, name} {
    constexpr std::size_t kEntryBytes = 32;
    const std::uint64_t version = bytes_.whole(46, 2);
    if (version > 2 || !bytes_.text(112, kGsdNameBytes).starts_with("hoomd")) {
      throw InputError(
          "{} is not GSD of version 1 or 2 with the schema hoomd. Write it with gsd.hoomd.", name);
    }
    std::vector<std::string_view> names;
    std::string_view list = bytes_.text(bytes_.whole(24, 8), bytes_.whole(32, 4) * kGsdNameBytes);
    while (!list.empty() && list[0] != '\0' && names.size() < 1U << 16U) {
      names.push_back(list.substr(0, list.find('\0')));
      list.remove_prefix(
          std::min(list.size(), version < 2 ? kGsdNameBytes : names.back().size() + 1));
    }
    const Bytes index{bytes_.text(bytes_.whole(8, 8), bytes_.whole(16, 4) * kEntryBytes), name};
    for (std::size_t at = 0; at < index.all.size() && index.whole(at + 16, 8) != 0;
         at += kEntryBytes) {
      const std::uint64_t id = index.whole(at + 28, 2);
      if (id >= names.size()) throw InputError("{} is damaged: a chunk has no name.", name);
      chunks_[index.whole(at, 8)][names[id]] = {names[id], index.whole(at + 8, 8),
                                                index.whole(at + 24, 4), index.whole(at + 16, 8),
                                                index.whole(at + 30, 1)};
    }
    names_ = std::move(names);
  }

  [[nodiscard]] const std::vector<std::string_view>& names() const { return names_; }
  // A frame that equals the first has no chunks of its own.
  [[nodiscard]] std::uint64_t frames() const {
    return chunks_.empty() ? 0 : chunks_.rbegin()->first + 1;
  }

  [[nodiscard]] std::uint64_t frames_with_chunks() const { return chunks_.size(); }

  // What a frame leaves out, it takes from the first. Null if that has none either.
  [[nodiscard]] const GsdChunk* find(std::uint64_t frame, std::string_view name) const {
    for (const std::uint64_t holder : {frame, std::uint64_t{0}}) {
      const auto chunks = chunks_.find(holder);
      if (chunks != chunks_.end() && chunks->second.contains(name)) return &chunks->second.at(name);
    }
    return nullptr;
  }

  [[nodiscard]] double value(const GsdChunk* chunk, std::size_t index, double otherwise) const {
    if (chunk == nullptr) return otherwise;
    if (chunk->type < 1 || chunk->type > 10 || index >= chunk->rows * chunk->columns) {
      throw InputError("{}: {} has the wrong size or type. Write the file again.", bytes_.name,
                       chunk->name);
    }
    const std::size_t size =
        chunk->type > 8 ? 4 * (chunk->type - 8) : std::size_t{1} << ((chunk->type - 1) % 4);
    return bytes_.number(chunk->location + index * size, "uif"[(chunk->type - 1) / 4], size);
  }

  // Of a table of texts. Empty if there is no such row.
  [[nodiscard]] std::string_view text(const GsdChunk* chunk, std::uint64_t row) const {
    if (chunk == nullptr || row >= chunk->rows) return {};
    const std::string_view padded = bytes_.text(chunk->location + row * chunk->columns,
                                                std::min<std::uint64_t>(chunk->columns, 4096));
    return padded.substr(0, padded.find('\0'));
  }

 private:
  Bytes bytes_;
  std::vector<std::string_view> names_;
  std::map<std::uint64_t, std::map<std::string_view, GsdChunk>> chunks_;  // by frame
};

class GsdWriter {
 public:
  template <class T>
  void add(std::uint64_t frame, const std::string& name, GsdType type, std::size_t columns,
           const T& values) {
    const auto id = ids_.try_emplace(name, ids_.size());
    if (id.second) names_ += name + '\0';
    std::string& entry = index_[{frame, id.first->second}];
    for (const auto& [value, size] : {std::pair{frame, 8},
                                      {values.size() / columns, 8},
                                      {kGsdHeaderBytes + data_.size(), 8},
                                      {columns, 4},
                                      {id.first->second, 2},
                                      {type, 2}}) {
      append(entry, value, size);
    }
    data_.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
  }

  std::string finish() {
    names_.resize((names_.size() / kGsdNameBytes + 1) * kGsdNameBytes);
    std::string bytes(kGsdMagic);
    const std::size_t names_at = kGsdHeaderBytes + data_.size();
    for (const std::uint64_t value :
         {names_at + names_.size(), index_.size(), names_at, names_.size() / kGsdNameBytes})
      append(bytes, value, 8);
    append(bytes, 0x10004, 4);  // the schema's version, 1.4
    append(bytes, 0x20000, 4);
    bytes.append("chainswarm").resize(112);
    bytes.append("hoomd").resize(kGsdHeaderBytes);
    bytes += data_ + names_;
    for (const auto& [key, entry] : index_) bytes += entry;
    return bytes;
  }

 private:
  static void append(std::string& bytes, std::uint64_t value, int size) {
    for (int i = 0; i < size; ++i, value >>= 8U) bytes += static_cast<char>(value);
  }

  std::map<std::string, std::size_t> ids_;
  std::map<std::pair<std::uint64_t, std::size_t>, std::string> index_;  // readers need this order
  std::string names_;
  std::string data_;
};

}  // namespace chainswarm
