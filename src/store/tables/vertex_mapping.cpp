#include "store/tables/vertex_mapping.hpp"

#include <cmath>

#include "system/progress.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "renumbering the vertices";

std::strong_ordering compare_ids(IdCursor& a, IdCursor& b, bool named) {
  return named ? a.text() <=> b.text() : a.number() <=> b.number();
}

void add_id(IdWriter& writer, IdCursor& id, bool named) {
  named ? writer.add(id.text()) : writer.add(id.number());
}

/// The vertices that are merged once a mapping is applied, by it or before it, in order of id.
class MergedAfter {
 public:
  MergedAfter(const Store& input, const VertexMapping& mapping)
      : mapping_(mapping), named_(input.info().named), earlier_(input), ids_(input) {
    advance_earlier();
    advance_new();
  }

  [[nodiscard]] bool done() const { return !has_earlier_ && !has_new_; }
  [[nodiscard]] IdCursor& id() { return earlier_is_next() ? earlier_.id() : ids_; }

  /// Moves on, and returns the new number of the vertex that the last was merged into.
  Vertex take() {
    const bool earlier = earlier_is_next();
    const Vertex into = mapping_[earlier ? earlier_.into() : vertex_];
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
    } while (has_earlier_ && mapping_[earlier_.into()] == kNoVertex);
  }
  void advance_new() {
    do {
      has_new_ = mapping_.merges() && ids_.next();
      ++vertex_;
    } while (has_new_ && (mapping_.stays(vertex_) || mapping_[vertex_] == kNoVertex));
  }

  const VertexMapping& mapping_;
  bool named_;
  MergedCursor earlier_;
  IdCursor ids_;
  Vertex vertex_ = kNoVertex;  ///< Of `ids_`; one before 0 at first.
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

Buffer<Vertex> map_vertices(Context& context, const Store& original, const Store& derived) {
  Buffer<Vertex> result(context, original.info().vertices, "matching the vertices of two graphs");
  const bool named = original.info().named;
  IdCursor ids(original);
  IdCursor kept(derived);
  MergedCursor merged(derived);
  Vertex number = 0;
  bool has_kept = kept.next();
  bool has_merged = merged.next();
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
  return result;
}

VertexMapping::VertexMapping(Context& context, Buffer<Vertex> fates)
    : numbers_(std::move(fates)), stays_(context, numbers_.size(), kPurpose) {
  Vertex next = 0;
  for (Vertex vertex = 0; vertex < numbers_.size(); ++vertex) {
    Vertex& number = numbers_[vertex];
    if (number == vertex) {
      stays_.set(vertex);
      number = next++;
    } else if (number != kNoVertex) {
      number = numbers_[number];
      merges_ = true;
    }
  }
}

void VertexMapping::write_ids(const Store& input, StoreWriter& output) const {
  const bool named = input.info().named;
  IdWriter kept(output, named);
  IdCursor ids(input);
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (stays(vertex)) add_id(kept, ids, named);
  }
  kept.finish();

  MergedAfter merged(input, *this);
  if (merged.done()) return;
  IdWriter gone(output, named, kMergedIdTable);
  for (; !merged.done(); merged.take()) add_id(gone, merged.id(), named);
  gone.finish();
  MergedAfter hosts(input, *this);
  write_values(output, kMergedIntoTable, [&](Vertex) { return hosts.take(); });
}

void VertexMapping::copy_values(const Store& input, const std::string& table,
                                StoreWriter& output) const {
  ValueCursor values(input, table);
  Vertex vertex = 0;
  write_values(output, table, [&](Vertex) {
    while (!stays(vertex++)) values.next();
    return values.next();
  });
}

}  // namespace slim
