#include "formats/network/network.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/fields.hpp"

namespace slim::formats {
namespace {

void put_text(Spool& spool, std::string_view text) {
  spool.put(static_cast<u16>(text.size()));
  spool.write(text.data(), text.size());
}

void get_text(Spool& spool, std::string& text) {
  text.resize(spool.get<u16>());
  spool.read(text.data(), text.size());
}

}  // namespace

std::string Network::weight_name() const {
  return reading_.options.weight_column.empty() ? "weight" : reading_.options.weight_column;
}

bool Network::is_weight(std::string_view attribute) const {
  return lower_case(attribute) == lower_case(weight_name());
}

void Network::ignore(std::string_view attribute) {
  if (ignored_.size() < 8 && !ignored_.contains(attribute)) ignored_.emplace(attribute);
}

void Network::add_vertex(u64 line, std::string id, std::string label) {
  if (const std::string cause = make_name(id); !cause.empty())
    return reading_.bad_line(input_, line, cause);
  if (!label.empty() && !make_name(label).empty()) label.clear();
  put_text(vertices_, id);
  put_text(vertices_, label);
  ++vertex_count_;
  label_count_ += label.empty() ? 0 : 1;
  label_bytes_ += label.size();
  labels_differ_ |= !label.empty() && label != id;
}

void Network::add_edge(u64 line, std::string source, std::string target, std::string_view weight,
                       std::optional<bool> directed) {
  if (reading_.options.ignore_weights) weight = {};
  const auto value = weight.empty() ? 1 : parse_weight(weight);
  std::string cause = make_name(source);
  if (cause.empty()) cause = make_name(target);
  if (!value) cause = fmt::format("the weight {} is not a finite number", quote(weight));
  if (!cause.empty()) return reading_.bad_line(input_, line, cause);
  const Way way = !directed ? kAsGraph : *directed ? kArc : kEdge;
  put_text(edges_, source);
  put_text(edges_, target);
  edges_.put(value.value_or(1));
  edges_.put(way);
  ++edge_count_;
  ++ways_[way];
  weight_count_ += weight.empty() ? 0 : 1;
}

template <typename Visit>
void Network::for_each_vertex(Visit visit) {
  std::string id;
  std::string label;
  vertices_.rewind();
  for (u64 i = 0; i < vertex_count_; ++i) {
    if (i % kMiB == 0) check_cancelled(reading_.context);
    get_text(vertices_, id);
    get_text(vertices_, label);
    visit(id, label);
  }
}

template <typename Visit>
void Network::for_each_edge(Visit visit) {
  Edge edge;
  edges_.rewind();
  for (u64 i = 0; i < edge_count_; ++i) {
    if (i % kMiB == 0) check_cancelled(reading_.context);
    get_text(edges_, edge.source);
    get_text(edges_, edge.target);
    edge.weight = edges_.get<double>();
    edge.way = edges_.get<Way>();
    visit(edge);
  }
}

std::unique_ptr<KeyJoin> Network::label_ends() {
  const auto without = [&](std::string_view cause) {
    reading_.notice(input_,
                    fmt::format("the vertices go by their ids, not their labels, since {}", cause));
    return nullptr;
  };
  if (label_count_ < std::max(vertex_count_, declared_)) return without("some have none");
  const u64 memory = reading_.reserve_memory();
  auto join = std::make_unique<KeyJoin>(reading_.context, memory, vertex_count_, 0);
  for_each_vertex([&](auto& /*id*/, auto& label) { join->put(key_of_text(label), {}); });
  join->solve();
  if (join->totals().repeats > 0) return without("some have the same");
  join.reset();
  join = std::make_unique<KeyJoin>(reading_.context, memory, vertex_count_, label_bytes_);
  for_each_vertex([&](auto& id, auto& label) { join->put(key_of_text(id), label); });
  for_each_edge([&](const Edge& edge) {
    join->ask(key_of_text(edge.source));
    join->ask(key_of_text(edge.target));
  });
  join->solve();
  if (join->totals().repeats > 0) fail("{}: two vertices have the same id", input_.name());
  if (join->totals().found < 2 * edge_count_) return without("some edge's end is not listed");
  reading_.notice(input_,
                  "the vertices go by their labels; --ids numbers keeps the file's own ids");
  return join;
}

void Network::note_attributes() {
  const ImportOptions& options = reading_.options;
  if (weight_count_ == 0 && edge_count_ > 0 && !options.weight_column.empty())
    fail("{}: no edge has the attribute {}", input_.name(), quote(options.weight_column));
  if (weight_count_ > 0 && weight_count_ < edge_count_) {
    reading_.notice(input_, "edges without a weight, which have the weight 1: " +
                                format_count(edge_count_ - weight_count_));
  }
  if (ignored_.empty()) return;
  std::vector<std::string> names;
  names.reserve(ignored_.size());
  for (const std::string& name : ignored_) names.push_back(quote(name));
  reading_.notice(input_, fmt::format("ignored the edges' {}{}", join(names, ", "),
                                      weight_count_ > 0 || options.ignore_weights
                                          ? ""
                                          : "; --weight-column reads one as weights"));
}

void Network::finish(bool directed, bool labels) {
  note_attributes();
  const Way usual = directed ? kArc : kEdge;
  ways_[usual] += ways_[kAsGraph];
  if (edge_count_ > 0) directed = ways_[kArc] > 0;
  const bool two_arcs = reading_.options.directed.value_or(directed);
  if (two_arcs && ways_[kEdge] > 0)
    reading_.notice(input_, "each undirected edge becomes two arcs");
  const std::unique_ptr<KeyJoin> ends =
      labels && labels_differ_ && reading_.options.named != false ? label_ends() : nullptr;

  const WeightKind kind = weight_count_ > 0 ? WeightKind::strengths : WeightKind::none;
  NameBuffer out(reading_, reading_.begin({input_.name(), directed, kind}));
  if (declared_ > 0 && !ends) {
    reading_.declare_vertices(input_, 1, declared_);
  } else {
    for_each_vertex([&](auto& id, auto& label) { out.add_vertex(ends ? label : id); });
  }
  for_each_edge([&](Edge& edge) {
    if (ends) edge.source = ends->answer().value_or("");
    if (ends) edge.target = ends->answer().value_or("");
    out.add(edge.source, edge.target, edge.weight);
    const bool undirected = (edge.way == kAsGraph ? usual : edge.way) == kEdge;
    if (two_arcs && undirected && edge.source != edge.target)
      out.add(edge.target, edge.source, edge.weight);
  });
  out.flush();
}

}  // namespace slim::formats
