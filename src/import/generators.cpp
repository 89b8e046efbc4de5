#include "import/generators.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "import/graph_sink.hpp"
#include "slim/random.hpp"
#include "store/tables/edge_writer.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Apart from the streams of stages, so that a graph and its sampling are independent.
constexpr u64 kStream = ~u64{0} - 1;

/// Draws five levels of R-MAT's recursion at once, by Walker's alias method.
class RmatLevels {
 public:
  static constexpr unsigned kLevels = 5;

  RmatLevels() {
    constexpr std::array kQuadrants{0.57, 0.19, 0.19, 0.05};  // Graph500's
    std::array<double, kCells> mass{};
    std::vector<u32> light;
    std::vector<u32> heavy;
    for (u32 cell = 0; cell < kCells; ++cell) {
      mass[cell] = kCells;
      for (unsigned level = 0; level < kLevels; ++level) {
        mass[cell] *= kQuadrants[(cell >> (kLevels + level) & 1) * 2 + (cell >> level & 1)];
      }
      if (mass[cell] < 1) {
        light.push_back(cell);
      } else {
        heavy.push_back(cell);
      }
      cells_[cell] = {0, cell};
    }
    while (!light.empty() && !heavy.empty()) {
      const u32 cell = light.back();
      const u32 donor = heavy.back();
      light.pop_back();
      cells_[cell] = {static_cast<u32>(mass[cell] * (1 << 22)), donor};
      if ((mass[donor] -= 1 - mass[cell]) < 1) {
        heavy.pop_back();
        light.push_back(donor);
      }
    }
  }

  /// Five bits of the source above five bits of the target.
  [[nodiscard]] u32 draw(u32 bits) const {
    const u32 cell = bits % kCells;
    const u32 own = 0U - static_cast<u32>(bits / kCells < cells_[cell].threshold);
    return (cell & own) | (cells_[cell].alias & ~own);
  }

 private:
  static constexpr u32 kCells = 1 << (2 * kLevels);
  struct Cell {
    u32 threshold;
    u32 alias;
  };
  std::array<Cell, kCells> cells_{};
};

Generator rmat(const Arguments& arguments, u64 seed) {
  const auto scale = static_cast<unsigned>(arguments.count("scale"));
  const Random random(seed, kStream);
  // A permutation of the ids, so that the hubs are not the low numbers.
  const auto scramble = [scale, mask = (u64{1} << scale) - 1,
                         salt = random.fork(0).bits(0)](u64 id) {
    id = ((id + salt) * 0x9e3779b97f4a7c15ULL) & mask;
    id = (((id ^ id >> (scale + 1) / 2) + (salt >> 32)) * 0xbf58476d1ce4e5b9ULL) & mask;
    return id ^ id >> (scale + 1) / 2;
  };
  const auto draw = [=, levels = RmatLevels()](u64 first, std::span<u64> ends) {
    for (size_t i = 0; i < ends.size() / 2; ++i) {
      u64 source = 0;
      u64 target = 0;
      for (unsigned round = 0; round * 2 * RmatLevels::kLevels < scale; ++round) {
        const u64 bits = random.bits((first + i) * 4 + round);
        for (const u32 cell : {levels.draw(source_of(bits)), levels.draw(target_of(bits))}) {
          source = source << RmatLevels::kLevels | cell >> RmatLevels::kLevels;
          target = target << RmatLevels::kLevels | cell % (1 << RmatLevels::kLevels);
        }
      }
      ends[2 * i] = scramble(source);
      ends[2 * i + 1] = scramble(target);
    }
  };
  return {arguments.count("edge-factor") << scale, 0, false, draw};
}

Generator uniform(const Arguments& arguments, u64 seed) {
  const u64 vertices = arguments.count("vertices");
  const auto draw = [vertices, random = Random(seed, kStream)](u64 first, std::span<u64> ends) {
    for (size_t i = 0; i < ends.size(); ++i) ends[i] = random.bits(2 * first + i) % vertices;
  };
  return {arguments.count("edges"), vertices, false, draw};
}

Generator grid(const Arguments& arguments, u64 /*seed*/) {
  const u64 rows = arguments.count("rows");
  const u64 columns = arguments.has("columns") ? arguments.count("columns") : rows;
  if (rows * columns > kMaxVertices) {
    fail_usage("grid: rows times columns is at most {}", format_count(kMaxVertices));
  }
  // Each row but the last has its edges in the order right, down, right, down, ..., down.
  const u64 per_row = 2 * columns - 1;
  const auto draw = [=](u64 first, std::span<u64> ends) {
    for (size_t i = 0; i < ends.size() / 2; ++i) {
      const u64 row = (first + i) / per_row;
      const u64 place = (first + i) % per_row;
      const bool last_row = row == rows - 1;
      const bool down = !last_row && (place % 2 == 1 || place == per_row - 1);
      ends[2 * i] = row * columns + (last_row ? place : place / 2);
      ends[2 * i + 1] = ends[2 * i] + (down ? columns : 1);
    }
  };
  return {(rows - 1) * per_row + columns - 1, rows * columns, true, draw};
}

Generator complete(const Arguments& arguments, u64 /*seed*/) {
  const u64 n = arguments.count("vertices");
  const auto edges_before = [n](u64 source) { return source * (2 * n - source - 1) / 2; };
  const auto draw = [=](u64 first, std::span<u64> ends) {
    u64 source = 0;
    for (u64 step = std::bit_floor(n); step > 0; step /= 2) {
      if (source + step < n && edges_before(source + step) <= first) source += step;
    }
    u64 target = source + 1 + first - edges_before(source);
    for (size_t i = 0; i < ends.size(); i += 2) {
      ends[i] = source;
      ends[i + 1] = target;
      if (++target == n) target = ++source + 1;
    }
  };
  return {edges_before(n - 1), n, true, draw};
}

Store write_sorted(Context& context, const Generator& generator) {
  Phase phase(context, "generating", generator.edges);
  StoreWriter store(context, StoreShape{generator.vertices});
  EdgeWriter writer(store);
  u64 next = 0;
  const auto assign = [&](EdgeBlock& block) {
    block.first = next;
    block.keys.resize(std::min<u64>(kMaxBlockItems, generator.edges - next));
    next += block.size();
    return block.size() > 0;
  };
  PerWorker<Vec<u64>> buffers(context);
  writer.write_all(assign, [&](EdgeBlock& block) {
    Vec<u64>& ends = buffers.local();
    ends.resize(2 * block.size());
    generator.draw(block.first, ends);
    for (size_t i = 0; i < block.size(); ++i) block.keys[i] = ends[2 * i] << 32 | ends[2 * i + 1];
    phase.advance(block.size());
  });
  writer.finish();
  return store.finish();
}

}  // namespace

const std::vector<GeneratorEntry>& generator_table() {
  constexpr auto kMost = static_cast<double>(kMaxVertices);
  static const std::vector<GeneratorEntry> table{
      {"rmat",
       "R-MAT with Graph500's parameters and scrambled ids",
       {Parameter::count("scale", 1, 32, "ids are below 2^scale"),
        Parameter::count("edge-factor", 1, 65536, "draws edge-factor x 2^scale edges", "16")},
       rmat},
      {"uniform",
       "both ends of each edge are drawn uniformly",
       {Parameter::count("vertices", 1, kMost, "the number of vertices"),
        Parameter::count("edges", 0, 1e15, "the number of edges drawn")},
       uniform},
      {"grid",
       "a rectangular grid",
       {Parameter::count("rows", 1, kMost, "the number of rows"),
        Parameter::count("columns", 1, kMost, "the number of columns; by default as many as rows")},
       grid},
      {"complete",
       "an edge between every two vertices",
       {Parameter::count("vertices", 1, 1e9, "the number of vertices")},
       complete},
  };
  return table;
}

Generator make_generator(std::string_view spec, u64 seed) {
  const GeneratorEntry& entry = find_entry(generator_table(), spec_name(spec), "generator");
  return entry.make(Arguments(spec, entry.parameters), seed);
}

Store generate_graph(Context& context, std::string_view spec) {
  const Generator generator = make_generator(spec, context.settings().seed);
  if (generator.sorted) return write_sorted(context, generator);
  ImportReport report;
  return build_store(context, {}, report, [&](GraphSink& sink) {
    Phase phase(context, "generating", generator.edges);
    sink.begin({std::string(spec)});
    sink.declare_vertices(0, generator.vertices);
    PerWorker<EdgeBatch> batches(context);
    parallel_ranges(context, generator.edges, kMaxBlockItems, [&](u64 begin, u64 end) {
      EdgeBatch& batch = batches.local();
      batch.ends.resize(2 * (end - begin));
      generator.draw(begin, batch.ends);
      sink.add(batch);
      phase.advance(end - begin);
    });
  });
}

}  // namespace slim
