#include "support/fixture.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <queue>
#include <random>
#include <set>
#include <sstream>

#include "import/graph_sink.hpp"
#include "store/tables/store_data.hpp"
#include "system/runtime.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/scan.hpp"

namespace slim::test {
namespace {

using Arcs = std::vector<std::vector<std::pair<u32, double>>>;
using Queue = std::priority_queue<std::pair<double, u32>, std::vector<std::pair<double, u32>>,
                                  std::greater<>>;

Arcs arcs_of(const PlainGraph& graph, bool both_ways) {
  Arcs arcs(graph.vertices);
  for (const PlainEdge& edge : graph.edges) {
    arcs[edge.u].emplace_back(edge.v, edge.weight);
    if (both_ways) arcs[edge.v].emplace_back(edge.u, edge.weight);
  }
  return arcs;
}

}  // namespace

Job::Job(const JobOptions& options) {
  std::string pattern = (fs::temp_directory_path() / "slim-test-XXXXXX").string();
  if (::mkdtemp(pattern.data()) == nullptr) fail_errno("create", pattern);
  folder_ = pattern;
  context_.emplace(Settings{256 * kMiB, options.threads, options.seed, folder_,
                            [this](const std::string& text) { notices_.push_back(text); }});
  if (options.working_memory > 0) budget_of(*context_).limit(options.working_memory);
  if (options.array_memory > 0 || (options.working_memory > 0 && options.tiny_layout)) {
    budget_of(*context_).limit_arrays(options.array_memory > 0 ? options.array_memory : 2 * kKiB);
  }
  if (options.tiny_layout) context_->runtime().layout = {64, 32};
}

Job::~Job() {
  context_.reset();
  remove_tree(folder_);
}

void PlainGraph::tidy() {
  for (PlainEdge& edge : edges) {
    if (!directed && edge.u > edge.v) std::swap(edge.u, edge.v);
  }
  std::erase_if(edges, [](const PlainEdge& edge) { return edge.u == edge.v; });
  const auto key = [](const PlainEdge& edge) { return edge_key(edge.u, edge.v); };
  std::stable_sort(edges.begin(), edges.end(), [&](auto& a, auto& b) { return key(a) < key(b); });
  edges.erase(
      std::unique(edges.begin(), edges.end(), [&](auto& a, auto& b) { return key(a) == key(b); }),
      edges.end());
}

std::vector<std::vector<u32>> PlainGraph::neighbours() const {
  std::vector<std::vector<u32>> lists(vertices);
  for (const PlainEdge& edge : edges) {
    lists[edge.u].push_back(edge.v);
    lists[edge.v].push_back(edge.u);
  }
  for (auto& list : lists) {
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
  }
  return lists;
}

PlainGraph random_graph(u64 seed, u32 vertices, u32 edges, bool directed, WeightKind weights) {
  std::mt19937_64 random(seed);
  const auto below = [&](u64 bound) { return static_cast<u32>(random() % bound); };
  // The same scattered few are drawn most often, and a tenth of the vertices never.
  std::vector<u32> order(vertices);
  for (u32 i = 0; i < vertices; ++i) order[i] = i;
  for (u32 i = 1; i < vertices; ++i) std::swap(order[i], order[below(i + 1)]);
  const u32 used = vertices - vertices / 10;
  const auto skewed = [&] { return order[below(below(used) + 1)]; };

  PlainGraph graph{vertices, directed, weights};
  const auto add = [&](u32 u, u32 v) {
    if (below(2) == 0) std::swap(u, v);
    graph.edges.push_back({u, v, weights == WeightKind::none ? 1.0 : 1.0 + below(4)});
  };
  const u32 clique = std::min({used, 8U, edges / 16});
  for (u32 a = 0; a < clique; ++a) {
    for (u32 b = 0; b < a; ++b) add(order[used - 1 - a], order[used - 1 - b]);
  }
  for (u32 leaf = 0; leaf < edges / 8; ++leaf) add(order[0], order[below(used)]);
  while (graph.edges.size() < edges) {
    const u32 u = skewed();
    add(u, skewed());
  }
  graph.tidy();
  return graph;
}

Store to_store(Context& context, const PlainGraph& graph) {
  ImportReport report;
  return build_store(context, {}, report, [&](GraphSink& sink) {
    sink.begin({"test graph", graph.directed, graph.weights});
    sink.declare_vertices(0, graph.vertices);
    EdgeBatch batch;
    for (const PlainEdge& edge : graph.edges) {
      batch.ends.insert(batch.ends.end(), {edge.u, edge.v});
      if (graph.weights != WeightKind::none) batch.weights.push_back(edge.weight);
    }
    sink.add(batch);
  });
}

PlainGraph to_plain(Context& context, const Store& store) {
  const StoreInfo& info = store.info();
  PlainGraph graph{static_cast<u32>(info.vertices), info.directed, info.weights};
  EdgeCursor cursor(edges_of(context, store));
  const auto factors = factors_of(context, store);
  for (EdgeBlock block; cursor.next(block);) {
    if (factors) factors->get(block, block.factors);
    for (size_t i = 0; i < block.size(); ++i) {
      graph.edges.push_back(
          {source_of(block.keys[i]), target_of(block.keys[i]), block.weight(i), block.factor(i)});
    }
  }
  return graph;
}

std::vector<u32> plain_components(const PlainGraph& graph) {
  const auto lists = graph.neighbours();
  std::vector<u32> component(graph.vertices, kNoVertex);
  for (u32 root = 0; root < graph.vertices; ++root) {
    for (std::vector<u32> stack{root}; !stack.empty();) {
      const u32 vertex = stack.back();
      stack.pop_back();
      if (component[vertex] != kNoVertex) continue;
      component[vertex] = root;
      stack.insert(stack.end(), lists[vertex].begin(), lists[vertex].end());
    }
  }
  return component;
}

std::vector<double> plain_distances(const PlainGraph& graph, u32 source, bool by_weight) {
  const Arcs arcs = arcs_of(graph, !graph.directed);
  std::vector<double> distance(graph.vertices, std::numeric_limits<double>::infinity());
  Queue queue;
  for (queue.emplace(0, source); !queue.empty();) {
    const auto [reached, vertex] = queue.top();
    queue.pop();
    if (reached >= distance[vertex]) continue;
    distance[vertex] = reached;
    for (const auto& [next, weight] : arcs[vertex])
      queue.emplace(reached + (by_weight ? weight : 1), next);
  }
  return distance;
}

double plain_forest_weight(const PlainGraph& graph) {
  const Arcs arcs = arcs_of(graph, true);
  std::vector<bool> joined(graph.vertices);
  double total = 0;
  for (u32 root = 0; root < graph.vertices; ++root) {
    Queue queue;
    for (queue.emplace(0, root); !queue.empty();) {
      const auto [weight, vertex] = queue.top();
      queue.pop();
      if (joined[vertex]) continue;
      joined[vertex] = true;
      total += weight;
      for (const auto& [next, next_weight] : arcs[vertex]) queue.emplace(next_weight, next);
    }
  }
  return total;
}

std::string read_file(const fs::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

void write_file(const fs::path& path, const std::string& content) {
  std::ofstream(path, std::ios::binary) << content;
}

std::string store_bytes(const Store& store) {
  const fs::directory_iterator entries(store.data().folder);
  std::string bytes;
  for (const fs::path& file : std::set<fs::path>(begin(entries), end(entries))) {
    bytes.append(file.filename().string()).append(read_file(file));
  }
  return bytes;
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace slim::test
