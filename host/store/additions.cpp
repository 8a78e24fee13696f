#include "host/store/additions.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <ranges>

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

using h5::checked;
using h5::Node;
using Names = std::vector<std::string>;

template <class Info>
herr_t add_name(hid_t /*owner*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<Names*>(names)->emplace_back(name);
  return 0;
}

std::string path_of(hid_t id) {
  std::string path(checked(H5Iget_name(id, nullptr, 0)), '\0');
  H5Iget_name(id, path.data(), path.size() + 1);
  return path;
}

// A reference is an address in one file, and would be void in the next.
void refuse_references(const Node& type, const Node& owner) {
  if (H5Tdetect_class(type.id(), H5T_REFERENCE) > 0) {
    throw InputError(
        "{} in the result file holds an HDF5 reference, which a checkpoint would break. Replace it "
        "with a link or a path.",
        path_of(owner.id()));
  }
}

constexpr std::array kViewsOfSamples{"posterior", "autocorrelation", "pair_correlation", "profile",
                                     "trajectory"};
constexpr const char* kOwnItems = "items_in_views";

// The members and attributes of a case's views of its samples.
std::int64_t items_in_views(const Node& group) {
  std::int64_t items = 0;
  for (const char* name : kViewsOfSamples) {
    if (!group.has(name)) continue;
    const Node view = group.open(name);
    H5G_info_t members;
    checked(H5Gget_info(view.id(), &members));
    items += static_cast<std::int64_t>(members.nlinks) + checked(H5Aget_num_attrs(view.id()));
  }
  return items;
}

// The new file lacks one only if its samples were discarded.
bool is_view_of_samples(const Node& owner, const std::string& name) {
  const std::string path = path_of(owner.id());
  return path.starts_with("/cases/") && std::ranges::count(path, '/') == 2 &&
         std::ranges::count(kViewsOfSamples, name) > 0;
}

// The new file lacks it only if a failed self-check has withdrawn it.
bool is_plan(const Node& owner, const std::string& name) {
  return (name == "plan" || name == "plan" + std::string(h5::kChecksumSuffix)) &&
         path_of(owner.id()).ends_with("/resume");
}

bool is_case(const Node& owner, const std::string& name) {
  return name.find_first_not_of("0123456789") == std::string::npos &&
         path_of(owner.id()) == "/cases";
}

constexpr std::array kListsOfScales{"DIMENSION_LIST", "REFERENCE_LIST"};

Names attributes_of(const Node& node) {
  Names names;
  checked(
      H5Aiterate2(node.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5A_info_t>, &names));
  std::erase_if(
      names, [](const std::string& name) { return std::ranges::count(kListsOfScales, name) > 0; });
  return names;
}

Names members_of(const Node& group) {
  Names names;
  checked(
      H5Literate(group.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5L_info_t>, &names));
  return names;
}

H5L_info_t link_of(const Node& group, const std::string& name) {
  H5L_info_t link;
  checked(H5Lget_info(group.id(), name.c_str(), &link, H5P_DEFAULT));
  return link;
}

void copy_link(const Node& from, const Node& to, const std::string& name) {
  const H5L_info_t link = link_of(from, name);
  std::vector<char> target(link.u.val_size);
  checked(H5Lget_val(from.id(), name.c_str(), target.data(), target.size(), H5P_DEFAULT));
  checked(link.type == H5L_TYPE_SOFT
              ? H5Lcreate_soft(target.data(), to.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT)
              : H5Lcreate_ud(to.id(), name.c_str(), link.type, target.data(), target.size(),
                             H5P_DEFAULT, H5P_DEFAULT));
}

bool has_fixed_size(const Node& object) {
  if (H5Iget_type(object.id()) != H5I_DATASET) return false;
  h5::Shape now(H5S_MAX_RANK);
  h5::Shape most(H5S_MAX_RANK);
  checked(H5Sget_simple_extent_dims(Node(H5Dget_space(object.id())).id(), now.data(), most.data()));
  return now == most;
}

// H5Ocopy crashes if the disk fills up, so the bulk of a file goes this way. Returns nothing for an
// object that is not like ours: a fixed array of numbers, in chunks.
std::optional<Node> copy_of_chunks(const Node& object, const Node& to, const std::string& name) {
  if (!has_fixed_size(object)) return std::nullopt;
  const Node layout(H5Dget_create_plist(object.id()));
  const Node type(H5Tcopy(Node(H5Dget_type(object.id())).id()));
  const H5T_class_t kind = H5Tget_class(type.id());
  if (H5Pget_layout(layout.id()) != H5D_CHUNKED || (kind != H5T_INTEGER && kind != H5T_FLOAT) ||
      H5Pall_filters_avail(layout.id()) <= 0)
    return std::nullopt;
  const Node space(H5Dget_space(object.id()));
  Node copy(H5Dcreate2(to.id(), name.c_str(), type.id(), space.id(), H5P_DEFAULT, layout.id(),
                       H5P_DEFAULT));
  hsize_t chunks = 0;
  checked(H5Dget_num_chunks(object.id(), space.id(), &chunks));
  h5::Shape corner(H5S_MAX_RANK);
  std::vector<char> bytes;
  for (hsize_t chunk = 0; chunk < chunks; ++chunk) {
    hsize_t size = 0;
    std::uint32_t skipped_filters = 0;
    checked(
        H5Dget_chunk_info(object.id(), space.id(), chunk, corner.data(), nullptr, nullptr, &size));
    bytes.resize(size);
    checked(H5Dread_chunk(object.id(), H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data()));
    checked(
        H5Dwrite_chunk(copy.id(), H5P_DEFAULT, skipped_filters, corner.data(), size, bytes.data()));
  }
  return copy;
}

}  // namespace

void Copier::add_to_root(const Node& from, const Node& to) {
  is_copying_all_ = false;
  moved_ = {};
  merge(from.open("/"), to.open("/"));
}

void Copier::add_to_case(const Node& from, const Node& to) {
  is_copying_all_ = false;
  moved_ = {path_of(from.id()) + '/', path_of(to.id()) + '/'};
  merge(from, to);
}

// H5Ocopy would not keep the order of a group's attributes, which netCDF needs.
void Copier::copy_case(const Node& from, const Node& to) {
  is_copying_all_ = true;
  moved_ = {path_of(from.id()) + '/', path_of(to.id()) + '/'};
  for (const std::string& name : members_of(from)) {
    if (link_of(from, name).type == H5L_TYPE_HARD && H5Iget_type(from.open(name).id()) == H5I_GROUP)
      to.create_group(name).close();
  }
  merge(from, to);
}

void Copier::merge(const Node& from, const Node& to) {
  copy_attributes(from, to);
  if (H5Iget_type(from.id()) != H5I_GROUP || H5Iget_type(to.id()) != H5I_GROUP) return;
  for (const std::string& name : members_of(from)) {
    try {
      if (!is_case(from, name)) merge_member(from, to, name);
    } catch (const h5::Error& error) {
      if (error.is_about_room()) throw;
      throw InputError(
          "{} in the result file cannot be carried into a checkpoint ({}). It may be from a "
          "newer HDF5 than this program's, which is {}.{}. Move it to a file of its own.",
          (std::filesystem::path(path_of(from.id())) / name).string(), error.what(), H5_VERS_MAJOR,
          H5_VERS_MINOR);
    }
  }
}

void Copier::merge_member(const Node& from, const Node& to, const std::string& name) {
  const bool is_object = link_of(from, name).type == H5L_TYPE_HARD;
  if (to.has(name)) {
    if (is_object) merge(from.open(name), to.open(name));
  } else if (!is_object) {
    copy_link(from, to, name);
  } else if (!is_view_of_samples(from, name)) {
    copy_object(from, to, name);
  }
}

void Copier::copy_attributes(const Node& from, const Node& to) const {
  for (const std::string& name : attributes_of(from)) {
    if (to.has_attribute(name.c_str()) || (!is_copying_all_ && is_plan(from, name))) continue;
    const Node attribute(H5Aopen(from.id(), name.c_str(), H5P_DEFAULT));
    const Node type(H5Tcopy(Node(H5Aget_type(attribute.id())).id()));
    const Node space(H5Aget_space(attribute.id()));
    refuse_references(type, from);
    std::vector<char> values(1 + H5Tget_size(type.id()) *
                                     checked(H5Sget_simple_extent_npoints(space.id())));
    checked(H5Aread(attribute.id(), type.id(), values.data()));
    const Node copy(
        H5Acreate2(to.id(), name.c_str(), type.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(copy.id(), type.id(), values.data()));
    H5Dvlen_reclaim(type.id(), space.id(), H5P_DEFAULT, values.data());
  }
}

void Copier::copy_object(const Node& from, const Node& to, const std::string& name) {
  const Node object = from.open(name);
  if (std::optional<Node> copy =
          is_copying_all_ ? copy_of_chunks(object, to, name) : std::nullopt) {
    copy_attributes(object, *copy);
    note_scales(object, *copy);
    copy->close();
    return;
  }
  Names inside{name};
  if (H5Iget_type(object.id()) == H5I_GROUP) {
    checked(H5Lvisit(
        object.id(), H5_INDEX_NAME, H5_ITER_INC,
        [](hid_t owner, const char* path, const H5L_info_t* info, void* names) {
          return info->type == H5L_TYPE_HARD ? add_name(owner, path, info, names) : 0;
        },
        &inside));
    for (std::string& path : inside | std::views::drop(1)) path.insert(0, name + '/');
  }
  checked(H5Ocopy(from.id(), name.c_str(), to.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  for (const std::string& path : inside) {
    const Node item = from.open(path);
    for (const std::string& attribute : attributes_of(item)) {
      refuse_references(
          Node(H5Aget_type(Node(H5Aopen(item.id(), attribute.c_str(), H5P_DEFAULT)).id())), item);
    }
    if (H5Iget_type(item.id()) != H5I_DATASET) continue;
    refuse_references(Node(H5Dget_type(item.id())), item);
    note_scales(item, to.open(path));
  }
}

void Copier::note_scales(const Node& dataset, const Node& copy) {
  for (const char* list : kListsOfScales) {
    if (copy.has_attribute(list)) checked(H5Adelete(copy.id(), list));
  }
  if (!dataset.has_attribute("DIMENSION_LIST")) return;
  const int rank = H5Sget_simple_extent_ndims(Node(H5Dget_space(dataset.id())).id());
  for (int axis = 0; axis < rank; ++axis) {
    Names scales;
    H5DSiterate_scales(
        dataset.id(), axis, nullptr,
        [](hid_t /*dataset*/, unsigned /*axis*/, hid_t scale, void* names) -> herr_t {
          static_cast<Names*>(names)->push_back(path_of(scale));
          return 0;
        },
        &scales);
    for (std::string& scale : scales) {
      if (scale.starts_with(moved_.first)) scale.replace(0, moved_.first.size(), moved_.second);
      attachments_.push_back({path_of(copy.id()), static_cast<unsigned>(axis), scale});
    }
  }
}

void Copier::attach_scales(const Node& file) {
  for (const auto& [dataset, axis, scale] : std::exchange(attachments_, {})) {
    try {
      checked(H5DSattach_scale(file.open(dataset).id(), file.open(scale).id(), axis));
    } catch (const h5::Error& error) {
      if (error.is_about_room()) throw;
      throw InputError(
          "{} in the result file has the axis {}, and a checkpoint would part the two. Give it an "
          "axis in its own group.",
          dataset, scale);
    }
  }
}

void count_own_views(const Node& group) {
  group.open("resume").set(kOwnItems, items_in_views(group));
}

bool may_have_additions_to_views(const Node& group) {
  const Node resume = group.open("resume");
  return items_in_views(group) > (resume.has_attribute(kOwnItems) ? resume.integer(kOwnItems) : 0);
}

}  // namespace chainswarm
