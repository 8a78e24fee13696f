// GSD with HOOMD-blue's schema. File versions 1 and 2 are read, and 2 is written.
#include <map>

#include "host/base/bytes.hpp"
#include "host/base/text.hpp"
#include "host/config/frames.hpp"

namespace chainswarm {
namespace {

constexpr std::size_t kHeaderBytes = 256;
constexpr std::size_t kEntryBytes = 32;
constexpr std::size_t kNameBytes = 64;
enum GsdType : std::uint8_t { kGsdByte = 1, kGsdWord = 3, kGsdLong = 4, kGsdFloat = 9 };

struct Chunk {
  std::uint64_t rows;
  std::uint64_t columns;
  std::uint64_t location;
  std::uint64_t type;  // 1 to 4 unsigned, 5 to 8 signed, 9 float, 10 double, 11 text
};

class GsdReader {
 public:
  GsdReader(std::string_view bytes, const std::string& name) : bytes_{bytes, name} {
    const std::uint64_t version = bytes_.whole(46, 2);
    if (version > 2 || !bytes_.text(112, kNameBytes).starts_with("hoomd")) {
      throw InputError(
          "{} is not GSD of version 1 or 2 with the schema hoomd. Write it with gsd.hoomd.", name);
    }
    std::vector<std::string_view> names;
    std::string_view list = bytes_.text(bytes_.whole(24, 8), bytes_.whole(32, 4) * kNameBytes);
    while (!list.empty() && list[0] != '\0' && names.size() < 1U << 16U) {
      names.push_back(list.substr(0, list.find('\0')));
      list.remove_prefix(std::min(list.size(), version < 2 ? kNameBytes : names.back().size() + 1));
    }
    const Bytes index{bytes_.text(bytes_.whole(8, 8), bytes_.whole(16, 4) * kEntryBytes), name};
    for (std::size_t at = 0; at < index.all.size() && index.whole(at + 16, 8) != 0;
         at += kEntryBytes) {
      const std::uint64_t id = index.whole(at + 28, 2);
      if (id >= names.size()) continue;
      chunks_[index.whole(at, 8)][names[id]] = {index.whole(at + 8, 8), index.whole(at + 24, 4),
                                                index.whole(at + 16, 8), index.whole(at + 30, 1)};
    }
    file_.name = name;
    file_.place_word = "particle";
  }

  Frames read() {
    for (const auto& [frame, chunks] : chunks_) {
      frame_ = frame;
      read_frame();
    }
    return std::move(file_);
  }

 private:
  // What a frame leaves out, it takes from the first.
  [[nodiscard]] const Chunk* find(std::string_view name) const {
    for (const auto* chunks : {&chunks_.at(frame_), &chunks_.begin()->second}) {
      if (const auto found = chunks->find(name); found != chunks->end()) return &found->second;
    }
    return nullptr;
  }

  [[nodiscard]] double value(std::string_view name, std::size_t index, double otherwise) const {
    const Chunk* chunk = find(name);
    if (chunk == nullptr) return otherwise;
    if (chunk->type < 1 || chunk->type > 10 || index >= chunk->rows * chunk->columns) {
      throw InputError("{}: {} has the wrong size or type. Write the file again.", file_.name,
                       name);
    }
    const std::size_t size =
        chunk->type > 8 ? 4 * (chunk->type - 8) : std::size_t{1} << ((chunk->type - 1) % 4);
    return bytes_.number(chunk->location + index * size, "uif"[(chunk->type - 1) / 4], size);
  }

  // The sites of a type, if the file describes its shape, as HOOMD-blue's hard particles do.
  [[nodiscard]] std::vector<Site> shape_of(double type) const {
    const Chunk* chunk = find("log/particles/type_shapes");
    if (chunk == nullptr) chunk = find("particles/type_shapes");
    if (chunk == nullptr || !(type >= 0 && type < 1e6 && type < static_cast<double>(chunk->rows)))
      return {};
    std::string_view text =
        bytes_.text(chunk->location + static_cast<std::uint64_t>(type) * chunk->columns,
                    std::min<std::uint64_t>(chunk->columns, 4096));
    text = text.substr(0, text.find('\0'));
    try {
      const Json shape = Json::parse(text);
      if (shape.empty()) return {};
      if (shape.at("type") == "Sphere") return {{0, 0, shape.at("diameter").get<double>() / 2}};
      std::vector<Site> sites;
      for (const Json& centre : shape.at("centers"))
        sites.push_back(
            {centre.at(0), centre.at(1), shape.at("diameters").at(sites.size()).get<double>() / 2});
      return sites;
    } catch (const Json::exception&) {
      throw InputError("{} has the shape {}, but only Sphere and SphereUnion can be sampled.",
                       file_.name, excerpt(text));
    }
  }

  void read_frame() {
    const double count = value("particles/N", 0, 0);
    file_.expect_sites(
        0, frame_ == chunks_.begin()->first ? count : std::max(count, 2.0) * per_particle_);
    const auto box = [&](std::size_t k) { return value("configuration/box", k, k < 3 ? 1 : 0); };
    file_.set_box(0, {box(0), box(1), box(2)},
                  box(0) * (std::abs(box(3)) + std::abs(box(4)) + std::abs(box(5))));
    std::map<double, std::vector<Site>> shapes;
    std::vector<FileSite> sites;
    for (std::size_t i = 0; static_cast<double>(i) < count && sites.size() <= kMostSites; ++i) {
      const double type = std::fmax(0, value("particles/typeid", i, 0));
      if (!shapes.contains(type)) shapes[type] = shape_of(type);
      file_.note_species(fmt::format("type {}", type));
      Vector centre;
      for (int k = 0; k < 3; ++k)
        centre[k] = value("particles/position", 3 * i + k, 0) + box(k) / 2;
      const double angle = 2 * std::atan2(value("particles/orientation", 4 * i + 3, 0),
                                          value("particles/orientation", 4 * i, 1));
      // The schema's default diameter is 1.
      const std::vector<Site> ball{{0, 0, value("particles/diameter", i, 1) / 2}};
      for (const Site& site : shapes[type].empty() ? ball : shapes[type]) {
        if (!(site.radius > 0)) throw file_.error(i, "the size must be positive.");
        sites.push_back({centre + rotated({site.x, site.y, 0}, angle), site.radius, 0,
                         static_cast<double>(sites.size()), i});
      }
    }
    per_particle_ = static_cast<double>(sites.size()) / count;
    file_.expect_sites(0, static_cast<double>(sites.size()));
    file_.add(std::move(sites));
  }

  Bytes bytes_;
  std::map<std::uint64_t, std::map<std::string_view, Chunk>> chunks_;  // by frame
  std::uint64_t frame_ = 0;
  double per_particle_ = 1;
  Frames file_;
};

class GsdWriter {
 public:
  template <class T>
  void add(std::uint64_t frame, const std::string& name, GsdType type, std::size_t columns,
           const T& values) {
    const auto id = ids_.try_emplace(name, ids_.size());
    if (id.second) names_ += name + '\0';
    std::string& entry = index_[{frame, id.first->second}];
    for (const auto& [value, size] : {std::pair{frame, 8},
                                      {values.size() / columns, 8},
                                      {kHeaderBytes + data_.size(), 8},
                                      {columns, 4},
                                      {id.first->second, 2},
                                      {type, 2}}) {
      append(entry, value, size);
    }
    data_.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
  }

  std::string finish() {
    names_.resize((names_.size() / kNameBytes + 1) * kNameBytes);
    std::string bytes(kGsdMagic);
    const std::size_t names_at = kHeaderBytes + data_.size();
    for (const std::uint64_t value :
         {names_at + names_.size(), index_.size(), names_at, names_.size() / kNameBytes})
      append(bytes, value, 8);
    append(bytes, 0x10004, 4);  // the schema's version, 1.4
    append(bytes, 0x20000, 4);
    bytes.append("chainswarm").resize(112);
    bytes.append("hoomd").resize(kHeaderBytes);
    bytes += data_ + names_;
    for (const auto& [key, entry] : index_) bytes += entry;
    return bytes;
  }

 private:
  static void append(std::string& bytes, std::uint64_t value, int size) {
    for (int i = 0; i < size; ++i, value >>= 8U) bytes += static_cast<char>(value);
  }

  std::map<std::string, std::size_t> ids_;
  std::map<std::pair<std::uint64_t, std::size_t>, std::string> index_;  // readers need this order
  std::string names_;
  std::string data_;
};

// A type for each size, so that viewers which draw type_shapes show them all.
void add_types(GsdWriter& writer, const Spec& spec) {
  std::vector<std::string> shapes;
  std::vector<std::string> names;
  std::vector<std::uint32_t> types;
  std::vector<float> diameters;
  const std::vector<double> radii = spec.site_radii();
  for (std::uint32_t i = 0; i < spec.particles; ++i) {
    const double diameter = 2 * radii[std::size_t{i} * spec.sites_per_particle()];
    Json shape{{"type", "Sphere"}, {"diameter", diameter}};
    if (spec.has_angle()) {
      shape = {{"type", "SphereUnion"}};
      for (const Site& site : spec.body()) {
        shape["centers"].push_back({site.x, site.y, 0});
        shape["diameters"].push_back(2 * site.radius);
      }
    }
    if (shapes.empty() || shapes.back() != to_text(shape)) {
      names.push_back(names.size() < 26 ? std::string(1, static_cast<char>('A' + names.size()))
                                        : std::to_string(names.size()));
      shapes.push_back(to_text(shape));
    }
    types.push_back(shapes.size() - 1);
    diameters.push_back(static_cast<float>(diameter));
  }
  for (const auto& [name, rows] :
       {std::pair{"particles/types", names}, {"particles/type_shapes", shapes}}) {
    const std::size_t width = std::ranges::max(rows, {}, &std::string::size).size() + 1;
    std::string table;
    for (const std::string& row : rows) table += row + std::string(width - row.size(), '\0');
    writer.add(0, name, kGsdByte, width, table);
  }
  writer.add(0, "particles/typeid", kGsdWord, 1, types);
  writer.add(0, "particles/diameter", kGsdFloat, 1, diameters);
}

}  // namespace

Frames parse_gsd(std::string_view bytes, const std::string& name) {
  return GsdReader(bytes, name).read();
}

std::string format_gsd(const Spec& spec, const std::vector<Configuration>& frames) {
  GsdWriter writer;
  std::array<float, 6> box{};
  const auto sides = spec.sides();
  std::ranges::copy(sides, box.begin());
  writer.add(0, "configuration/dimensions", kGsdByte, 1,
             std::array{static_cast<char>(spec.dimensions())});
  writer.add(0, "configuration/box", kGsdFloat, 1, box);
  writer.add(0, "particles/N", kGsdWord, 1, std::array{spec.particles});
  add_types(writer, spec);
  for (std::uint64_t frame = 0; frame < frames.size(); ++frame) {
    std::vector<float> positions;
    std::vector<float> orientations;
    for (const Particle& particle : frames[frame].particles) {
      for (int k = 0; k < 3; ++k) {
        // HOOMD's box is centred, and excludes its upper faces even after rounding.
        const auto centred = static_cast<float>(particle.centre[k] - sides[k] / 2);
        positions.push_back(centred >= box[k] / 2 ? -box[k] / 2 : std::max(centred, -box[k] / 2));
      }
      const Vector half_turn = at_angle(angle_of(particle.axis) / 2);
      orientations.insert(orientations.end(),
                          {static_cast<float>(half_turn.x), 0, 0, static_cast<float>(half_turn.y)});
    }
    writer.add(frame, "configuration/step", kGsdLong, 1, std::array{frame});
    writer.add(frame, "particles/position", kGsdFloat, 3, positions);
    writer.add(frame, "particles/orientation", kGsdFloat, 4, orientations);
  }
  return writer.finish();
}

}  // namespace chainswarm
