#include "host/store/result_file.hpp"

#include <unistd.h>

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/store/additions.hpp"
#include "host/store/case_io.hpp"
#include "host/store/output_file.hpp"

namespace chainswarm {
namespace fs = std::filesystem;
namespace {

h5::Node open_result(const fs::path& path) {
  std::error_code ignored;
  if (access(path.c_str(), R_OK) != 0 || !fs::is_regular_file(path, ignored)) {
    throw InputError(
        "cannot read {}: {}. Check the path.", path.string(),
        fs::exists(path, ignored) ? "it is not a readable file" : "there is no such file");
  }
  try {
    return h5::Node::open_file(path);
  } catch (const h5::Error& error) {
    throw InputError(
        "{} is not a whole HDF5 file ({}). Give a result of `chainswarm run`; if it was copied, "
        "copy it again.",
        path.string(), error.what());
  }
}

}  // namespace

h5::Node create_result(const fs::path& path, const FileHeader& header) {
  h5::Node file = h5::Node::create_file(path);
  file.set("program", std::string("chainswarm"));
  file.set("format_version", kFormatVersion);
  file.set("version", std::string(program_version()));
  file.set("commit", std::string(program_commit()));
  file.set("configuration", header.configuration);
  file.set("command", header.command);
  file.set("shard", std::int64_t{header.shard.index});
  file.set("shards", std::int64_t{header.shard.count});
  file.set("case_count", static_cast<std::int64_t>(header.cases));
  if (header.overview) {
    file.set("sweep_lineage", header.lineage);
    file.set("sweep_overview", to_text(header.overview->to_json()));
  }
  file.create_group("cases").close();
  return file;
}

template <class Read>
auto ResultReader::guarded(Read read) const {
  const auto damaged = [&](const std::exception& error) {
    return InputError(
        "{} is damaged ({}). If a run has just replaced it, try again; otherwise use another copy.",
        path_.string(), error.what());
  };
  try {
    return read();
  } catch (const std::runtime_error& error) {
    throw damaged(error);
  } catch (const Json::exception& error) {
    throw damaged(error);
  }
}

ResultReader::ResultReader(fs::path path) : path_(std::move(path)), file_(open_result(path_)) {
  const auto is_ours = [&] {
    try {
      return file_.text("program") == "chainswarm";
    } catch (const h5::Error&) {
      return false;
    }
  };
  if (!is_ours()) {
    throw InputError("{} is an HDF5 file from another program. Give a result of `chainswarm run`.",
                     path_.string());
  }
  format_ = guarded([&] { return file_.integer("format_version"); });
  if (format_ > kFormatVersion) {
    throw InputError(
        "{} has format version {}, and this program reads up to {}. Upgrade chainswarm.",
        path_.string(), format_, kFormatVersion);
  }
  header_ = guarded([&] { return read_header(); });
}

FileHeader ResultReader::read_header() const {
  const std::int64_t shard = file_.integer("shard");
  const std::int64_t shards = file_.integer("shards");
  const std::int64_t cases = file_.integer("case_count");
  if (format_ < 1 || shard < 0 || shard >= shards || shards > 1 << 20 || cases < 1 ||
      std::cmp_greater(cases, kMostCases)) {
    throw h5::Error("its header is impossible");
  }
  FileHeader header{file_.text("configuration"),
                    file_.text("command"),
                    {static_cast<std::uint32_t>(shard), static_cast<std::uint32_t>(shards)},
                    static_cast<std::size_t>(cases)};
  if (!file_.has_attribute("sweep_overview")) return header;
  header.lineage = file_.text("sweep_lineage");
  header.overview = Overview::from_json(Json::parse(file_.text("sweep_overview")));
  if (header.overview->statuses.size() != header.cases) throw h5::Error("it miscounts its cases");
  return header;
}

// HDF5 would share its cache with an identifier that is still open.
void ResultReader::reopen() {
  last_part_.reset();
  file_.close();
  file_ = open_result(path_);
}

Overview ResultReader::overview() const {
  if (header_.overview) return *header_.overview;
  Overview made;
  for (std::size_t index = 0; index < header_.cases; ++index)
    made.statuses.emplace_back(case_header(index).status());
  return made;
}

fs::path ResultReader::part_of(std::size_t index) const {
  const fs::path linked = guarded([&] { return file_.linked_file(group_name(index)); });
  return linked.empty() ? linked : beside(path_, "").parent_path() / linked;
}

std::set<fs::path> ResultReader::files() const {
  std::set<fs::path> all{path_};
  for (std::size_t index = 0; index < header_.cases; ++index) all.insert(part_of(index));
  all.erase("");
  return all;
}

double ResultReader::bytes() const {
  double all = 0;
  for (const fs::path& file : files()) {
    std::error_code missing;
    const auto size = fs::file_size(file, missing);
    all += missing ? 0 : static_cast<double>(size);
  }
  return all;
}

h5::Node ResultReader::group(std::size_t index) const {
  const fs::path part = part_of(index);
  if (part.empty()) return guarded([&] { return file_.open(group_name(index)); });
  try {
    if (!last_part_ || last_part_->first != part)
      last_part_.emplace(part, h5::Node::open_file(part));
    return last_part_->second.open(group_name(index));
  } catch (const h5::Error&) {
    ResultReader newer(path_);
    if (newer.header_.lineage != header_.lineage || index >= newer.header_.cases ||
        newer.part_of(index) == part) {
      throw InputError(
          "{} has its case {} in {}, which is missing or damaged. Until a sweep has finished, copy "
          "that folder along with the file, or make one file of both with `chainswarm merge`.",
          path_.string(), index, part.string());
    }
    file_ = std::move(newer.file_);
    return group(index);
  }
}

void ResultReader::read_case(std::size_t index,
                             const std::function<void(const h5::Node&, CaseState&)>& read) const {
  const h5::Node stored = group(index);
  CaseState header = guarded([&] {
    CaseState state = read_case_header(stored);
    state.shard = header_.shard;
    state.keeps_samples = state.keeps_samples || may_have_additions_to_views(stored);
    if (state.has_begun() && state.provenance.empty()) {  // as before format 4
      for (const std::string& field : kProvenanceFields) state.provenance[0][field] = nullptr;
      for (const char* known : {"version", "commit"})
        state.provenance[0][known] = file_.text(known);
    }
    return state;
  });
  // What `read` itself refuses is no damage.
  try {
    read(stored, header);
  } catch (const InputError&) {
    throw;
  } catch (...) {
    guarded([] { throw; });
  }
}

CaseState ResultReader::case_header(std::size_t index) const {
  CaseState found;
  read_case(index, [&](const h5::Node& /*group*/, CaseState& state) { found = std::move(state); });
  return found;
}

CaseState ResultReader::whole_case(std::size_t index) const {
  CaseState found;
  read_case(index, [&](const h5::Node& stored, CaseState& state) {
    state.swarm = read_swarm(stored, state);
    found = std::move(state);
  });
  return found;
}

std::shared_ptr<const Swarm> ResultReader::swarm(std::size_t index, const CaseState& state) const {
  const h5::Node stored = group(index);
  return guarded([&] { return read_swarm(stored, state); });
}

std::optional<Report> ResultReader::stored_report(std::size_t index) const {
  const h5::Node stored = group(index);
  Json given;
  std::optional<Json> summary = guarded([&] { return read_summary(stored, given); });
  if (!summary) return std::nullopt;
  return Report{std::move(*summary), std::move(given)};
}

}  // namespace chainswarm
