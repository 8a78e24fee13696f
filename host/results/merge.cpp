#include "host/results/merge.hpp"

#include <map>

#include "host/base/errors.hpp"
#include "host/model/keys.hpp"
#include "host/model/limits.hpp"
#include "host/results/views.hpp"
#include "host/store/additions.hpp"
#include "host/store/sweep_file.hpp"

namespace chainswarm {
namespace {

struct ShardFile {
  std::string path;
  FileHeader header;
};

std::vector<ShardFile> in_order(const std::vector<std::string>& paths) {
  std::map<std::uint32_t, ShardFile> by_index;
  for (const std::string& path : paths) {
    const FileHeader header = ResultReader(path).header();
    const ShardFile& first = by_index.empty() ? ShardFile{path, header} : by_index.begin()->second;
    if (header.shard.count != first.header.shard.count || header.cases != first.header.cases) {
      throw InputError(
          "{} is one of {} shards of {} cases, but {} is one of {} shards of {}. Give the shards "
          "of one run.",
          path, header.shard.count, header.cases, first.path, first.header.shard.count,
          first.header.cases);
    }
    if (const auto [found, is_new] =
            by_index.try_emplace(header.shard.index, ShardFile{path, header});
        !is_new) {
      throw InputError("{} and {} are both shard {}/{}. Give each shard once.", found->second.path,
                       path, header.shard.index, header.shard.count);
    }
  }
  const std::uint32_t count = by_index.begin()->second.header.shard.count;
  std::vector<ShardFile> files;
  std::vector<std::string> missing;
  for (std::uint32_t index = 0; index < count; ++index) {
    if (by_index.contains(index)) {
      files.push_back(by_index[index]);
    } else if (missing.size() < 20) {
      missing.push_back(fmt::format("{}/{}", index, count));
    }
  }
  if (!missing.empty()) {
    throw InputError("missing shard {}{}. Run what is missing with --shard, and give all {} files.",
                     fmt::join(missing, ", "),
                     files.size() + missing.size() < count ? " and more" : "", count);
  }
  return files;
}

// Empty if the two are parts of one case.
std::string difference(const CaseState& a, const CaseState& b) {
  const Json first = config_of(a.spec);
  const Json second = config_of(b.spec);
  for (const Json* config : {&first, &second}) {
    for (const auto& item : config->items()) {
      const Json one = first.value(item.key(), Json());
      const Json other = second.value(item.key(), Json());
      // Each machine may have its own copy of a file.
      if (one != other &&
          (!find_key(item.key(), "").is(KeyInfo::kPath) || one.is_null() || other.is_null())) {
        return fmt::format("{} ({} and {})", item.key(), to_text(one), to_text(other));
      }
    }
  }
  if (a.spec.start_frames && *a.spec.start_frames != *b.spec.start_frames)
    return "the contents of start";
  if (a.spec.tables() != b.spec.tables()) return "the contents of a table";
  if (a.spec.predates_format_3 != b.spec.predates_format_3) return "the format that they began in";
  if (a.key != b.key) return "their random keys, as different versions can";
  if (!a.plan || !b.plan) return "their plans";
  Plan plan = *b.plan;
  plan.pilot_tau = a.plan->pilot_tau;
  plan.pilot_cost = a.plan->pilot_cost;
  plan.pilot_resolved = a.plan->pilot_resolved;
  plan.interval_given = a.plan->interval_given;
  plan.chose_burn_in = a.plan->chose_burn_in;
  const bool may_end_early = a.spec.anneals();  // where a population dies out
  const bool are_alike = plan == *a.plan && (a.legs == b.legs || may_end_early);
  return are_alike ? "" : "their calibration, as different versions can";
}

CaseState joined_shards(const std::vector<ShardFile>& files, std::size_t index) {
  CaseState whole;
  std::shared_ptr<Swarm> replicas;
  bool is_dropped = true;
  for (const ShardFile& file : files)
    is_dropped =
        is_dropped && file.header.overview && file.header.overview->statuses[index] == "dropped";
  for (const ShardFile& file : files) {
    const CaseState part = ResultReader(file.path).whole_case(index);
    // Shards that were dropped half way have run for unequal times, and cannot be joined.
    if (is_dropped && !part.finished) {
      whole = CaseState(part.spec);
      whole.is_dropped = true;
      return whole;
    }
    if (!part.finished || !part.swarm) {
      throw InputError(
          "{} is not finished: case {} is {}. Resume it first, or drop it from every shard.",
          file.path, index, part.status());
    }
    if (!replicas) {
      whole = part;
      whole.shard = {};
      whole.swarm = replicas = std::make_shared<Swarm>(*part.swarm);
      continue;
    }
    if (const std::string what = difference(whole, part); !what.empty()) {
      throw InputError("{} and {} differ in case {}, in {}. Give the shards of one run.",
                       files.front().path, file.path, index, what);
    }
    if (part.legs != whole.legs) {
      throw InputError(
          "a population of case {} died out in {}, so the shards ended at different stages. Anneal "
          "again with more replicas or stages.",
          index, part.legs < whole.legs ? file.path : files.front().path);
    }
    replicas->append(*part.swarm);
    whole.seconds += part.seconds;
    whole.checked.replicas += part.checked.replicas;
    whole.checked.events += part.checked.events;
    whole.checked.comparisons.insert(part.checked.comparisons.begin(),
                                     part.checked.comparisons.end());
    whole.worst_overlap = std::max(whole.worst_overlap, part.worst_overlap);
    join_provenance(whole.provenance, part.provenance);
  }
  return whole;
}

void merge_shards(const std::vector<std::string>& paths, const OutputFile& output) {
  const std::vector<ShardFile> files = in_order(paths);
  FileHeader header = files.front().header;
  header.shard = {};
  header.overview = ResultReader(files.front().path).overview();
  SweepFile(output, std::nullopt)
      .replace(
          header,
          [&](std::size_t index) {
            return std::make_shared<const h5::Draft>(draft_of(joined_shards(files, index)));
          },
          SweepFile::Form::kWhole);
}

class Repeats {
 public:
  // Whether an earlier file had that case.
  bool has_seen(const Report& report, std::size_t file) {
    const Json& found = report.summary;
    const std::string identity =
        to_text({found["config"], found["state_hash"], found.value("shard", "")});
    return first_files_.try_emplace(identity, file).first->second != file;
  }

 private:
  std::map<std::string, std::size_t> first_files_;
};

void join_sweeps(const std::vector<std::string>& paths, const OutputFile& output,
                 const std::string& command) {
  FileHeader header{ResultReader(paths.front()).header().configuration, command, {}};
  std::vector<std::vector<std::size_t>> kept(paths.size());
  Overview overview;
  Repeats repeats;
  for (std::size_t place = 0; place < paths.size(); ++place) {
    const ResultReader reader(paths[place]);
    for (std::size_t index = 0; index < reader.header().cases; ++index) {
      const Report report = report_in(reader, index);
      if (repeats.has_seen(report, place)) continue;
      kept[place].push_back(index);
      overview.statuses.push_back(report.summary["status"]);
    }
  }
  header.cases = overview.statuses.size();
  header.overview = overview;
  if (header.cases > kMostCases) {
    throw InputError("these files have {} cases, and the limit is {}. Give them all to analyze.",
                     header.cases, kMostCases);
  }
  output.replace_with([&](const std::filesystem::path& partial) {
    h5::Node file = create_result(partial, header);
    std::size_t joined = 0;
    for (std::size_t place = 0; place < paths.size(); ++place) {
      const ResultReader reader(paths[place]);
      Copier copier;
      copier.add_to_root(reader.root(), file);
      for (const std::size_t index : kept[place]) {
        const h5::Node group = file.create_group(group_name(joined++));
        // Even a copy is read first, since its user may then delete the original.
        if (const CaseState state = reader.whole_case(index); reader.has_older_format()) {
          write_draft(draft_of(state), group);
          copier.add_to_case(reader.group(index), group);
        } else {
          copier.copy_case(reader.group(index), group);
        }
      }
      copier.attach_scales(file);
    }
    file.close();
  });
}

}  // namespace

void merge_results(const std::vector<std::string>& paths, const OutputFile& output,
                   const std::string& command) {
  const bool has_shard = std::ranges::any_of(
      paths, [](const std::string& path) { return ResultReader(path).header().shard.count > 1; });
  has_shard ? merge_shards(paths, output) : join_sweeps(paths, output, command);
}

// While that is quick, all the sums are read, which also tries their checksums.
std::vector<Report> reports_in(const std::vector<std::string>& paths, bool shows_withheld) {
  constexpr double kMostBytesReadWhole = 16e6;
  std::vector<Report> reports;
  Repeats repeats;
  for (std::size_t place = 0; place < paths.size(); ++place) {
    const ResultReader reader(paths[place]);
    const bool reads_all = shows_withheld || reader.bytes() < kMostBytesReadWhole;
    for (std::size_t index = 0; index < reader.header().cases; ++index) {
      Report report = reads_all ? report_of(reader.whole_case(index), shows_withheld)
                                : report_in(reader, index);
      if (!repeats.has_seen(report, place)) reports.push_back(std::move(report));
    }
  }
  return reports;
}

}  // namespace chainswarm
