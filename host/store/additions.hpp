// Carries the contents of one result file into the next, with what users have added to it with
// their own tools.
#pragma once

#include "host/store/hdf5.hpp"

namespace chainswarm {

// It copies attributes, links and objects that the destination lacks. Chunks go as they are.
class Copier {
 public:
  // All but the cases.
  void add_to_root(const h5::Node& from, const h5::Node& to);
  // To a case that has been written anew.
  void add_to_case(const h5::Node& from, const h5::Node& to);
  // Into an empty group, perhaps under another number.
  void copy_case(const h5::Node& from, const h5::Node& to);

  // Dimension scales are references, which are void in another file. This makes them anew, once all
  // is copied.
  void attach_scales(const h5::Node& file);

 private:
  struct Attachment {
    std::string dataset;
    unsigned axis;
    std::string scale;
  };
  void merge(const h5::Node& from, const h5::Node& to);
  void merge_member(const h5::Node& from, const h5::Node& to, const std::string& name);
  void copy_attributes(const h5::Node& from, const h5::Node& to) const;
  void copy_object(const h5::Node& from, const h5::Node& to, const std::string& name);
  void note_scales(const h5::Node& dataset, const h5::Node& copy);

  bool is_copying_all_ = false;
  std::pair<std::string, std::string> moved_;  // the path of a case, and that of its copy
  std::vector<Attachment> attachments_;
};

// A case's views of its samples go when the samples do, with all that a user has put in them. So a
// case records how much of them is its own.
void count_own_views(const h5::Node& group);
bool may_have_additions_to_views(const h5::Node& group);

}  // namespace chainswarm
