// NVIDIA cards as Linux sees them, with or without a driver or CUDA.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>

namespace chainswarm {

// Such as "the NVIDIA card at 0000:3b:00.0", or nothing.
inline std::string cards_present(const std::filesystem::path& devices = "/sys/bus/pci/devices") {
  std::string places;
  int count = 0;
  std::error_code missing;
  for (const auto& device : std::filesystem::directory_iterator(devices, missing)) {
    std::string vendor;
    std::string kind;
    std::ifstream(device.path() / "vendor") >> vendor;
    std::ifstream(device.path() / "class") >> kind;
    // Class 3 is a display controller. A card's sound and its bridges have other classes.
    if (vendor == "0x10de" && kind.starts_with("0x03"))
      places += (count++ > 0 ? ", " : "") + device.path().filename().string();
  }
  if (count == 0) return "";
  return (count == 1 ? "the NVIDIA card at " : "the NVIDIA cards at ") + places;
}

}  // namespace chainswarm
