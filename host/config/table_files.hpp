// The files of a user's own potential and field.
#pragma once

#include <map>

#include "host/model/spec.hpp"

namespace chainswarm {

// Two columns of numbers, as programs and spreadsheets write them. The names are for messages.
Knots parse_knots(std::string_view text, const std::string& name, const char* x_name);

// Reads each file once, however many cases use it.
class TableFiles {
 public:
  // `names` stand for some paths in messages and results.
  explicit TableFiles(std::map<std::string, std::string> names) : names_(std::move(names)) {}

  // Gives the case the contents of the tables that it names.
  void apply(Spec& spec);

  // A table that is in no file. Returns the name.
  std::string add(const std::string& name, const Knots& knots) {
    files_[name] = knots;
    return name;
  }

 private:
  void apply_potential(Spec& spec);
  const Knots& knots(const std::string& path, const char* x_name);
  [[nodiscard]] std::string name_of(const std::string& path) const;

  std::map<std::string, std::string> names_;
  std::map<std::string, Knots> files_;
  std::map<std::tuple<std::string, double, bool>, std::shared_ptr<const TabulatedPotential>>
      potentials_;
  std::map<std::string, std::shared_ptr<const TabulatedField>> fields_;
};

}  // namespace chainswarm
