#include "host/store/result_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/store/additions.hpp"
#include "host/store/case_io.hpp"

namespace chainswarm {
namespace {

namespace fs = std::filesystem;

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

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

int flush_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  return error;
}

}  // namespace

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
  const std::int64_t version = guarded([&] { return file_.integer("format_version"); });
  if (version > kFormatVersion) {
    throw InputError(
        "{} has format version {}, and this program reads up to {}. Upgrade chainswarm.",
        path_.string(), version, kFormatVersion);
  }
  header_ = guarded([&] {
    const std::int64_t shard = file_.integer("shard");
    const std::int64_t shards = file_.integer("shards");
    const std::int64_t cases = file_.integer("case_count");
    if (version < 1 || shard < 0 || shard >= shards || shards > 1 << 20 || cases < 1 ||
        std::cmp_greater(cases, kMostCases)) {
      throw h5::Error("its header is impossible");
    }
    return FileHeader{file_.text("configuration"),
                      file_.text("command"),
                      {static_cast<std::uint32_t>(shard), static_cast<std::uint32_t>(shards)},
                      static_cast<std::size_t>(cases)};
  });
}

CaseState ResultReader::case_header(std::size_t index) const {
  return guarded([&] {
    const h5::Node group = file_.open(fmt::format("cases/{}", index));
    CaseState state = read_case_header(group);
    state.shard = header_.shard;
    state.keeps_samples = state.keeps_samples || may_have_additions_to_views(group);
    return state;
  });
}

std::shared_ptr<const Swarm> ResultReader::swarm(std::size_t index, const CaseState& state) const {
  return guarded([&] { return read_swarm(file_.open(fmt::format("cases/{}", index)), state); });
}

CaseState ResultReader::whole_case(std::size_t index) const {
  CaseState state = case_header(index);
  state.swarm = swarm(index, state);
  return state;
}

ResultWriter::ResultWriter(const fs::path& path, bool may_exist) {
  std::error_code ignored;
  // A link's target is what gets replaced, and two names for it share one lock.
  path_ = fs::is_symlink(path, ignored) ? fs::weakly_canonical(path, ignored) : path;
  lock_path_ = path_.string() + ".lock";
  if (!path_.has_filename() ||
      (fs::exists(path_, ignored) && !fs::is_regular_file(path_, ignored))) {
    throw InputError("cannot write '{}': it is not an ordinary file. Name a file, such as out.h5.",
                     path.string());
  }
  // The holder removes the lock file, so a lock counts only if the name still leads to it.
  struct stat held{};
  struct stat named{};
  do {
    if (lock_ >= 0) close(lock_);
    lock_ = open(lock_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_ < 0) {
      throw InputError(
          "cannot write {}: {}. Choose a folder that exists and that you may write in.",
          path.string(), std::strerror(errno));
    }
    // Any other failure means a file system without locks, as on some clusters.
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(lock_);
      throw InputError("another chainswarm is writing {}. Wait for it, or choose another name.",
                       path.string());
    }
    fstat(lock_, &held);
  } while (stat(lock_path_.c_str(), &named) != 0 || named.st_ino != held.st_ino);

  if (!may_exist && fs::exists(path_, ignored)) {
    fs::remove(lock_path_, ignored);
    close(lock_);
    throw InputError("{} exists. Choose another name, or overwrite it with --force.",
                     path.string());
  }
  // A kill in the middle of a checkpoint leaves it, and it may take the room that the next needs.
  fs::remove(partial_path(), ignored);
}

ResultWriter::~ResultWriter() {
  unlink(lock_path_.c_str());
  close(lock_);
}

double ResultWriter::free_bytes() const {
  std::error_code ignored;  // the size is then the largest there is
  return static_cast<double>(fs::space(folder_of(path_), ignored).available);
}

void ResultWriter::replace_with(const std::function<void(const fs::path&)>& fill) const {
  const fs::path partial = partial_path();
  std::error_code ignored;
  try {
    fill(partial);
    if (const int error = flush_to_disk(partial)) throw h5::Error(std::strerror(error));
    if (const auto old = fs::status(path_, ignored); fs::exists(old))
      fs::permissions(partial, old.permissions(), ignored);
    if (std::rename(partial.c_str(), path_.c_str()) != 0) throw h5::Error(std::strerror(errno));
    flush_to_disk(folder_of(path_));
  } catch (const h5::Error& error) {
    fs::remove(partial, ignored);
    throw Failure("cannot write {}: {}. {}{}", path_.string(), error.what(),
                  error.is_about_room() ? "Make room, or choose another folder."
                                        : "Check its folder and disk.",
                  fs::exists(path_, ignored)
                      ? " The file is as it was, and a checkpoint can be resumed."
                      : "");
  } catch (...) {
    fs::remove(partial, ignored);
    throw;
  }
}

void ResultWriter::write(const FileHeader& header,
                         const std::function<CaseState(std::size_t)>& case_at, AddViews add_views,
                         bool keeps_additions) const {
  replace_with([&](const fs::path& partial) {
    h5::Node file = h5::Node::create_file(partial);
    file.set("program", std::string("chainswarm"));
    file.set("format_version", kFormatVersion);
    file.set("version", std::string(program_version()));
    file.set("commit", std::string(program_commit()));
    file.set("configuration", header.configuration);
    file.set("command", header.command);
    file.set("shard", std::int64_t{header.shard.index});
    file.set("shards", std::int64_t{header.shard.count});
    file.set("case_count", static_cast<std::int64_t>(header.cases));
    h5::Node cases = file.create_group("cases");
    for (std::size_t index = 0; index < header.cases; ++index) {
      const h5::Node group = cases.create_group(std::to_string(index));
      const CaseState state = case_at(index);
      write_case(group, state);
      add_views(group, state);
      count_own_views(group);
    }
    cases.close();
    if (keeps_additions && fs::exists(path_)) keep_additions(h5::Node::open_file(path_), file);
    file.close();
  });
}

void ResultWriter::write_text(const std::string& text) const {
  replace_with([&](const fs::path& partial) {
    std::ofstream file(partial, std::ios::binary);
    if (!(file << text).flush()) throw h5::Error(std::strerror(errno));
  });
}

}  // namespace chainswarm
