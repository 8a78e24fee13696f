#include "host/store/additions.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <set>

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

class Copier {
 public:
  void merge(const Node& from, const Node& to) {
    copy_attributes(from, to);
    if (H5Iget_type(from.id()) != H5I_GROUP || H5Iget_type(to.id()) != H5I_GROUP) return;
    Names names;
    checked(
        H5Literate(from.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5L_info_t>, &names));
    for (const std::string& name : names) {
      try {
        merge_member(from, to, name);
      } catch (const h5::Error& error) {
        if (error.is_about_room()) throw;
        throw InputError(
            "{} in the result file cannot be carried into a checkpoint ({}). It may be from a "
            "newer HDF5 than this program's, which is {}.{}. Move it to a file of its own.",
            (std::filesystem::path(path_of(from.id())) / name).string(), error.what(),
            H5_VERS_MAJOR, H5_VERS_MINOR);
      }
    }
  }

  // Dimension scales, which xarray writes, are references too, but these can be made anew.
  void reattach_scales(const Node& from, const Node& to) const {
    for (const std::string& path : datasets_) {
      for (const char* list : {"DIMENSION_LIST", "REFERENCE_LIST"}) {
        if (to.open(path).has_attribute(list)) checked(H5Adelete(to.open(path).id(), list));
      }
    }
    for (const std::string& path : datasets_) {
      const Node dataset = from.open(path);
      const int rank = H5Sget_simple_extent_ndims(Node(H5Dget_space(dataset.id())).id());
      for (int axis = 0; axis < rank && dataset.has_attribute("DIMENSION_LIST"); ++axis) {
        Names scales;
        H5DSiterate_scales(
            dataset.id(), axis, nullptr,
            [](hid_t /*dataset*/, unsigned /*axis*/, hid_t scale, void* names) -> herr_t {
              static_cast<Names*>(names)->push_back(path_of(scale));
              return 0;
            },
            &scales);
        for (const std::string& scale : scales)
          checked(H5DSattach_scale(to.open(path).id(), to.open(scale).id(), axis));
      }
    }
  }

 private:
  void merge_member(const Node& from, const Node& to, const std::string& name) {
    H5L_info_t link;
    checked(H5Lget_info(from.id(), name.c_str(), &link, H5P_DEFAULT));
    if (!to.has(name)) {
      if (!is_view_of_samples(from, name)) copy(from, to, name, link);
    } else if (link.type == H5L_TYPE_HARD) {
      merge(from.open(name), to.open(name));
    }
  }

  static Names attributes_of(const Node& node) {
    Names names;
    checked(
        H5Aiterate2(node.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5A_info_t>, &names));
    std::erase_if(names, [](const std::string& name) {
      return name == "DIMENSION_LIST" || name == "REFERENCE_LIST";
    });
    return names;
  }

  static void copy_attributes(const Node& from, const Node& to) {
    for (const std::string& name : attributes_of(from)) {
      if (to.has_attribute(name.c_str()) || is_plan(from, name)) continue;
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

  void copy(const Node& from, const Node& to, const std::string& name, const H5L_info_t& link) {
    if (link.type != H5L_TYPE_HARD) {
      std::vector<char> target(link.u.val_size);
      checked(H5Lget_val(from.id(), name.c_str(), target.data(), target.size(), H5P_DEFAULT));
      checked(link.type == H5L_TYPE_SOFT
                  ? H5Lcreate_soft(target.data(), to.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT)
                  : H5Lcreate_ud(to.id(), name.c_str(), link.type, target.data(), target.size(),
                                 H5P_DEFAULT, H5P_DEFAULT));
      return;
    }
    const Node object = from.open(name);
    Names inside{"."};
    if (H5Iget_type(object.id()) == H5I_GROUP) {
      checked(H5Lvisit(
          object.id(), H5_INDEX_NAME, H5_ITER_INC,
          [](hid_t owner, const char* path, const H5L_info_t* info, void* names) {
            return info->type == H5L_TYPE_HARD ? add_name(owner, path, info, names) : 0;
          },
          &inside));
    }
    for (const std::string& path : inside) {
      const Node item = path == "." ? from.open(name) : object.open(path);
      for (const std::string& attribute : attributes_of(item)) {
        refuse_references(
            Node(H5Aget_type(Node(H5Aopen(item.id(), attribute.c_str(), H5P_DEFAULT)).id())), item);
      }
      if (H5Iget_type(item.id()) != H5I_DATASET) continue;
      refuse_references(Node(H5Dget_type(item.id())), item);
      datasets_.insert(path_of(item.id()));
    }
    checked(H5Ocopy(from.id(), name.c_str(), to.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  }

  std::set<std::string> datasets_;  // that were copied
};

}  // namespace

void count_own_views(const Node& group) {
  group.open("resume").set(kOwnItems, items_in_views(group));
}

bool may_have_additions_to_views(const Node& group) {
  const Node resume = group.open("resume");
  return items_in_views(group) > (resume.has_attribute(kOwnItems) ? resume.integer(kOwnItems) : 0);
}

void keep_additions(const Node& from, const Node& to) {
  Copier copier;
  copier.merge(from.open("/"), to.open("/"));
  copier.reattach_scales(from, to);
}

}  // namespace chainswarm
