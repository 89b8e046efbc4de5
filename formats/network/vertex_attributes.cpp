#include "formats/network/vertex_attributes.hpp"

#include <algorithm>
#include <cmath>

#include "algorithms/algorithm_table.hpp"
#include "algorithms/support/vertex_values.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/array_cursors.hpp"
#include "formats/stream/digits.hpp"
#include "store/tables/ids.hpp"
#include "system/progress.hpp"
#include "traverse/export/id_finder.hpp"
#include "traverse/strength_sums.hpp"

namespace slim::formats {
namespace {

void spool_value(Spool& spool, std::string_view text) {
  spool.put(static_cast<u16>(text.size()));
  spool.write(text.data(), text.size());
}

/// The formats have no common spelling of infinity, so that is no value.
void spool_value(Spool& spool, double number) {
  std::array<char, kNumberRoom> digits;
  spool_value(spool, std::isfinite(number)
                         ? std::string_view(digits.data(), write_weight(digits.data(), number))
                         : std::string_view());
}

bool can_be_attribute(const AlgorithmEntry& entry) {
  return !entry.columns.empty() && !entry.has(AlgorithmEntry::kNeedsLabels);
}

}  // namespace

void check_attributes(const fs::path& output, const ExportOptions& options) {
  if (options.attributes.empty()) return;
  std::vector<std::string> names;
  for (const AlgorithmEntry& entry : algorithm_table()) {
    if (can_be_attribute(entry)) names.emplace_back(entry.name);
  }
  for (const std::string& name : options.attributes) {
    if (std::ranges::count(names, name) == 0) {
      fail_usage("{} cannot be an attribute of the vertices; these algorithms can: {}", quote(name),
                 join(names, ", "));
    }
    if (std::ranges::count(options.attributes, name) > 1)
      fail_usage("the attribute {} is named twice", quote(name));
  }
  if (names_a_store(output, options) || !output_format(output, options.format).attributes) {
    fail_usage(
        "{} cannot hold attributes of vertices; write .gexf, .graphml or .gml, or get the values "
        "from 'run'",
        names_a_store(output, options)
            ? "a store"
            : fmt::format("the {} format", output_format(output, options.format).name));
  }
}

VertexAttributes::VertexAttributes(Writing& writing)
    : writing_(writing), file_(std::make_shared<ScratchFile>(writing.context)) {
  add_group_sizes();
  add_strengths();
  for (const std::string& algorithm : writing.options.attributes) add_result(algorithm);
}

VertexAttributes::Attribute& VertexAttributes::add(std::string name, std::string_view type) {
  std::ranges::replace(name, '-', '_');
  return attributes_.emplace_back(writing_.context, file_, std::move(name), type);
}

void VertexAttributes::add_group_sizes() {
  Spool& spool = add("group_size", kWhole).spool;
  ArrayReader<u32> sizes(group_sizes(writing_.context, writing_.graph()));
  for (u64 vertex = 0; vertex < writing_.info().vertices; ++vertex)
    spool_value(spool, sizes[vertex]);
}

void VertexAttributes::add_strengths() {
  Spool& spool = add("strength", kReal).spool;
  const BothEnds<double> sums = strength_sums(EdgePasses(writing_.context, writing_.graph()));
  ArrayReader<double> out(sums.out);
  ArrayReader<double> in(sums.in);
  ArrayReader<double> loops(loop_strengths(writing_.context, writing_.graph()));
  const bool directed = writing_.info().directed;
  for (u64 vertex = 0; vertex < writing_.info().vertices; ++vertex)
    spool_value(spool, out[vertex] + (directed ? in[vertex] : 0) + 2 * loops[vertex]);
}

void VertexAttributes::add_result(const std::string& algorithm) {
  const Store& graph = writing_.graph();
  if (graph.info().vertices == 0) return;
  const AlgorithmResult result =
      run_algorithm(writing_.context, algorithm, graph, {.estimate = false});
  const std::string& main = find_algorithm(algorithm).columns.front();
  const bool several = std::ranges::count(result.columns, main, &AlgorithmResult::Column::name) > 1;
  u64 count = 0;
  for (const AlgorithmResult::Column& column : result.columns) {
    std::string name;
    if (column.name == main) {
      name = several ? fmt::format("{}_{}", algorithm, ++count) : algorithm;
    } else if (graph.info().directed && column.name == "in-" + main) {
      name = "in_" + algorithm;
    } else {
      continue;
    }
    column.of_vertices ? add_ids(name, column.values) : add_numbers(name, column.values);
  }
  if (result.sources.size() != 1) return;
  writing_.notice(fmt::format("{} starts at {}, which --seed draws", algorithm,
                              quote(ids_of(graph, result.sources)[0])));
}

void VertexAttributes::add_numbers(std::string name, const VertexValues& values) {
  Attribute& attribute = add(std::move(name), kWhole);
  for_each_value(values, [&](Vertex, double value) {
    if (std::isfinite(value) && (value != std::floor(value) || std::abs(value) >= 1e15))
      attribute.type = kReal;
    spool_value(attribute.spool, value);
  });
}

void VertexAttributes::add_ids(std::string name, const VertexValues& vertices) {
  constexpr u64 kPiece = 512;
  Spool& spool = add(std::move(name), kText).spool;
  if (!writing_.keeps_ids())
    return for_each_value(vertices, [&](Vertex, double value) { spool_value(spool, value); });
  std::vector<double> piece;
  const auto read_piece = [&](u64 first) {
    check_cancelled(writing_.context);
    piece.resize(std::min(kPiece, vertices.size() - first));
    vertices.read(first, piece);
    std::vector<Vertex> named;
    for (const double value : piece) {
      if (!std::isnan(value)) named.push_back(static_cast<Vertex>(value));
    }
    return named;
  };
  IdFinder finder(writing_.context, writing_.graph(), [&](const IdFinder::Ask& ask) {
    for (u64 first = 0; first < vertices.size(); first += kPiece) ask(read_piece(first));
  });
  for (u64 first = 0; first < vertices.size(); first += kPiece) {
    finder.find(read_piece(first));
    for (const double value : piece)
      spool_value(spool, std::isnan(value) ? std::string_view() : finder.next());
  }
}

void VertexAttributes::for_each_vertex(const std::function<void(u64, std::string_view)>& visit) {
  for (Attribute& attribute : attributes_) attribute.spool.rewind();
  IdCursor ids(writing_.graph());
  for (u64 number = 0; ids.next(); ++number) {
    if (number % (64 * kKiB) == 0) check_cancelled(writing_.context);
    for (Attribute& attribute : attributes_) {
      attribute.value.resize(attribute.spool.get<u16>());
      attribute.spool.read(attribute.value.data(), attribute.value.size());
    }
    visit(number, writing_.keeps_ids() ? ids.text() : std::to_string(number));
  }
}

}  // namespace slim::formats
