#include "host/store/hdf5.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <tuple>

namespace chainswarm::h5 {
namespace {

Node file_access() {
  // The library's exit handler crashes on a file whose close has failed, as on a full disk.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Node access(H5Pcreate(H5P_FILE_ACCESS));
  // From the 1.8 format on, metadata have checksums.
  checked(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V18, H5F_LIBVER_LATEST));
  // A file is never changed once it has its name, so locks would only get in a reader's way.
  checked(H5Pset_file_locking(access.id(), false, true));
  return access;
}

Node text_type() {
  Node type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type.id(), H5T_VARIABLE));
  checked(H5Tset_cset(type.id(), H5T_CSET_UTF8));
  return type;
}

// netCDF adds to a file only if all its groups know in which order their members were made.
Node ordered(hid_t kind) {
  Node creation(H5Pcreate(kind));
  constexpr unsigned kOrder = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  checked(H5Pset_link_creation_order(creation.id(), kOrder));
  checked(H5Pset_attr_creation_order(creation.id(), kOrder));
  return creation;
}

// HDF5 keeps the text of an attribute in a heap with no checksum. A number beside it has one.
std::string checksum_name(const char* name) { return name + std::string(kChecksumSuffix); }
std::int64_t checksum_of(std::string_view text) {
  return static_cast<std::int64_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

}  // namespace

bool Error::is_about_room() const {
  return std::ranges::any_of(std::array{ENOSPC, EDQUOT, EFBIG}, [&](int code) {
    return std::string_view(what()) == std::strerror(code);
  });
}

// The innermost entry on the library's error stack is the most specific. If it comes from a
// system call, that call's own words are all that a user needs.
std::string last_error() {
  std::string text;
  H5Ewalk2(
      H5E_DEFAULT, H5E_WALK_UPWARD,
      [](unsigned depth, const H5E_error2_t* entry, void* out) -> herr_t {
        if (depth == 0 && entry->desc != nullptr) *static_cast<std::string*>(out) = entry->desc;
        return 0;
      },
      &text);
  const std::string marker = "error message = '";
  if (const std::size_t start = text.find(marker); start != std::string::npos) {
    text.erase(0, start + marker.size());
    return text.substr(0, text.find('\''));
  }
  return text.empty() ? "HDF5 error" : text.substr(0, text.find(':'));
}

Node::Node(hid_t id) : id_(checked(id)) {}

Node::~Node() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Node::close() { checked(H5Idec_ref(std::exchange(id_, -1))); }

Node Node::create_file(const std::filesystem::path& path) {
  const Node access = file_access();
  Node file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, ordered(H5P_FILE_CREATE).id(), access.id()));
  // In the 1.10 format, the index of a dataset's chunks has checksums too. The file's first block
  // stays in the older one, which a program that died while adding to the file cannot leave locked.
  checked(H5Fset_libver_bounds(file.id(), H5F_LIBVER_V110, H5F_LIBVER_LATEST));
  return file;
}

Node Node::open_file(const std::filesystem::path& path) {
  const Node access = file_access();
  return Node(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()));
}

bool Node::has(const std::string& name) const {
  return checked(H5Lexists(id_, name.c_str(), H5P_DEFAULT)) > 0;
}

Node Node::open(const std::string& name) const {
  return Node(H5Oopen(id_, name.c_str(), H5P_DEFAULT));
}

Node Node::create_group(const std::string& name) const {
  return Node(
      H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, ordered(H5P_GROUP_CREATE).id(), H5P_DEFAULT));
}

bool Node::has_attribute(const char* name) const { return checked(H5Aexists(id_, name)) > 0; }

void Node::set_raw(const char* name, hid_t type, const void* value) const {
  const Node space(H5Screate(H5S_SCALAR));
  const Node attribute(H5Acreate2(id_, name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute.id(), type, value));
}

void Node::get_raw(const char* name, hid_t type, void* value) const {
  const Node attribute(H5Aopen(id_, name, H5P_DEFAULT));
  const Node space(H5Aget_space(attribute.id()));
  if (H5Sget_simple_extent_npoints(space.id()) != 1)
    throw Error(std::string(name) + " is not one value");
  checked(H5Aread(attribute.id(), type, value));
}

void Node::set(const char* name, const std::string& value) const {
  const char* const letters = value.c_str();
  set_raw(name, text_type().id(), static_cast<const void*>(&letters));
  set(checksum_name(name).c_str(), checksum_of(letters));
}
void Node::set(const char* name, double value) const { set_raw(name, H5T_NATIVE_DOUBLE, &value); }
void Node::set(const char* name, std::int64_t value) const {
  set_raw(name, H5T_NATIVE_INT64, &value);
}

std::string Node::text(const char* name) const {
  char* letters = nullptr;
  get_raw(name, text_type().id(), static_cast<void*>(&letters));
  std::string value = letters != nullptr ? letters : "";
  H5free_memory(letters);
  const std::string checksum = checksum_name(name);
  if (has_attribute(checksum.c_str()) && integer(checksum.c_str()) != checksum_of(value))
    throw Error(std::string("the attribute ") + name + " fails its checksum");
  return value;
}

std::int64_t Node::integer(const char* name) const {
  std::int64_t value = 0;
  get_raw(name, H5T_NATIVE_INT64, &value);
  return value;
}

void Node::link(const std::string& name, const std::filesystem::path& file,
                const std::string& object) const {
  checked(H5Lcreate_external(file.c_str(), object.c_str(), id_, name.c_str(), H5P_DEFAULT,
                             H5P_DEFAULT));
}

std::filesystem::path Node::linked_file(const std::string& name) const {
  H5L_info_t info;
  checked(H5Lget_info(id_, name.c_str(), &info, H5P_DEFAULT));
  if (info.type != H5L_TYPE_EXTERNAL) return {};
  std::vector<char> value(info.u.val_size);
  checked(H5Lget_val(id_, name.c_str(), value.data(), value.size(), H5P_DEFAULT));
  const char* file = nullptr;
  checked(H5Lunpack_elink_val(value.data(), value.size(), nullptr, &file, nullptr));
  return file;
}

std::size_t Node::size_of(const std::string& name) const {
  const Node space(H5Dget_space(open(name).id()));
  return static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(space.id())));
}

void Node::read_raw(const std::string& name, hid_t type, void* data, std::size_t count,
                    std::optional<std::pair<hsize_t, hsize_t>> rows) const {
  const Node dataset = open(name);
  const Node stored(H5Dget_space(dataset.id()));
  Shape shape(checked(H5Sget_simple_extent_ndims(stored.id())));
  checked(H5Sget_simple_extent_dims(stored.id(), shape.data(), nullptr));
  if (rows && !shape.empty()) {
    Shape corner(shape.size());
    std::tie(corner[0], shape[0]) = *rows;
    checked(H5Sselect_hyperslab(stored.id(), H5S_SELECT_SET, corner.data(), nullptr, shape.data(),
                                nullptr));
  }
  if (std::cmp_not_equal(H5Sget_select_npoints(stored.id()), count))
    throw Error(name + " has the wrong size");
  const Node held(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  if (count > 0) checked(H5Dread(dataset.id(), type, held.id(), stored.id(), H5P_DEFAULT, data));
}

}  // namespace chainswarm::h5
