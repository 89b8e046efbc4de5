#include "store/tables/vertex_mapping.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "external/gather.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Goes through all merged vertices in the order of their ids: those that this mapping merges, and
/// those that earlier stages did.
class MergedAfter {
 public:
  /// `hosts` has the new number of the vertex that each of the input's merged vertices is part of.
  MergedAfter(const Store& input, const VertexArray<Vertex>& hosts,
              const VertexArray<Vertex>& fates, const VertexMapping& mapping)
      : merges_(mapping.merges()),
        hosts_(hosts),
        fates_(fates),
        numbers_(mapping.numbers()),
        earlier_(input),
        ids_(input) {
    advance_earlier();
    advance_new();
  }

  [[nodiscard]] bool done() const { return !has_earlier_ && !has_new_; }
  [[nodiscard]] IdCursor& id() { return earlier_is_next() ? earlier_.id() : ids_; }

  /// Moves on, and returns the new number of the vertex that the last was merged into.
  Vertex take() {
    if (earlier_is_next()) {
      const Vertex into = hosts_[place_];
      advance_earlier();
      return into;
    }
    const Vertex into = numbers_[vertex_];
    advance_new();
    return into;
  }

 private:
  bool earlier_is_next() {
    return has_earlier_ && (!has_new_ || std::is_lt(compare_ids(earlier_.id(), ids_)));
  }
  void advance_earlier() {
    do {
      has_earlier_ = earlier_.next();
    } while (has_earlier_ && hosts_[++place_] == kNoVertex);
  }
  void advance_new() {
    do {
      has_new_ = merges_ && ids_.next();
      ++vertex_;
    } while (has_new_ && (fates_[vertex_] == vertex_ || numbers_[vertex_] == kNoVertex));
  }

  bool merges_;
  ArrayReader<Vertex> hosts_;
  ArrayReader<Vertex> fates_;
  ArrayReader<Vertex> numbers_;
  MergedCursor earlier_;
  IdCursor ids_;
  /// The vertex that `ids_` is at; wraps round to 0 on the first step.
  Vertex vertex_ = kNoVertex;
  Vertex place_ = kNoVertex;  ///< Likewise, the position of `earlier_`.
  bool has_earlier_ = false;
  bool has_new_ = false;
};

}  // namespace

MergedCursor::MergedCursor(const Store& store)
    : store_(store), ids_(store, kMergedIdTable), hosts_(store, kMergedIntoTable) {}

bool MergedCursor::next() {
  if (!ids_.next()) return false;
  const double host = hosts_.next();
  if (!(host >= 0 && host < static_cast<double>(store_.info().vertices)) ||
      host != std::floor(host)) {
    fail_damaged((store_.data().folder / shard_file_name(kMergedIntoTable, 0)).string(),
                 "it names a vertex that the store does not have");
  }
  into_ = static_cast<Vertex>(host);
  return true;
}

VertexArray<Vertex> map_vertices(Context& context, const Store& original, const Store& derived,
                                 bool follow_merges) {
  if (original.info().named != derived.info().named && original.info().vertices > 0 &&
      derived.info().vertices > 0)
    fail_usage("map_vertices cannot match names with numbers");
  VertexArray<Vertex> mapped(context, original.info().vertices);
  ArrayEditor<Vertex> result(mapped);
  IdCursor ids(original);
  IdCursor kept(derived);
  MergedCursor merged(derived);
  Vertex number = 0;
  bool has_kept = kept.next();
  bool has_merged = follow_merges && merged.next();
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (vertex % (1 << 16) == 0) check_cancelled(context);
    for (; has_kept && std::is_lt(compare_ids(kept, ids)); ++number) has_kept = kept.next();
    while (has_merged && std::is_lt(compare_ids(merged.id(), ids))) {
      has_merged = merged.next();
    }
    if (has_kept && std::is_eq(compare_ids(kept, ids))) {
      result[vertex] = number;
    } else {
      const bool is_merged = has_merged && std::is_eq(compare_ids(merged.id(), ids));
      result[vertex] = is_merged ? merged.into() : kNoVertex;
    }
  }
  result.flush();
  return mapped;
}

VertexArray<u32> group_sizes(Context& context, const Store& graph) {
  VertexArray<u32> sizes(context, graph.info().vertices);
  for_each_vertex(
      context, [](Vertex, u32& size) { size = 1; }, sizes.updating());
  Scatter<u32> members(context, sizes, available_memory(context) / 2,
                       manifest_of(graph).merged.count);
  members.adding(
      [&](auto add) {
        for (MergedCursor merged(graph); merged.next();) add(merged.into(), 1);
      },
      true);
  members.finish();
  return sizes;
}

VertexMapping::VertexMapping(Context& context, Store input, VertexArray<Vertex> fates)
    : context_(context),
      input_(std::move(input)),
      fates_(std::move(fates)),
      numbers_(context, fates_.size()) {
  if (fates_.size() != input_.info().vertices)
    fail_usage("contract was given {} values for a graph of {} vertices", fates_.size(),
               input_.info().vertices);
  const auto refuse = [](Vertex vertex, Vertex fate) {
    fail_usage("contract cannot merge vertex {} into {}, which is no vertex that stays", vertex,
               fate);
  };
  ArrayReader<Vertex> fate_of(fates_);
  ArrayEditor<Vertex> numbers(numbers_);
  for (Vertex vertex = 0, next = 0; vertex < fates_.size(); ++vertex) {
    const Vertex fate = fate_of[vertex];
    if (fate >= fates_.size() && fate != kNoVertex) refuse(vertex, fate);
    numbers[vertex] = fate == vertex ? next++ : kNoVertex;
    merges_ |= fate != vertex && fate != kNoVertex;
  }
  numbers.flush();
  if (!merges_) return;
  numbers_ = gather(context, fates_, numbers_, kNoVertex);
  const auto check = [&](Vertex vertex, Vertex fate, Vertex number) {
    if (number == kNoVertex && fate != kNoVertex) refuse(vertex, fate);
  };
  for_each_vertex(context, check, fates_.reading(), numbers_.reading());
}

void VertexMapping::write_ids(StoreWriter& output) const {
  const bool named = input_.info().named;
  IdWriter kept(output, named);
  IdCursor ids(input_);
  ArrayReader<Vertex> fate_of(fates_);
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (fate_of[vertex] == vertex) kept.add(ids);
  }
  kept.finish();

  VertexArray<Vertex> hosts(context_, manifest_of(input_).merged.count);
  if (hosts.size() > 0) {
    ArrayEditor<Vertex> editor(hosts);
    u64 place = 0;
    for (MergedCursor earlier(input_); earlier.next();) editor[place++] = earlier.into();
    editor.flush();
    hosts = gather(context_, hosts, numbers_);
  }
  MergedAfter merged(input_, hosts, fates_, *this);
  if (merged.done()) return;
  IdWriter gone(output, named, kMergedIdTable);
  for (; !merged.done(); merged.take()) gone.add(merged.id());
  gone.finish();
  MergedAfter again(input_, hosts, fates_, *this);
  write_values(output, kMergedIntoTable, [&](Vertex) { return again.take(); });
}

void VertexMapping::copy_rules(StoreWriter& output) const {
  for (const FactorRule& rule : manifest_of(input_).factors) output.add_rule(rule);
  for (const std::string& table : manifest_of(input_).factor_tables()) {
    ArrayReader<float> values(read_values(context_, input_, table));
    ArrayReader<Vertex> fate_of(fates_);
    const VertexArray<float> kept(context_, output.manifest().vertices);
    ArrayEditor<float> editor(kept);
    for (Vertex vertex = 0, next = 0; vertex < fates_.size(); ++vertex) {
      if (fate_of[vertex] == vertex) editor[next++] = values[vertex];
    }
    editor.flush();
    write_values(output, table, kept);
  }
}

}  // namespace slim
