// The commands. Each returns the exit status.
#pragma once

#include "host/cli/arguments.hpp"

namespace chainswarm {

int run_command(const Arguments& arguments);
int resume_command(const Arguments& arguments);
int analyze_command(const Arguments& arguments);
int merge_command(const Arguments& arguments);
int export_command(const Arguments& arguments);
int devices_command(const Arguments& arguments);
int keys_command(const Arguments& arguments);
int validate_command(const Arguments& arguments);
int bench_command(const Arguments& arguments);

// Prints `document` under --json, and otherwise `text`.
void print_result(const Arguments& arguments, const Json& document, const std::string& text);

}  // namespace chainswarm
