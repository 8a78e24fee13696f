#include "host/store/sweep_file.hpp"

#include <random>

#include "host/base/errors.hpp"
#include "host/store/additions.hpp"

namespace chainswarm {
namespace fs = std::filesystem;
namespace {

// No two parts ever have one name, so a stale copy of OUT cannot find the wrong case.
std::string random_name() {
  std::random_device dice;
  return fmt::format("{:08x}{:04x}", dice(), dice() % 0x10000);
}

std::string lineage_of_file(const fs::path& path) {
  try {
    return ResultReader(path).header().lineage;
  } catch (const InputError&) {
    return "";
  }
}

}  // namespace

void write_draft(const h5::Draft& draft, const h5::Node& group) {
  draft.write_to(group);
  count_own_views(group);
}

double bytes_of_sweep(const OutputFile& output) {
  const auto size_of = [](const fs::path& path) {
    std::error_code missing;
    const auto size = fs::file_size(path, missing);
    return missing ? 0 : static_cast<double>(size);
  };
  double all = size_of(output.path());
  std::error_code missing;
  for (const auto& part : fs::directory_iterator(beside(output.path(), ".parts"), missing))
    all += size_of(part.path());
  return all;
}

SweepFile::SweepFile(const OutputFile& output, std::optional<ResultReader> earlier)
    : output_(output),
      folder_(beside(output.path(), ".parts")),
      saved_(std::move(earlier)),
      lineage_(saved_ ? saved_->header().lineage : ""),
      replaced_lineage_(saved_ ? "" : lineage_of_file(output.path())) {
  if (lineage_.empty()) lineage_ = random_name();
  if (!saved_) return;
  for (const Path& file : saved_->files()) {
    if (file != saved_->path()) linked_parts_.insert(file.filename());
  }
  remove_parts_but(linked_parts_);  // which a kill has left
}

SweepFile::~SweepFile() { remove_parts_but(linked_parts_); }

// The folder may also have the parts of a result that was renamed.
void SweepFile::remove_parts_but(const std::set<Path>& kept) const {
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder_, ignored)) {
    const Path name = entry.path().filename();
    const bool is_ours = name.string().starts_with(lineage_ + '-') ||
                         (saved_ && !replaced_lineage_.empty() &&
                          name.string().starts_with(replaced_lineage_ + '-'));
    if (is_ours && !kept.contains(name)) fs::remove(entry.path(), ignored);
  }
  if (fs::is_directory(fs::symlink_status(folder_, ignored)))
    fs::remove(folder_, ignored);  // if empty
}

fs::path SweepFile::fresh_part_name() const {
  fs::create_directory(folder_);
  return fmt::format("{}-{}.h5", lineage_, random_name());
}

// The name of a file among our parts. Those of an OUT that was copied or renamed lie elsewhere.
fs::path SweepFile::adopted(const Path& file) const {
  std::error_code failed;
  if (fs::equivalent(file.parent_path(), folder_, failed)) return file.filename();
  const Path name = fresh_part_name();
  fs::create_hard_link(file, folder_ / name, failed);
  if (failed) fs::copy_file(file, folder_ / name);  // some file systems have no links
  return name;
}

void SweepFile::with_reader_of(std::size_t index,
                               const std::function<void(const ResultReader&)>& use) const {
  if (new_parts_.contains(index)) {
    use(ResultReader(folder_ / new_parts_.at(index)));
  } else if (saved_ && index < saved_->header().cases) {
    use(*saved_);
  }
}

std::shared_ptr<const Swarm> SweepFile::swarm(std::size_t index, const CaseState& state) const {
  std::shared_ptr<const Swarm> found;
  with_reader_of(index, [&](const ResultReader& reader) { found = reader.swarm(index, state); });
  return found;
}

void SweepFile::write_over(std::size_t index, const h5::Draft& draft, const h5::Node& file) const {
  const h5::Node group = file.create_group(group_name(index));
  write_draft(draft, group);
  with_reader_of(index, [&](const ResultReader& reader) {
    Copier copier;
    copier.add_to_case(reader.group(index), group);
    copier.attach_scales(file);
  });
}

void SweepFile::write_part(const FileHeader& header, std::size_t index, const h5::Draft& draft) {
  output_.attempt([&] {
    const Path name = fresh_part_name();
    h5::Node file = create_result(folder_ / name, {"", "", header.shard, header.cases});
    write_over(index, draft, file);
    file.close();
    begin_flush(folder_ / name);
    new_parts_[index] = name;
  });
}

void SweepFile::replace(FileHeader header, const std::function<SharedDraft(std::size_t)>& changed,
                        Form form) {
  header.lineage = lineage_;
  // Its user may have added to it meanwhile.
  if (saved_ && fs::exists(output_.path())) saved_->reopen();
  std::map<Path, Path> links;  // from where a case was, to its part
  output_.replace_with([&](const Path& partial) {
    h5::Node file = create_result(partial, header);
    Copier root;
    if (saved_) root.add_to_root(saved_->root(), file);
    for (std::size_t index = 0; index < header.cases; ++index) {
      if (const SharedDraft draft = changed(index)) {
        write_over(index, *draft, file);
      } else if (form == Form::kWhole) {
        with_reader_of(index, [&](const ResultReader& reader) {
          Copier copier;
          copier.copy_case(reader.group(index), file.create_group(group_name(index)));
          copier.attach_scales(file);
        });
        begin_flush(partial);
      } else {
        Path source =
            new_parts_.contains(index) ? folder_ / new_parts_[index] : saved_->part_of(index);
        if (source.empty()) source = output_.path();
        if (!links.contains(source)) links[source] = adopted(source);
        file.link(group_name(index), folder_.filename() / links[source], group_name(index));
      }
    }
    root.attach_scales(file);
    file.close();
    for (const auto& [source, part] : links) {
      if (!linked_parts_.contains(part)) flush_to_disk(folder_ / part);
    }
    if (!links.empty()) flush_to_disk(folder_);
  });

  // Someone may still be reading the OUT before this one.
  std::set<Path> kept = std::exchange(linked_parts_, {});
  for (const auto& [source, part] : links) linked_parts_.insert(part);
  kept.insert(linked_parts_.begin(), linked_parts_.end());
  new_parts_.clear();
  saved_.emplace(output_.path());
  remove_parts_but(kept);
}

}  // namespace chainswarm
