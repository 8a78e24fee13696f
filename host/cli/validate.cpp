#include "host/cli/commands.hpp"
namespace chainswarm {
int validate_command(const Arguments&) { return 1; }
}  // namespace chainswarm
