#include "traverse/lists/adjacency.hpp"

#include "cluster/cluster.hpp"
#include "external/array_cursors.hpp"
#include "store/index/index_writer.hpp"
#include "system/progress.hpp"
#include "traverse/lists/index_building.hpp"
#include "traverse/pass/block_results.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "building the adjacency lists";

u64 memory_beyond(Context& context, u64 spare) {
  return available_memory(context) - std::min(available_memory(context), spare);
}

}  // namespace

u64 Adjacency::bytes_needed(const StoreInfo& info) {
  return (info.vertices + 1) * sizeof(u32) + Sorter<u64>::kLeastBytes;
}

Adjacency::Adjacency(Context& context, const Store& store, Direction direction, Values values,
                     u64 spare, Reads reads)
    : context_(context),
      symmetric_(!store.info().directed || direction == Direction::both),
      readers_(context) {
  const StoreInfo& info = store.info();
  if (!has_index(store)) edges_of(context, store);  // Expands a summary while the budget is free.
  require_memory(context, bytes_needed(info), kPurpose);
  starts_ = Buffer<u32>(context, info.vertices + 1, kPurpose);
  has_values_ = values == Values::strengths
                    ? has_strengths(info)
                    : values == Values::weights && info.weights != WeightKind::none;
  index_value_ = values == Values::strengths ? ArcValue::strength : ArcValue::weight;
  readers_.for_each([&](Reader& reader) { reader = Reader(*this); });
  if (!has_index(store) || (info.directed && direction == Direction::both)) {
    build(store, direction, values, spare);
    return;
  }
  side_ = direction == Direction::in ? Arcs::in : Arcs::out;
  const u64 arcs = info.edges * (symmetric_ ? 2 : 1);
  const bool unpacks = reads == Reads::many && has_room(arcs, spare);
  index_ = IndexFile::of(context, store,
                         {memory_beyond(context, spare + (unpacks ? bytes_for(arcs) : 0))});
  adopt_index(store);
  if (unpacks) unpack_index();
}

bool Adjacency::has_room(u64 arcs, u64 spare) const {
  const u64 bytes = bytes_for(arcs);
  return bytes + std::max(spare, std::min(bytes, 8 * kMiB) + Sorter<u64>::kLeastBytes) <=
         available_memory(context_);
}

void Adjacency::start_lists_up_to(u64 vertex, u64 arc) {
  for (; started_ <= vertex; ++started_) {
    starts_[started_] = static_cast<u32>(arc);
    if (arc >> 32 > wraps_.size()) wraps_.push_back(started_);
  }
}

void Adjacency::build(const Store& store, Direction direction, Values values, u64 spare) {
  const u64 most = store.info().edges * (symmetric_ ? 2 : 1);
  const ArcRequest request{direction, false, has_values_, false,
                           values == Values::strengths ? Duplicates::sum : Duplicates::min};
  const auto own_index =
      IndexFile::of(context_, store, {memory_beyond(context_, spare + bytes_for(most)) / 2});
  auto strengths =
      values == Values::strengths && !own_index ? strengths_of(context_, store) : nullptr;
  const bool unpacked = has_room(most, spare);
  if (unpacked) {
    targets_ = Buffer<Vertex>(context_, most, kPurpose);
    values_ = Buffer<double>(context_, has_values_ ? most : 0, kPurpose);
  }
  u64 arcs = 0;
  const auto read_arcs = [&](const ArcVisitor& visit) {
    const auto count_and_visit = [&](const EdgeBlock& block) {
      if (own_index && arcs + block.size() > most)
        own_index->pages().fail_damaged("it has more arcs than the store");
      for (size_t i = 0; i < block.size(); ++i)
        start_lists_up_to(source_of(block.keys[i]), arcs + i);
      visit(block);
      arcs += block.size();
    };
    if (own_index) return merge_sides(context_, *own_index, request, index_value_, count_and_visit);
    std::optional<Reservation> for_writer(
        std::in_place, context_,
        unpacked ? 0 : std::min(64 * kKiB, memory_beyond(context_, Sorter<u64>::kLeastBytes)),
        kPurpose);
    ArcSorter sorted(context_, store, request, [&](EdgeBlock& block) {
      if (strengths) strengths->get(block, block.weights);
    });
    for_writer.reset();
    sorted.read(count_and_visit);
  };
  if (unpacked) {
    read_arcs([&](const EdgeBlock& block) {
      std::ranges::transform(block.keys, targets_.data() + arcs, target_of);
      if (has_values_) std::ranges::copy(block.weights, values_.data() + arcs);
    });
  } else {
    File file = create_temporary_index(context_);
    IndexWriter writer(context_, store, file, most);
    writer.write_side(read_arcs, {has_values_}, {});
    writer.finish();
    strengths.reset();
    index_value_ = ArcValue::weight;
    index_ = std::make_unique<IndexFile>(context_, store, std::move(file),
                                         IndexAccess{memory_beyond(context_, spare)});
  }
  start_lists_up_to(vertices(), arcs);
}

/// The index counts self-loops among the arcs.
void Adjacency::adopt_index(const Store& store) {
  u64 loops = 0;
  const auto adopt_up_to = [&](u64 last) {
    for (u64 vertex = started_; vertex <= last; ++vertex)
      start_lists_up_to(vertex, index_->start(vertex, side_) - loops);
  };
  EdgeCursor cursor({store, kLoopTable});
  for (EdgeBlock block; cursor.next(block);) {
    for (const u64 key : block.keys) {
      adopt_up_to(source_of(key));
      ++loops;
    }
  }
  adopt_up_to(vertices());
  u64 total = 0;
  for (Vertex vertex = 0; vertex < vertices(); ++vertex) total += degree(vertex);
  if (total != arcs() || total != store.info().edges * (symmetric_ ? 2 : 1))
    index_->pages().fail_damaged("its lists do not add up to the store's edges");
}

void Adjacency::unpack_index() {
  Phase phase(context_, "unpacking the index", vertices(), "vertices");
  Buffer<Vertex> targets(context_, arcs(), kPurpose);
  Buffer<double> values(context_, has_values_ ? arcs() : 0, kPurpose);
  visit_all([&](const Neighbours& part) {
    std::ranges::copy(part.targets, targets.data() + part.first_arc);
    if (part.values != nullptr)
      std::copy_n(part.values, part.targets.size(), values.data() + part.first_arc);
    if (part.last && part.vertex % 4096 == 4095) phase.advance(4096);
  });
  targets_ = std::move(targets);
  values_ = std::move(values);
  index_.reset();
}

VertexArray<u32> out_degrees_of(Context& context, const Store& store) {
  const auto index = in_cluster(context)
                         ? nullptr
                         : IndexFile::of(context, store, {available_memory(context) / 2});
  if (!index) return EdgePasses(context, store).out_degrees();
  VertexArray<u32> degrees(context, store.info().vertices);
  for_each_vertex(
      context, [&](Vertex vertex, u32& degree) { degree = index->list(vertex, Arcs::out).size; },
      degrees.updating());
  ArrayEditor<u32> degree_of(degrees);
  EdgeCursor loops({store, kLoopTable});
  for (EdgeBlock block; loops.next(block);) {
    for (const u64 key : block.keys) --degree_of[source_of(key)];
  }
  degree_of.flush();
  return degrees;
}

Neighbours Adjacency::Reader::decode(Neighbours part, u32 first, u32 count) {
  const Adjacency& lists = *adjacency_;
  const IndexList list = lists.index_->list(part.vertex, lists.side_);
  const u32 loop = list.size - lists.degree(part.vertex);
  if (loop > 1) lists.index_->pages().fail_damaged("a list has the wrong length");
  target_space_.resize(count + loop);
  lists.index_->decode(list, first, target_space_);
  if (lists.has_values_) {
    value_space_.resize(count + loop);
    lists.index_->values(list, first, lists.index_value_, value_space_);
    part.values = value_space_.data();
  }
  if (loop > 0) {
    // One item too many has been read: the self-loop, or else the one at the end that is nearer to
    // it.
    const auto extra =
        std::lower_bound(target_space_.begin(), target_space_.end() - 1, part.vertex) -
        target_space_.begin();
    target_space_.erase(target_space_.begin() + extra);
    if (lists.has_values_) value_space_.erase(value_space_.begin() + extra);
  }
  part.targets = target_space_;
  return part;
}

}  // namespace slim
