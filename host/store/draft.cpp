#include "host/store/draft.hpp"

#include <hdf5_hl.h>
#include <zlib.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace chainswarm::h5 {
namespace {

using Bytes = std::vector<unsigned char>;

// The last axes are whole, one is cut, and those before it have an extent of 1. So a chunk's values
// follow each other in memory.
Shape chunk_shape_for(Shape chunk) {
  hsize_t room = 1U << 16U;
  for (auto extent = chunk.rbegin(); extent != chunk.rend(); ++extent) {
    // Equal chunks, since a last one that is nearly empty would still take its full size.
    const hsize_t pieces = (*extent + room - 1) / room;
    *extent = (*extent + pieces - 1) / pieces;
    room = pieces > 1 ? 1 : room / *extent;
  }
  return chunk;
}

// The filters shuffle and deflate: the first bytes of all values, then the second ones, and so on.
Bytes compressed(const Bytes& plain, std::size_t value_bytes) {
  Bytes shuffled(plain.size());
  const std::size_t count = plain.size() / value_bytes;
  for (std::size_t byte = 0; byte < value_bytes; ++byte) {
    for (std::size_t i = 0; i < count; ++i)
      shuffled[byte * count + i] = plain[i * value_bytes + byte];
  }
  uLongf size = compressBound(plain.size());
  Bytes packed(size);
  if (compress2(packed.data(), &size, shuffled.data(), shuffled.size(), 1) != Z_OK)
    throw std::bad_alloc();
  return {packed.data(), packed.data() + size};
}

// The filter fletcher32 sums big-endian words in ones' complement. HDF5 checks it at every read.
void append_checksum(Bytes& bytes) {
  std::uint64_t sum = 0;
  std::uint64_t sum_of_sums = 0;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    sum += 256U * bytes[i] + (i + 1 < bytes.size() ? bytes[i + 1] : 0);
    sum_of_sums += sum;
  }
  for (const std::uint64_t whole : {sum, sum_of_sums}) {
    const std::uint64_t word = whole == 0 ? 0 : (whole - 1) % 65535 + 1;
    bytes.insert(bytes.end(),
                 {static_cast<unsigned char>(word), static_cast<unsigned char>(word >> 8U)});
  }
}

}  // namespace

Draft& Draft::create_group(const std::string& name) {
  groups_.emplace_back().name_ = name;
  return groups_.back();
}

const std::string& Draft::text(const char* name) const {
  return std::get<std::string>(
      std::ranges::find(attributes_, name, &std::pair<std::string, Value>::first)->second);
}

bool Draft::has(const std::string& dataset) const {
  return std::ranges::count(datasets_, dataset, &Dataset::name) > 0;
}

void Draft::add(Dataset dataset, const void* data, std::size_t value_bytes) {
  const Shape& shape = dataset.shape;
  const auto size_of = [&](const Shape& extents) {
    return std::accumulate(extents.begin(), extents.end(), value_bytes, std::multiplies{});
  };
  if (size_of(shape) > 0) dataset.chunk_shape = chunk_shape_for(shape);
  const Shape& chunk = dataset.chunk_shape;
  Shape corner(shape.size());
  for (std::size_t done = 0; done < size_of(shape);) {
    Shape filled = chunk;
    for (std::size_t k = 0; k < shape.size(); ++k)
      filled[k] = std::min(chunk[k], shape[k] - corner[k]);
    Bytes bytes;
    bytes.reserve(size_of(chunk) + sizeof(std::uint32_t));
    const auto* const first = static_cast<const unsigned char*>(data) + done;
    bytes.assign(first, first + size_of(filled));
    bytes.resize(size_of(chunk));
    if (dataset.is_compressed) bytes = compressed(bytes, value_bytes);
    append_checksum(bytes);
    dataset.chunks.push_back({corner, std::move(bytes)});
    done += size_of(filled);
    for (std::size_t k = shape.size(); k-- > 0;) {
      corner[k] += chunk[k];
      if (corner[k] < shape[k]) break;
      corner[k] = 0;
    }
  }
  datasets_.push_back(std::move(dataset));
}

double Draft::bytes() const {
  constexpr double kBytesOfAnItem = 700;
  double all = kBytesOfAnItem * static_cast<double>(1 + datasets_.size() + attributes_.size());
  for (const Dataset& dataset : datasets_) {
    for (const Chunk& chunk : dataset.chunks) all += static_cast<double>(chunk.bytes.size());
  }
  for (const Draft& group : groups_) all += group.bytes();
  return all;
}

Node Draft::create(const Dataset& dataset, const Node& group) {
  const int rank = static_cast<int>(dataset.shape.size());
  const Node space(H5Screate_simple(rank, dataset.shape.data(), nullptr));
  const Node layout(H5Pcreate(H5P_DATASET_CREATE));
  if (!dataset.chunks.empty()) {
    checked(H5Pset_chunk(layout.id(), rank, dataset.chunk_shape.data()));
    if (dataset.is_compressed) {
      checked(H5Pset_shuffle(layout.id()));
      checked(H5Pset_deflate(layout.id(), 1));
    }
    checked(H5Pset_fletcher32(layout.id()));
  }
  Node made(H5Dcreate2(group.id(), dataset.name.c_str(), dataset.type(), space.id(), H5P_DEFAULT,
                       layout.id(), H5P_DEFAULT));
  for (const Chunk& chunk : dataset.chunks) {
    checked(H5Dwrite_chunk(made.id(), H5P_DEFAULT, 0, chunk.corner.data(), chunk.bytes.size(),
                           chunk.bytes.data()));
  }
  if (dataset.is_axis) checked(H5DSset_scale(made.id(), dataset.name.c_str()));
  return made;
}

void Draft::write_to(const Node& group) const {
  for (const auto& [name, value] : attributes_)
    std::visit([&, &key = name](const auto& plain) { group.set(key.c_str(), plain); }, value);
  std::map<std::string, Node> made;
  for (const Dataset& dataset : datasets_) {
    const Node& node = made.emplace(dataset.name, create(dataset, group)).first->second;
    for (unsigned axis = 0; axis < dataset.axes.size(); ++axis)
      checked(H5DSattach_scale(node.id(), made.at(dataset.axes[axis]).id(), axis));
  }
  for (auto& [name, node] : made) node.close();
  for (const Draft& inner : groups_) inner.write_to(group.create_group(inner.name_));
}

}  // namespace chainswarm::h5
