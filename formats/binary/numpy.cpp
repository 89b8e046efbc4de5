// NumPy's .npy with an integer array of shape (m, 2) or, as PyTorch Geometric's edge_index, (2, m).
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"
#include "formats/binary/npy_header.hpp"

namespace slim::formats {
namespace {

constexpr std::string_view kWeightsSuffix = ".weights.npy";

Match recognise_numpy(const Sample& sample) {
  return sample.head.starts_with(kNumpyMagic) ? Match::certain : Match::no;
}

struct ArrayHeader {
  size_t width = 0;
  bool is_signed = false;
  bool big_endian = false;
  u64 edges = 0;
  bool interleaved = false;  ///< Else all the sources come first.
};

ArrayHeader read_array_header(Input& input) {
  const auto [type, shape, fortran_order] = read_npy_header(input);
  if (type.size() != 3 || (type[1] != 'i' && type[1] != 'u') || type.find_last_of("1248") != 2) {
    fail("{}: ids must be integers, but the array's type is {}; save array.astype('int64')",
         input.name(), quote(type));
  }
  if (shape.size() != 2 || (shape[0] != 2 && shape[1] != 2)) {
    fail(
        "{}: edges have the shape (2, m) or (m, 2), and this array has another; for an adjacency "
        "matrix, save numpy.array(matrix.nonzero())",
        input.name());
  }
  const bool by_rows = shape[0] == 2;
  return {static_cast<size_t>(type[2] - '0'), type[1] == 'i', type[0] == '>',
          shape[by_rows ? 1 : 0], by_rows == fortran_order};
}

/// The weights that go with an edge_index are an array in a file of their own.
class WeightFile {
 public:
  WeightFile(Input input, u64 edges) : input_(std::move(input)) {
    const NpyArray array = read_npy_header(input_);
    single_ = array.type == "<f4";
    if ((!single_ && array.type != "<f8") || array.shape != std::vector<u64>{edges}) {
      fail(
          "{} should have a float32 or float64 weight for each of the {} edges; move it away, or "
          "use "
          "--ignore-weights",
          input_.name(), format_count(edges));
    }
  }

  double next() {
    const double weight =
        single_ ? input_.take<float>("the array") : input_.take<double>("the array");
    if (!std::isfinite(weight))
      fail_offset(input_, input_.offset() - (single_ ? 4 : 8), "the weight is not a finite number");
    return weight;
  }

 private:
  Input input_;
  bool single_ = false;
};

u64 take_element(Input& input, const ArrayHeader& header) {
  std::array<u8, 8> bytes{};
  if (header.width == 8) {
    store_at(bytes.data(), input.take<u64>("the array"));
  } else {
    input.read_exactly(bytes.data(), header.width, "the array");
  }
  const size_t spare_bits = 64 - 8 * header.width;
  auto id = load<u64>(bytes.data());
  if (header.big_endian) id = __builtin_bswap64(id) >> spare_bits;
  if (header.is_signed && id >> (63 - spare_bits) != 0)
    fail_offset(input, input.offset() - header.width, "the id is out of range: it is negative");
  return id;
}

void read_numpy(Reading& reading, Input& input) {
  const ArrayHeader header = read_array_header(input);
  check_plausible(input, header.edges, "edges");
  std::optional<WeightFile> weights;
  if (auto file = reading.open_beside(input, kWeightsSuffix);
      file && !reading.options.ignore_weights) {
    reading.notice(input, "took the weights from " + file->name());
    weights.emplace(std::move(*file), header.edges);
  }
  EdgeBuffer edges(
      reading,
      reading.begin({input.name(), {}, weights ? WeightKind::strengths : WeightKind::none}));
  Spool sources = reading.make_spool();
  for (u64 i = 0; i < header.edges && !header.interleaved; ++i)
    sources.put(take_element(input, header));
  sources.rewind();
  for (u64 i = 0; i < header.edges; ++i) {
    const u64 source = header.interleaved ? take_element(input, header) : sources.get<u64>();
    edges.add(source, take_element(input, header), weights ? weights->next() : 1);
  }
  edges.flush();
  if (!input.peek(1).empty())
    fail_offset(input, input.offset(), "more follows the array; save one array to a file");
}

void write_numpy(Writing& writing) {
  writing.prepare({.first_number = 0,
                   .direction = false,
                   .isolated_vertices = false,
                   .weights = writing.has_place()});
  if (!writing.info().directed && !writing.twice())
    writing.notice("each edge is written once; for PyTorch Geometric use --both-directions");
  OutputStream* weights = nullptr;
  const fs::path path = Origin{writing.path()}.beside(kWeightsSuffix).path;
  if (writing.weighted()) {
    weights = &writing.open_beside(path);
    weights->write(npy_header("<f8", {writing.entries()}));
    writing.notice("an edge_index cannot hold weights, so they are in " + path.string());
  } else if (std::error_code error; writing.has_place() && fs::exists(path, error)) {
    writing.notice(path.string() + " is from an earlier export, and does not go with it");
  }
  OutputStream& out = writing.out();
  out.write(npy_header("<i8", {2, writing.entries()}));
  DeferredBytes targets(writing.context);
  const auto render = [](ExportBatch& batch) {
    for (const u64 key : batch.keys) append_bytes(batch.bytes, u64{source_of(key)});
    for (const u64 key : batch.keys) append_bytes(batch.bytes, u64{target_of(key)});
  };
  writing.stream(render, [&](ExportBatch& batch) {
    const std::string_view both = batch.bytes;
    out.write(both.substr(0, both.size() / 2));
    targets.write(both.substr(both.size() / 2));
    for (const double weight : batch.weights) weights->put(weight);
  });
  targets.copy_to(out);
}

}  // namespace

std::vector<Format> numpy_formats() {
  return {{"npy", {".npy"}, true, recognise_numpy, read_numpy, write_numpy, Records::pairs, true}};
}

}  // namespace slim::formats
