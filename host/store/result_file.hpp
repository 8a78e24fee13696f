// Reads result files. While a sweep is under way, its file only links to some of its cases, which
// lie in parts: see sweep_file.hpp.
#pragma once

#include <functional>

#include "host/model/case_state.hpp"
#include "host/model/overview.hpp"
#include "host/store/hdf5.hpp"

namespace chainswarm {

// To change the format, raise this, keep reading the old forms, and add a small file to tests/data.
inline constexpr std::int64_t kFormatVersion = 4;

struct FileHeader {
  std::string configuration;  // the TOML file as the user wrote it
  std::string command;
  Shard shard;
  std::size_t cases = 0;
  std::string lineage = {};  // a random name, which all the checkpoints of one result share
  std::optional<Overview> overview = {};
};

// A new file, with an empty group for the cases.
h5::Node create_result(const std::filesystem::path& path, const FileHeader& header);

inline std::string group_name(std::size_t index) { return "/cases/" + std::to_string(index); }

// A case as it is printed.
struct Report {
  Json summary;  // by summary_json
  Json given;    // Spec::given
};

// Each call sees its case whole, whatever a run writes meanwhile. Its errors are InputErrors.
class ResultReader {
 public:
  explicit ResultReader(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const FileHeader& header() const { return header_; }
  [[nodiscard]] bool has_older_format() const { return format_ < kFormatVersion; }
  [[nodiscard]] Overview overview() const;

  // The part that holds a case, or nothing if this file does.
  [[nodiscard]] std::filesystem::path part_of(std::size_t index) const;
  // Of this file and its parts.
  [[nodiscard]] std::set<std::filesystem::path> files() const;
  [[nodiscard]] double bytes() const;
  [[nodiscard]] const h5::Node& root() const { return file_; }
  // To see what has been added to it in place.
  void reopen();
  [[nodiscard]] h5::Node group(std::size_t index) const;

  [[nodiscard]] CaseState case_header(std::size_t index) const;
  [[nodiscard]] CaseState whole_case(std::size_t index) const;
  // Only for the holder of the file's lock, since `state` must be of the same checkpoint.
  [[nodiscard]] std::shared_ptr<const Swarm> swarm(std::size_t index, const CaseState& state) const;
  // Nothing unless this very build stored it.
  [[nodiscard]] std::optional<Report> stored_report(std::size_t index) const;

  // Calls read(group, header of its case), for what else a command may want of it.
  void read_case(std::size_t index,
                 const std::function<void(const h5::Node&, CaseState&)>& read) const;

 private:
  template <class Read>
  auto guarded(Read read) const;
  [[nodiscard]] FileHeader read_header() const;

  std::filesystem::path path_;
  mutable h5::Node file_;  // it is opened anew once a run has removed one of its parts
  std::int64_t format_ = 0;
  FileHeader header_;
  mutable std::optional<std::pair<std::filesystem::path, h5::Node>> last_part_;
};

}  // namespace chainswarm
