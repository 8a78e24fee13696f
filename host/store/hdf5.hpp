// A thin, checked layer over the HDF5 C library.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace chainswarm::h5 {

struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;

  // Whether the disk, a quota or a limit on the size of files is the cause.
  [[nodiscard]] bool is_about_room() const;
};

// Of the attribute that holds the CRC-32 of a text attribute.
inline constexpr const char* kChecksumSuffix = "_crc32";

std::string last_error();

template <class Status>
Status checked(Status status) {
  if (status < 0) throw Error(last_error());
  return status;
}

using Shape = std::vector<hsize_t>;

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, std::int32_t>) return H5T_NATIVE_INT32;
  if constexpr (std::is_same_v<T, std::uint32_t>) return H5T_NATIVE_UINT32;
}

// Owns any HDF5 identifier: a file, a group, a dataset, a list of properties.
class Node {
 public:
  explicit Node(hid_t id);
  Node(Node&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Node& operator=(Node&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Node();

  static Node create_file(const std::filesystem::path& path);
  static Node open_file(const std::filesystem::path& path);
  // Unlike the destructor, reports a failure to write.
  void close();

  [[nodiscard]] hid_t id() const { return id_; }
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] Node open(const std::string& name) const;
  [[nodiscard]] Node create_group(const std::string& name) const;

  [[nodiscard]] bool has_attribute(const char* name) const;
  void set(const char* name, const std::string& value) const;
  void set(const char* name, double value) const;
  void set(const char* name, std::int64_t value) const;
  [[nodiscard]] std::string text(const char* name) const;
  [[nodiscard]] std::int64_t integer(const char* name) const;

  // A link to an object of another file, whose path is taken from this file's folder.
  void link(const std::string& name, const std::filesystem::path& file,
            const std::string& object) const;
  // The file that such a link names, or nothing if the member is here.
  [[nodiscard]] std::filesystem::path linked_file(const std::string& name) const;

  // Throws unless the dataset holds exactly `count` values.
  template <class T>
  void read(const std::string& name, T* data, std::size_t count) const {
    read_raw(name, type_of<T>(), data, count);
  }
  // The same, of `count` values from some rows of the first axis.
  template <class T>
  void read_rows(const std::string& name, hsize_t first, hsize_t rows, T* data,
                 std::size_t count) const {
    read_raw(name, type_of<T>(), data, count, std::pair(first, rows));
  }
  [[nodiscard]] std::size_t size_of(const std::string& name) const;

 private:
  void set_raw(const char* name, hid_t type, const void* value) const;
  void get_raw(const char* name, hid_t type, void* value) const;
  void read_raw(const std::string& name, hid_t type, void* data, std::size_t count,
                std::optional<std::pair<hsize_t, hsize_t>> rows = {}) const;

  hid_t id_;
};

}  // namespace chainswarm::h5
