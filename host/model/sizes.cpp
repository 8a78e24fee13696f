#include "host/model/sizes.hpp"

#include <algorithm>
#include <complex>
#include <map>
#include <numbers>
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
  for (const std::string_view disk : split(text, ';')) {
    if (trimmed(disk).empty()) continue;
    const std::string place = fmt::format("{}: disk {} of sites", where, sites.size() + 1);
    if (split(disk, ',').size() != 3) {
      throw InputError(
          R"({} is '{}'. Write each as x,y,r with semicolons between, and quote it in a shell: "-1,0,1;1,0,1".)",
          place, excerpt(disk));
    }
    const std::vector<double> numbers = parse_numbers(disk, -100, 100, place);
    if (numbers[2] < kLeastRadius || numbers[2] > kGreatestRadius) {
      throw InputError(
          "{} has the radius {:g}. It must be positive, from {:g} to {:g}: choose a unit in which "
          "radii are near 1.",
          place, numbers[2], kLeastRadius, kGreatestRadius);
    }
    sites.push_back({numbers[0], numbers[1], numbers[2]});
  }
  if (sites.empty() || sites.size() > kMostBodySites) {
    throw InputError("{}: sites has {} disks. Give 1 to {}.", where, sites.size(), kMostBodySites);
  }
  return sites;
}

std::string text_of(const std::vector<double>& numbers) {
  return fmt::format("{}", fmt::join(numbers, ","));
}

std::string text_of(const std::vector<Site>& sites) {
  std::string text;
  for (const Site& site : sites)
    text += fmt::format("{}{},{},{}", text.empty() ? "" : ";", site.x, site.y, site.radius);
  return text;
}

// By Green's theorem, along the arcs that no other disk covers.
double area_of_union(const std::vector<Site>& disks) {
  constexpr double kTurn = 2 * std::numbers::pi;
  double area = 0;
  for (const Site& own : disks) {
    std::vector<std::pair<double, double>> covered{{kTurn, kTurn}};
    for (const Site& other : disks) {
      const double apart = std::hypot(other.x - own.x, other.y - own.y);
      if (&other == &own || apart >= own.radius + other.radius) continue;
      const bool same = apart + std::abs(own.radius - other.radius) < 1e-12;
      if (same ? &other < &own : apart <= other.radius - own.radius) covered.emplace_back(0, kTurn);
      if (same || apart <= std::abs(other.radius - own.radius)) continue;
      const double cosine =
          (apart * apart + own.radius * own.radius - other.radius * other.radius) /
          (2 * apart * own.radius);
      const double half = std::acos(std::clamp(cosine, -1.0, 1.0));
      const double middle = std::atan2(other.y - own.y, other.x - own.x);
      for (const double lap : {0.0, kTurn})
        covered.emplace_back(std::min(kTurn, middle + lap - half), middle + lap + half);
    }
    std::ranges::sort(covered);
    double from = 0;
    for (const auto& [to, end] : covered) {
      if (to - from == kTurn) {
        area += std::numbers::pi * own.radius * own.radius;
      } else if (to > from) {
        area += own.radius / 2 *
                (own.radius * (to - from) + own.x * (std::sin(to) - std::sin(from)) -
                 own.y * (std::cos(to) - std::cos(from)));
      }
      from = std::max(from, end);
    }
  }
  return area;
}

std::uint32_t fold_of(const std::vector<Site>& sites) {
  std::complex<double> centre;
  for (const Site& site : sites)
    centre += std::complex(site.x, site.y) / static_cast<double>(sites.size());
  const auto arm = [&](const Site& site) { return std::complex(site.x, site.y) - centre; };
  for (std::uint32_t fold = sites.size(); fold > 1; --fold) {
    const auto has_image = [&](const Site& site) {
      return std::ranges::any_of(sites, [&](const Site& image) {
        return std::abs(arm(site) * std::polar(1.0, 2 * std::numbers::pi / fold) - arm(image)) +
                   std::abs(site.radius - image.radius) <
               0.01 * site.radius;
      });
    };
    if (std::ranges::all_of(sites, has_image)) return fold;
  }
  return 1;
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
