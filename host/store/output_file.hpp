// A file that a command writes. It is never changed in place: a new one is written beside it,
// flushed to the disk and renamed over it, so a kill at any instant leaves the last whole one.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace chainswarm {

// Holds the right to write a path, which the system gives back if the process dies.
class OutputFile {
 public:
  OutputFile(const std::filesystem::path& path, bool may_exist);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // `fill` writes the path that it is given.
  void replace_with(const std::function<void(const std::filesystem::path&)>& fill) const;
  void write_text(const std::string& text) const;
  // Does some other writing on this file's behalf, and reports a failure as this file's.
  void attempt(const std::function<void()>& write) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] double free_bytes() const;

 private:
  std::filesystem::path path_;
  int lock_ = -1;
};

// The file that a name leads to, with an ending added. Two names for a file share its companions.
std::filesystem::path beside(const std::filesystem::path& path, const char* ending);

// Whether a process of this machine may hold that right. Without locks there is no telling.
bool may_be_held(const std::filesystem::path& path);

// A file or a folder. Throws an h5::Error.
void flush_to_disk(const std::filesystem::path& path);
// Has the system begin that in the background, so that it will be quick.
void begin_flush(const std::filesystem::path& path);

}  // namespace chainswarm
