// The files of a user's own potential and field.
#pragma once

#include <map>
#include <set>

#include "host/formats/table_text.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {

// Reads each file once, however many cases use it.
class TableFiles {
 public:
  // `names` stand for some paths in messages and results.
  explicit TableFiles(std::map<std::string, std::string> names) : names_(std::move(names)) {}

  // Gives the case the contents of the tables that it names.
  void apply(Spec& spec);

  // A table that is in no file, and whose meaning is beyond doubt. Returns the name.
  std::string add(const std::string& name, const Knots& knots) {
    files_[name] = {knots};
    our_own_.insert(name);
    return name;
  }

 private:
  void apply_potential(Spec& spec);
  const TableText& text_of(const std::string& path, const char* x_name);
  [[nodiscard]] std::string name_of(const std::string& path) const;

  std::map<std::string, std::string> names_;
  std::map<std::string, TableText> files_;
  std::set<std::string> our_own_;
  std::map<std::tuple<std::string, double, double, bool, bool>,
           std::shared_ptr<const TabulatedPotential>>
      potentials_;
  std::map<std::string, std::shared_ptr<const TabulatedField>> fields_;
};

}  // namespace chainswarm
