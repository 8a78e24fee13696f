// The commands. Each returns the exit status.
#pragma once

#include <filesystem>

#include "host/cli/arguments.hpp"

namespace chainswarm {

int run_command(const Arguments& arguments);
int anneal_command(const Arguments& arguments);
int resume_command(const Arguments& arguments);
int stream_command(const Arguments& arguments);
int analyze_command(const Arguments& arguments);
int status_command(const Arguments& arguments);
int drop_command(const Arguments& arguments);
int merge_command(const Arguments& arguments);
int export_command(const Arguments& arguments);
int tau_command(const Arguments& arguments);
int devices_command(const Arguments& arguments);
int examples_command(const Arguments& arguments);
int keys_command(const Arguments& arguments);
int validate_command(const Arguments& arguments);
int check_gpu_command(const Arguments& arguments);
int bench_command(const Arguments& arguments);

// The value of -o, which must be none of the inputs.
std::string output_of(const Arguments& arguments, const char* example);
// Refuses a name that promises a format other than those `written`.
void check_suffix(const std::string& output, std::string_view written, const char* remedy);
// For a result.
void check_result_name(const std::string& output);

// Prints `document` under --json, and otherwise `text`. A document with no provenance of its own
// gets this process's.
void print_result(const Arguments& arguments, Json document, const std::string& text);

}  // namespace chainswarm
