// Result files. One is never changed in place: a new one is written beside it, flushed to the
// disk and renamed over it, so a kill at any instant leaves the last whole one.
#pragma once

#include <functional>

#include "host/model/case_state.hpp"
#include "host/store/hdf5.hpp"

namespace chainswarm {

inline constexpr std::int64_t kFormatVersion = 4;

const char* program_version();
const char* program_commit();

struct FileHeader {
  std::string configuration;  // the TOML file as the user wrote it
  std::string command;
  Shard shard;
  std::size_t cases = 0;
};

// Sees the file as it was when opened, whatever a run writes later. Its errors are InputErrors.
class ResultReader {
 public:
  explicit ResultReader(std::filesystem::path path);

  [[nodiscard]] const FileHeader& header() const { return header_; }
  [[nodiscard]] CaseState case_header(std::size_t index) const;
  [[nodiscard]] std::shared_ptr<const Swarm> swarm(std::size_t index, const CaseState& state) const;
  [[nodiscard]] CaseState whole_case(std::size_t index) const;

 private:
  template <class Read>
  auto guarded(Read read) const;

  std::filesystem::path path_;
  h5::Node file_;
  FileHeader header_;
};

// Holds the right to write a path, which the system gives back if the process dies.
class ResultWriter {
 public:
  ResultWriter(const std::filesystem::path& path, bool may_exist);
  ResultWriter(const ResultWriter&) = delete;
  ResultWriter& operator=(const ResultWriter&) = delete;
  ~ResultWriter();

  // Asks for the cases one at a time, so that only one need be in memory. `add_views` writes what
  // is derived from a case's sums. What users have added to the present file is kept on request.
  using AddViews = void (*)(const h5::Node&, const CaseState&);
  void write(const FileHeader& header, const std::function<CaseState(std::size_t)>& case_at,
             AddViews add_views, bool keeps_additions = false) const;
  void write_text(const std::string& text) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] double free_bytes() const;

 private:
  [[nodiscard]] std::filesystem::path partial_path() const { return path_.string() + ".partial"; }
  void replace_with(const std::function<void(const std::filesystem::path&)>& fill) const;

  std::filesystem::path path_;
  std::filesystem::path lock_path_;
  int lock_ = -1;
};

}  // namespace chainswarm
