#include "traverse/lists/adjacency.hpp"

#include "cluster/cluster.hpp"
#include "external/array_cursors.hpp"
#include "system/progress.hpp"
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
  const bool in_memory = reads == Reads::many && has_room(arcs, spare);
  index_ = IndexFile::of(context, store,
                         {memory_beyond(context, spare + (in_memory ? bytes_for(arcs) : 0))});
  adopt_index(store);
  // A miss of the index's cache reads and verifies a whole page, however short the list is.
  if (in_memory || (reads == Reads::many && !index_->pages().is_mapped())) unpack_index(in_memory);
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

void Adjacency::allocate(u64 arcs, bool in_memory) {
  if (in_memory) {
    targets_ = Buffer<Vertex>(context_, arcs, kPurpose);
    values_ = Buffer<double>(context_, has_values_ ? arcs : 0, kPurpose);
  } else {
    file_ = std::make_unique<ScratchFile>(context_);
    values_offset_ = arcs * sizeof(Vertex);
  }
}

void Adjacency::put(u64 first_arc, std::span<const Vertex> targets, const double* values) {
  if (targets.empty()) return;
  if (!file_) {
    std::ranges::copy(targets, targets_.data() + first_arc);
    if (has_values_) std::copy_n(values, targets.size(), values_.data() + first_arc);
    return;
  }
  file_->write_at(first_arc * sizeof(Vertex), targets.data(), targets.size_bytes());
  if (has_values_) {
    file_->write_at(values_offset_ + first_arc * sizeof(double), values,
                    targets.size() * sizeof(double));
  }
}

void Adjacency::build(const Store& store, Direction direction, Values values, u64 spare) {
  const u64 most = store.info().edges * (symmetric_ ? 2 : 1);
  const ArcRequest request{direction, false, has_values_, false,
                           values == Values::strengths ? Duplicates::sum : Duplicates::min};
  const auto index =
      IndexFile::of(context_, store, {memory_beyond(context_, spare + bytes_for(most)) / 2});
  const auto strengths =
      values == Values::strengths && !index ? strengths_of(context_, store) : nullptr;
  allocate(most, has_room(most, spare));
  u64 arcs = 0;
  Vec<Vertex> targets;
  const auto append = [&](const EdgeBlock& block) {
    if (index && arcs + block.size() > most)
      index->pages().fail_damaged("it has more arcs than the store");
    targets.resize(block.size());
    for (size_t i = 0; i < block.size(); ++i) {
      start_lists_up_to(source_of(block.keys[i]), arcs + i);
      targets[i] = target_of(block.keys[i]);
    }
    put(arcs, targets, block.weights.data());
    arcs += block.size();
  };
  if (index) {
    merge_sides(context_, *index, request, index_value_, append);
  } else {
    ArcSorter(context_, store, request, [&](EdgeBlock& block) {
      if (strengths) strengths->get(block, block.weights);
    }).read(append);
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

void Adjacency::unpack_index(bool in_memory) {
  Phase phase(context_, "unpacking the index", vertices(), "vertices");
  allocate(arcs(), in_memory);
  parallel_ranges(context_, vertices(), 4096, [&](u64 begin, u64 end) {
    Vec<Vertex> targets;
    Vec<double> values;
    u64 done = start(begin);
    reader().visit_range(begin, end, [&](const Neighbours& part) {
      targets.insert(targets.end(), part.targets.begin(), part.targets.end());
      if (part.values != nullptr)
        values.insert(values.end(), part.values, part.values + part.targets.size());
      if (targets.size() < kWindowArcs / 8 && part.vertex + u64{1} < end) return;
      put(done, targets, values.data());
      done += targets.size();
      targets.clear();
      values.clear();
    });
    phase.advance(end - begin);
  });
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

std::span<const Vertex> Adjacency::Reader::targets_from(Vertex vertex, u32 index) {
  const u64 arc = adjacency_->start(vertex) + index;
  const u64 count = std::min(adjacency_->degree(vertex) - index, adjacency_->index_ ? 64U : 512U);
  if (count == 0) return {};
  if (arc < begin_ || arc >= end_) load(vertex, arc, arc + count);
  return {targets_ + (arc - begin_), std::min(count, end_ - arc)};
}

void Adjacency::Reader::load(Vertex vertex, u64 begin, u64 end) {
  const Adjacency& lists = *adjacency_;
  begin_ = end_ = 0;
  if (lists.index_) {
    decode(vertex, static_cast<u32>(begin - lists.start(vertex)), static_cast<u32>(end - begin));
  } else if (lists.file_) {
    target_space_.resize(kWindowArcs);
    lists.file_->read_at(begin * sizeof(Vertex), target_space_.data(),
                         (end - begin) * sizeof(Vertex));
    if (lists.has_values_) {
      value_space_.resize(kWindowArcs);
      lists.file_->read_at(lists.values_offset_ + begin * sizeof(double), value_space_.data(),
                           (end - begin) * sizeof(double));
    }
  } else {
    end_ = lists.arcs();
    targets_ = lists.targets_.data();
    values_ = lists.has_values_ ? lists.values_.data() : nullptr;
    return;
  }
  targets_ = target_space_.data();
  values_ = lists.has_values_ ? value_space_.data() : nullptr;
  begin_ = begin;
  end_ = end;
}

void Adjacency::Reader::decode(Vertex vertex, u32 first, u32 count) {
  const Adjacency& lists = *adjacency_;
  const IndexList list = lists.index_->list(vertex, lists.side_);
  const u32 loop = list.size - lists.degree(vertex);
  if (loop > 1) lists.index_->pages().fail_damaged("a list has the wrong length");
  target_space_.resize(count + loop);
  lists.index_->decode(list, first, target_space_);
  if (lists.has_values_) {
    value_space_.resize(count + loop);
    lists.index_->values(list, first, lists.index_value_, value_space_);
  }
  if (loop == 0) return;
  // One item too many has been read: the self-loop, or else the one at the end that is nearer to
  // it.
  const auto extra = std::lower_bound(target_space_.begin(), target_space_.end() - 1, vertex) -
                     target_space_.begin();
  target_space_.erase(target_space_.begin() + extra);
  if (lists.has_values_) value_space_.erase(value_space_.begin() + extra);
}

}  // namespace slim
