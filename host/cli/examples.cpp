// The examples command. The files are inside the program, so that every way of installing has them.
#include "generated/examples.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/store/output_file.hpp"

namespace chainswarm {

int examples_command(const Arguments& arguments) {
  const std::filesystem::path folder = arguments.files.empty() ? "configs" : arguments.files[0];
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError(
        "cannot make the folder {}: {}. Name another, as in `chainswarm examples mine`.",
        folder.string(), error.message());
  }
  Json files = Json::array();
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, text] : kExamples) {
    const std::string path = (folder / name).string();
    const bool is_kept = std::filesystem::exists(std::filesystem::symlink_status(path));
    if (!is_kept) OutputFile(path, false).write_text(std::string(text));
    // Its first line is a comment.
    const std::string about(trimmed(text.substr(1, text.find('\n'))));
    files.push_back({{"path", path}, {"about", about}, {"written", !is_kept}});
    rows.push_back({path, is_kept ? "was there already, and is left as it is" : about});
  }
  print_result(arguments, {{"examples", files}}, aligned(rows, 2));
  return kDone;
}

}  // namespace chainswarm
