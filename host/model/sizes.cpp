#include "host/model/sizes.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

std::vector<double> parse_numbers(std::string_view text, double least, double most,
                                  const std::string& where) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, ',')) {
    const auto number = parse_real(part);
    if (!number || !(*number >= least && *number <= most)) {
      throw InputError("{} has '{}'. Give numbers from {:g} to {:g}, with commas between them.",
                       where, excerpt(trimmed(part)), least, most);
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<Site> parse_sites(std::string_view text, const std::string& where) {
  std::vector<Site> sites;
  for (const std::string_view site : split(text, ';')) {
    if (trimmed(site).empty()) continue;
    const std::size_t count = split(site, ',').size();
    const bool is_sphere = sites.empty() ? count == 4 : sites.front().z.has_value();
    const std::string place =
        fmt::format("{}: {} {} of sites", where, is_sphere ? "sphere" : "disk", sites.size() + 1);
    if (count != 3 && count != 4) {
      throw InputError(
          R"({} is '{}'. Write each as x,y,r or in space x,y,z,r, with semicolons between, and quote it in a shell: "-1,0,1;1,0,1".)",
          place, excerpt(site));
    }
    if (is_sphere != (count == 4)) {
      throw InputError(
          "{} is '{}', with {} numbers, but the first has {}. Write all as x,y,r for a body in the "
          "plane, or all as x,y,z,r for one in space.",
          place, excerpt(site), count, 7 - count);
    }
    const std::vector<double> numbers = parse_numbers(site, -100, 100, place);
    if (numbers.back() < kLeastRadius || numbers.back() > kGreatestRadius) {
      throw InputError(
          "{} has the radius {:g}. It must be positive, from {:g} to {:g}: choose a unit in which "
          "radii are near 1.",
          place, numbers.back(), kLeastRadius, kGreatestRadius);
    }
    sites.push_back({numbers[0], numbers[1], numbers.back()});
    if (is_sphere) sites.back().z = numbers[2];
  }
  if (sites.empty() || sites.size() > kMostBodySites) {
    throw InputError("{}: sites has {} {}. Give 1 to {}.", where, sites.size(),
                     !sites.empty() && sites.front().z ? "spheres" : "disks", kMostBodySites);
  }
  return sites;
}

std::string text_of(const std::vector<double>& numbers) {
  return fmt::format("{}", fmt::join(numbers, ","));
}

std::string text_of(const std::vector<Site>& sites) {
  std::string text;
  for (const Site& site : sites)
    text += fmt::format("{}{},{},{}{}", text.empty() ? "" : ";", site.x, site.y,
                        site.z ? fmt::format("{},", *site.z) : "", site.radius);
  return text;
}

std::vector<Species> species_by_shares(const std::vector<double>& radii,
                                       const std::vector<double>& shares, std::uint32_t particles,
                                       bool keeps_apart) {
  std::map<std::pair<double, std::size_t>, double> by_radius;
  double total = 0;
  for (std::size_t i = 0; i < radii.size(); ++i) {
    const std::size_t first = std::ranges::find(radii, radii[i]) - radii.begin();
    by_radius[{radii[i], keeps_apart ? i : first}] += i < shares.size() ? shares[i] : 1;
    total += i < shares.size() ? shares[i] : 1;
  }
  std::vector<Species> all;
  double share_so_far = 0;
  std::uint32_t so_far = 0;
  for (const auto& [kind, share] : by_radius) {
    share_so_far += share;
    const auto end = static_cast<std::uint32_t>(std::llround(particles * share_so_far / total));
    all.push_back({kind.first, end - so_far, kind.second});
    so_far = end;
  }
  return all;
}

std::vector<Species> species_by_spread(double width, std::uint32_t particles) {
  const double count = particles;
  const double spacing = width * std::sqrt(12 / (count * count - 1));
  std::vector<Species> all;
  for (std::uint32_t i = 0; i < particles; ++i)
    all.push_back({1 + spacing * (i - (count - 1) / 2), 1});
  return all;
}

}  // namespace chainswarm
