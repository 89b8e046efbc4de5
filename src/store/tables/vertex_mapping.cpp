#include "store/tables/vertex_mapping.hpp"

#include <cmath>

#include "external/gather.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

std::strong_ordering compare_ids(IdCursor& a, IdCursor& b, bool named) {
  return named ? a.text() <=> b.text() : a.number() <=> b.number();
}

void add_id(IdWriter& writer, IdCursor& id, bool named) {
  named ? writer.add(id.text()) : writer.add(id.number());
}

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
        named_(input.info().named),
        earlier_(input),
        ids_(input) {
    advance_earlier();
    advance_new();
  }

  [[nodiscard]] bool done() const { return !has_earlier_ && !has_new_; }
  [[nodiscard]] IdCursor& id() { return earlier_is_next() ? earlier_.id() : ids_; }

  /// Moves on, and returns the new number of the vertex that the last was merged into.
  Vertex take() {
    const bool earlier = earlier_is_next();
    const Vertex into = earlier ? hosts_[place_] : numbers_[vertex_];
    earlier ? advance_earlier() : advance_new();
    return into;
  }

 private:
  bool earlier_is_next() {
    return has_earlier_ && (!has_new_ || std::is_lt(compare_ids(earlier_.id(), ids_, named_)));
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
  bool named_;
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
  VertexArray<Vertex> mapped(context, original.info().vertices);
  ArrayEditor<Vertex> result(mapped);
  const bool named = original.info().named;
  IdCursor ids(original);
  IdCursor kept(derived);
  MergedCursor merged(derived);
  Vertex number = 0;
  bool has_kept = kept.next();
  bool has_merged = follow_merges && merged.next();
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (vertex % (1 << 16) == 0) check_cancelled(context);
    for (; has_kept && std::is_lt(compare_ids(kept, ids, named)); ++number) has_kept = kept.next();
    while (has_merged && std::is_lt(compare_ids(merged.id(), ids, named))) {
      has_merged = merged.next();
    }
    if (has_kept && std::is_eq(compare_ids(kept, ids, named))) {
      result[vertex] = number;
    } else {
      const bool is_merged = has_merged && std::is_eq(compare_ids(merged.id(), ids, named));
      result[vertex] = is_merged ? merged.into() : kNoVertex;
    }
  }
  result.flush();
  return mapped;
}

VertexMapping::VertexMapping(Context& context, VertexArray<Vertex> fates)
    : context_(context), fates_(std::move(fates)), numbers_(context, fates_.size()) {
  ArrayReader<Vertex> fate_of(fates_);
  ArrayEditor<Vertex> numbers(numbers_);
  for (Vertex vertex = 0, next = 0; vertex < fates_.size(); ++vertex) {
    const Vertex fate = fate_of[vertex];
    numbers[vertex] = fate == vertex ? next++ : kNoVertex;
    merges_ |= fate != vertex && fate != kNoVertex;
  }
  numbers.flush();
  if (merges_) numbers_ = gather(context, fates_, numbers_, kNoVertex);
}

void VertexMapping::write_ids(const Store& input, StoreWriter& output) const {
  const bool named = input.info().named;
  IdWriter kept(output, named);
  IdCursor ids(input);
  ArrayReader<Vertex> fate_of(fates_);
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (fate_of[vertex] == vertex) add_id(kept, ids, named);
  }
  kept.finish();

  VertexArray<Vertex> hosts(context_, manifest_of(input).merged.count);
  if (hosts.size() > 0) {
    ArrayEditor<Vertex> editor(hosts);
    u64 place = 0;
    for (MergedCursor earlier(input); earlier.next();) editor[place++] = earlier.into();
    editor.flush();
    hosts = gather(context_, hosts, numbers_);
  }
  MergedAfter merged(input, hosts, fates_, *this);
  if (merged.done()) return;
  IdWriter gone(output, named, kMergedIdTable);
  for (; !merged.done(); merged.take()) add_id(gone, merged.id(), named);
  gone.finish();
  MergedAfter again(input, hosts, fates_, *this);
  write_values(output, kMergedIntoTable, [&](Vertex) { return again.take(); });
}

void VertexMapping::copy_values(const Store& input, const std::string& table,
                                StoreWriter& output) const {
  ArrayReader<float> values(read_values(context_, input, table));
  ArrayReader<Vertex> fate_of(fates_);
  const VertexArray<float> kept(context_, output.manifest().vertices);
  ArrayEditor<float> editor(kept);
  for (Vertex vertex = 0, next = 0; vertex < fates_.size(); ++vertex) {
    if (fate_of[vertex] == vertex) editor[next++] = values[vertex];
  }
  editor.flush();
  write_values(output, table, kept);
}

}  // namespace slim
