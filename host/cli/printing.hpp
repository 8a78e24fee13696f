// What the commands about results print.
#pragma once

#include "host/cli/arguments.hpp"
#include "host/run/forecast.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

// It rises only if a field changes its meaning, whatever happens to the files' version.
inline constexpr int kJsonFormat = 1;

void print_reports(const Arguments& arguments, std::vector<Report> reports,
                   const Json& timings = {});
void print_forecast(const Arguments& arguments, const std::map<std::size_t, Forecast>& forecasts);

// Those whose means are missing, and which their user has not given up.
CaseList withheld_among(const std::vector<Report>& reports);

// As a command takes it, and not for a flag.
std::string path_word(const std::string& path);

}  // namespace chainswarm
