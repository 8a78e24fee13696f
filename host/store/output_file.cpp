#include "host/store/output_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <thread>

#include "host/base/errors.hpp"
#include "host/store/hdf5.hpp"

namespace chainswarm {
namespace fs = std::filesystem;
namespace {

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

// Otherwise this takes the lock, unless the file system has none, as on some clusters.
bool is_locked_by_another(int descriptor) {
  for (int tries = 0; tries < 5; ++tries) {
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));  // may_be_held has it for a moment
  }
  return true;
}

}  // namespace

fs::path beside(const fs::path& path, const char* ending) {
  std::error_code ignored;
  return (fs::is_symlink(path, ignored) ? fs::weakly_canonical(path, ignored) : path).string() +
         ending;
}

bool may_be_held(const fs::path& path) {
  const int descriptor = open(beside(path, ".lock").c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno != ENOENT;
  const bool is_free = flock(descriptor, LOCK_SH | LOCK_NB) == 0;
  close(descriptor);
  return !is_free;
}

void flush_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  // Some file systems cannot flush a folder.
  if (error != 0 && !fs::is_directory(path)) throw h5::Error(std::strerror(error));
}

void begin_flush(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
  close(descriptor);
}

OutputFile::OutputFile(const fs::path& path, bool may_exist) {
  std::error_code ignored;
  path_ = beside(path, "");
  const fs::path lock_path = beside(path, ".lock");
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
    lock_ = open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_ < 0) {
      throw InputError(
          "cannot write {}: {}. Choose a folder that exists and that you may write in.",
          path.string(), std::strerror(errno));
    }
    if (is_locked_by_another(lock_)) {
      close(lock_);
      throw InputError("another chainswarm is writing {}. Wait for it, or choose another name.",
                       path.string());
    }
    fstat(lock_, &held);
  } while (stat(lock_path.c_str(), &named) != 0 || named.st_ino != held.st_ino);

  if (!may_exist && fs::exists(path_, ignored)) {
    fs::remove(lock_path, ignored);
    close(lock_);
    throw InputError("{} exists. Choose another name, or overwrite it with --force.{}",
                     path.string(),
                     path.extension() == ".h5" ? " `run --update` does only what it lacks." : "");
  }
  // A kill in the middle of a checkpoint leaves it, and it may take the room that the next needs.
  fs::remove(beside(path_, ".partial"), ignored);
}

OutputFile::~OutputFile() {
  unlink(beside(path_, ".lock").c_str());
  close(lock_);
}

double OutputFile::free_bytes() const {
  std::error_code ignored;  // the size is then the largest there is
  return static_cast<double>(fs::space(folder_of(path_), ignored).available);
}

void OutputFile::attempt(const std::function<void()>& write) const {
  const auto failure = [&](const h5::Error& error) {
    std::error_code ignored;
    return Failure("cannot write {}: {}. {}{}", path_.string(), error.what(),
                   error.is_about_room() ? "Make room, or choose another folder."
                                         : "Check its folder and disk.",
                   fs::exists(path_, ignored)
                       ? " The file is as it was, and a checkpoint can be resumed."
                       : "");
  };
  try {
    write();
  } catch (const h5::Error& error) {
    throw failure(error);
  } catch (const fs::filesystem_error& error) {
    throw failure(h5::Error(error.code().message()));
  }
}

void OutputFile::replace_with(const std::function<void(const fs::path&)>& fill) const {
  const fs::path partial = beside(path_, ".partial");
  std::error_code ignored;
  try {
    attempt([&] {
      fill(partial);
      flush_to_disk(partial);
      if (const auto old = fs::status(path_, ignored); fs::exists(old))
        fs::permissions(partial, old.permissions(), ignored);
      fs::rename(partial, path_);
      flush_to_disk(folder_of(path_));
    });
  } catch (...) {
    fs::remove(partial, ignored);
    throw;
  }
}

void OutputFile::write_text(const std::string& text) const {
  replace_with([&](const fs::path& partial) {
    std::ofstream file(partial, std::ios::binary);
    if (!(file << text).flush()) throw h5::Error(std::strerror(errno));
  });
}

}  // namespace chainswarm
