// A group of a result file, made ready in plain memory. Only one thread may call HDF5, so each
// case's own thread does the costly part, compressing and checksumming, in here.
#pragma once

#include <list>
#include <variant>

#include "host/store/hdf5.hpp"

namespace chainswarm::h5 {

class Draft {
 public:
  using Axes = std::vector<std::string>;  // names from write_axis, in the same group

  Draft& create_group(const std::string& name);

  using Value = std::variant<std::string, double, std::int64_t>;
  void set(const char* name, Value value) { attributes_.emplace_back(name, std::move(value)); }
  [[nodiscard]] const std::string& text(const char* name) const;

  template <class T>
  void write(const std::string& name, const T* data, const Shape& shape, const Axes& axes = {},
             bool compress = false) {
    add({name, type_of<T>, shape, axes, compress}, data, sizeof(T));
  }
  // A dimension scale. Returns its name.
  template <class T>
  std::string write_axis(const std::string& name, const std::vector<T>& values) {
    write(name, values.data(), {values.size()});
    datasets_.back().is_axis = true;
    return name;
  }
  [[nodiscard]] bool has(const std::string& dataset) const;

  // About what it takes, here and on a disk.
  [[nodiscard]] double bytes() const;
  void write_to(const Node& group) const;

 private:
  struct Chunk {
    Shape corner;
    std::vector<unsigned char> bytes;  // as HDF5's filters would have left them
  };
  struct Dataset {
    std::string name;
    hid_t (*type)();
    Shape shape;
    Axes axes;
    bool is_compressed;
    bool is_axis = false;
    Shape chunk_shape = {};
    std::vector<Chunk> chunks = {};
  };
  void add(Dataset dataset, const void* data, std::size_t value_bytes);
  static Node create(const Dataset& dataset, const Node& group);

  std::string name_;
  std::vector<std::pair<std::string, Value>> attributes_;
  std::vector<Dataset> datasets_;
  std::list<Draft> groups_;
};

}  // namespace chainswarm::h5
