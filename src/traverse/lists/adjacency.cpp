#include "traverse/lists/adjacency.hpp"

#include "external/sorter.hpp"
#include "system/progress.hpp"
#include "traverse/pass/block_results.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

constexpr std::string_view kPurpose = "building the adjacency lists";
constexpr u64 kEnd = ~u64{0};

double value_of(u64 /*record*/) { return 1; }
double value_of(const Pair& record) { return std::bit_cast<double>(record.value); }

}  // namespace

/// Merges the stored edges with their sorted reverses.
class Adjacency::Builder {
 public:
  Builder(Adjacency& lists, const Store& store, Direction direction, Values values)
      : lists_(lists),
        context_(lists.context_),
        edges_(edges_of(context_, store)),
        forward_(!store.info().directed || direction != Direction::in),
        backward_(!store.info().directed || direction != Direction::out) {
    require_memory(context_, bytes_needed(store.info()), kPurpose);
    lists_.starts_ = Buffer<u32>(context_, store.info().vertices + 1, kPurpose);
    if (values == Values::strengths) strengths_ = strengths_of(context_, store);
    lists_.has_values_ = strengths_ || (values == Values::weights && edges_.table().weighted);
  }

  void build(u64 vertices, u64 spare) {
    const u64 most = edges_.size() * (forward_ && backward_ ? 2 : 1);
    const u64 bytes = most * (sizeof(Vertex) + (lists_.has_values_ ? sizeof(double) : 0));
    if (bytes + std::max(spare, std::min(bytes, 8 * kMiB) + Sorter<u64>::kLeastBytes) <=
        available_memory(context_)) {
      lists_.targets_ = Buffer<Vertex>(context_, most, kPurpose);
      lists_.values_ = Buffer<double>(context_, lists_.has_values_ ? most : 0, kPurpose);
    } else {
      lists_.file_ = std::make_unique<ScratchFile>(context_);
      lists_.value_file_ = std::make_unique<ScratchFile>(context_);
    }
    if (lists_.has_values_) {
      merge<Pair>(most);
    } else {
      merge<u64>(most);
    }
    start_lists_up_to(vertices, written_);
  }

 private:
  void put_values_as_weights(EdgeBlock& block) const {
    if (strengths_) strengths_->get(block, block.weights);
  }

  template <typename Record>
  void sort_reverses(Sorter<Record>& sorter) {
    scan_edges(context_, edges_, "reversing edges", [&](EdgeBlock& block) {
      put_values_as_weights(block);
      Vec<Record> records(block.size());
      for (size_t i = 0; i < block.size(); ++i) {
        if constexpr (std::is_same_v<Record, Pair>) {
          records[i] = Pair::of(reversed(block.keys[i]), std::bit_cast<u64>(block.weights[i]));
        } else {
          records[i] = reversed(block.keys[i]);
        }
      }
      sorter.add(records);
    });
  }

  template <typename Record>
  void merge(u64 most) {
    Sorter<Record> sorter(context_, available_memory(context_), backward_ ? edges_.size() : 0);
    if (backward_) sort_reverses(sorter);
    sorter.finish();

    Phase phase(context_, "building adjacency lists", most, "arcs");
    EdgeCursor cursor(edges_);
    EdgeBlock block;
    size_t at = 0;
    const auto forward_head = [&] {
      if (at == block.size()) {
        at = 0;
        if (!forward_ || !cursor.next(block)) return kEnd;
        put_values_as_weights(block);
      }
      return block.keys[at];
    };
    // The sorter's merge runs on one thread while another interleaves and writes.
    bool drained = false;
    const auto read = [&](Vec<Record>& records) {
      if (drained) return false;
      records.resize(kMaxBlockItems);
      records.resize(sorter.read(records));
      drained = records.empty();
      return true;
    };
    const auto interleave = [&](Vec<Record>& records) {
      const auto take_forward_below = [&](u64 limit) {
        for (u64 key = forward_head(); key < limit; key = forward_head()) {
          add(key, block.weight(at++), phase);
        }
      };
      for (const Record& record : records) {
        take_forward_below(key_of(record));
        double value = value_of(record);
        if (forward_head() == key_of(record)) {
          const double other = block.weight(at++);
          value = strengths_ ? value + other : std::min(value, other);
        }
        add(key_of(record), value, phase);
      }
      if (records.empty()) take_forward_below(kEnd);
    };
    pipeline<Vec<Record>>(context_, read, {{Step<Vec<Record>>::in_order, interleave}});
    flush(phase);
  }

  void start_lists_up_to(u64 vertex, u64 arc) {
    for (; started_ <= vertex; ++started_) {
      lists_.starts_[started_] = static_cast<u32>(arc);
      if (arc >> 32 > lists_.wraps_.size()) lists_.wraps_.push_back(started_);
    }
  }

  void add(u64 key, double value, Phase& phase) {
    start_lists_up_to(source_of(key), written_ + held_);
    targets_[held_] = target_of(key);
    values_[held_] = value;
    if (++held_ == targets_.size()) flush(phase);
  }

  void flush(Phase& phase) {
    if (held_ == 0) return;
    if (lists_.in_memory()) {
      std::copy_n(targets_.data(), held_, lists_.targets_.data() + written_);
      if (lists_.has_values_) std::copy_n(values_.data(), held_, lists_.values_.data() + written_);
    } else {
      lists_.file_->append(targets_.data(), held_ * sizeof(Vertex));
      if (lists_.has_values_) lists_.value_file_->append(values_.data(), held_ * sizeof(double));
    }
    phase.advance(held_);
    written_ += std::exchange(held_, 0);
  }

  Adjacency& lists_;
  Context& context_;
  EdgeTable edges_;
  bool forward_;
  bool backward_;
  std::unique_ptr<EdgeReals> strengths_;
  Vec<Vertex> targets_ = Vec<Vertex>(kWindowArcs);
  Vec<double> values_ = Vec<double>(kWindowArcs);
  size_t held_ = 0;
  u64 written_ = 0;
  u64 started_ = 0;
};

u64 Adjacency::bytes_needed(const StoreInfo& info) {
  return (info.vertices + 1) * sizeof(u32) + Sorter<u64>::kLeastBytes;
}

Adjacency::Adjacency(Context& context, const Store& store, Direction direction, Values values,
                     u64 spare)
    : context_(context), readers_(context) {
  Builder(*this, store, direction, values).build(store.info().vertices, spare);
  readers_.for_each([&](Reader& reader) { reader = Reader(*this); });
}

std::span<const Vertex> Adjacency::Reader::targets_from(Vertex vertex, u32 index) {
  constexpr u32 kMost = 512;
  const u64 arc = adjacency_->start(vertex) + index;
  const u64 count = std::min(adjacency_->degree(vertex) - index, kMost);
  if (count == 0) return {};
  if (arc < begin_ || arc >= end_) load(arc, arc + count);
  return {targets_ + (arc - begin_), std::min(count, end_ - arc)};
}

void Adjacency::Reader::load(u64 begin, u64 end) {
  const Adjacency& lists = *adjacency_;
  if (lists.in_memory()) {
    end_ = lists.arcs();
    targets_ = lists.targets_.data();
    values_ = lists.values_.data();
    return;
  }
  begin_ = end_ = 0;
  target_space_.resize(kWindowArcs);
  targets_ = target_space_.data();
  lists.file_->read_at(begin * sizeof(Vertex), target_space_.data(),
                       (end - begin) * sizeof(Vertex));
  if (lists.has_values_) {
    value_space_.resize(kWindowArcs);
    values_ = value_space_.data();
    lists.value_file_->read_at(begin * sizeof(double), value_space_.data(),
                               (end - begin) * sizeof(double));
  }
  begin_ = begin;
  end_ = end;
}

}  // namespace slim
