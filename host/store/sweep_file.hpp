// Writes a result file again and again, at a cost in proportion to what has changed.
//
// A case that has ended is written once, to a *part*: a file in the folder OUT.parts. Each new OUT
// holds the other cases that have changed, and links to the rest. If an old OUT has some of those,
// it becomes a part itself. At the end all are copied into one file.
#pragma once

#include "host/store/draft.hpp"
#include "host/store/output_file.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

using SharedDraft = std::shared_ptr<const h5::Draft>;

// Into an empty group.
void write_draft(const h5::Draft& draft, const h5::Node& group);

// With all its parts.
double bytes_of_sweep(const OutputFile& output);

// For one thread at a time.
class SweepFile {
 public:
  // Without `earlier`, a file that is there already is replaced, and nothing of it kept.
  SweepFile(const OutputFile& output, std::optional<ResultReader> earlier);
  SweepFile(const SweepFile&) = delete;
  SweepFile& operator=(const SweepFile&) = delete;
  ~SweepFile();

  // OUT, once it holds this run.
  [[nodiscard]] const std::optional<ResultReader>& saved() const { return saved_; }
  [[nodiscard]] bool is_whole() const { return linked_parts_.empty(); }

  // It counts as saved only from the next `replace` on.
  void write_part(const FileHeader& header, std::size_t index, const h5::Draft& draft);
  void forget_part(std::size_t index) { new_parts_.erase(index); }
  // From wherever the case was last written.
  [[nodiscard]] std::shared_ptr<const Swarm> swarm(std::size_t index, const CaseState& state) const;

  // `changed` is asked for one case at a time, and gives null for one that is as last written.
  enum class Form : std::uint8_t { kLinked, kWhole };
  void replace(FileHeader header, const std::function<SharedDraft(std::size_t)>& changed,
               Form form);

 private:
  using Path = std::filesystem::path;

  [[nodiscard]] Path fresh_part_name() const;
  [[nodiscard]] Path adopted(const Path& file) const;
  void with_reader_of(std::size_t index, const std::function<void(const ResultReader&)>& use) const;
  void write_over(std::size_t index, const h5::Draft& draft, const h5::Node& file) const;
  void remove_parts_but(const std::set<Path>& kept) const;

  const OutputFile& output_;
  Path folder_;
  std::optional<ResultReader> saved_;
  std::string lineage_;
  std::string replaced_lineage_;           // of the file that this run is to replace
  std::set<Path> linked_parts_;            // by their names in the folder
  std::map<std::size_t, Path> new_parts_;  // to which nothing links yet
};

}  // namespace chainswarm
