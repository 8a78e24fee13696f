#include "host/store/merge.hpp"

#include <map>

#include "host/base/errors.hpp"
#include "host/model/keys.hpp"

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
  return plan == *a.plan && a.legs == b.legs ? "" : "their calibration, as different versions can";
}

}  // namespace

void merge_shards(const std::vector<std::string>& paths, const ResultWriter& writer,
                  ResultWriter::AddViews add_views) {
  const std::vector<ShardFile> files = in_order(paths);
  FileHeader header = files.front().header;
  header.shard = {};
  writer.write(
      header,
      [&](std::size_t index) {
        CaseState whole;
        std::shared_ptr<Swarm> replicas;
        for (const ShardFile& file : files) {
          const CaseState part = ResultReader(file.path).whole_case(index);
          if (!part.finished || !part.swarm) {
            throw InputError("{} is not finished: case {} is {}. Resume it first.", file.path,
                             index, part.status());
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
          replicas->append(*part.swarm);
          whole.seconds += part.seconds;
          whole.checked.replicas += part.checked.replicas;
          whole.checked.events += part.checked.events;
          whole.checked.comparisons.insert(part.checked.comparisons.begin(),
                                           part.checked.comparisons.end());
          whole.worst_overlap = std::max(whole.worst_overlap, part.worst_overlap);
        }
        return whole;
      },
      add_views);
}

}  // namespace chainswarm
