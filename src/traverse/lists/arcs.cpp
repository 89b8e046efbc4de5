#include "traverse/lists/arcs.hpp"

#include "system/parallel.hpp"
#include "system/progress.hpp"
#include "traverse/scan.hpp"

namespace slim {
namespace {

/// Gives the next block of a sorted series, which is not empty; false at the end.
using NextBlock = std::function<bool(EdgeBlock&)>;

/// Merges one series that is pulled with another that is pushed.
class ArcMerger {
 public:
  ArcMerger(const ArcRequest& request, NextBlock pulled, ArcVisitor visit)
      : request_(request), next_(std::move(pulled)), visit_(std::move(visit)) {
    resize(kMaxBlockItems);
    refill();
  }

  void push(const EdgeBlock& block) {
    for (size_t i = 0; i < block.size(); ++i) {
      take_below(block.keys[i]);
      double weight = block.weight(i);
      if (head_ == block.keys[i]) {
        const double other = pulled_.weight(at_);
        weight = request_.pairs == Duplicates::sum ? weight + other : std::min(weight, other);
        advance();
      }
      put(block.keys[i], weight, block.factor(i));
    }
  }

  void finish() {
    take_below(kEnd);
    resize(size_);
    visit_(out_);
  }

 private:
  static constexpr u64 kEnd = ~u64{0};

  void refill() {
    at_ = 0;
    head_ = next_(pulled_) ? pulled_.keys[0] : kEnd;
  }
  void advance() {
    if (++at_ == pulled_.size()) return refill();
    head_ = pulled_.keys[at_];
  }
  void take_below(u64 limit) {
    for (; head_ < limit; advance()) put(head_, pulled_.weight(at_), pulled_.factor(at_));
  }
  void put(u64 key, double weight, double factor) {
    out_.keys[size_] = key;
    if (request_.weights) out_.weights[size_] = weight;
    if (request_.factors) out_.factors[size_] = factor;
    if (++size_ < kMaxBlockItems) return;
    visit_(out_);
    size_ = 0;
  }
  void resize(size_t size) {
    out_.keys.resize(size);
    out_.weights.resize(request_.weights ? size : 0);
    out_.factors.resize(request_.factors ? size : 0);
  }

  ArcRequest request_;
  NextBlock next_;
  ArcVisitor visit_;
  EdgeBlock pulled_;
  size_t at_ = 0;
  u64 head_ = kEnd;
  EdgeBlock out_;
  size_t size_ = 0;
};

/// Reads the pushed series on one thread while another merges and visits.
void merge_arcs(Context& context, const ArcRequest& request, const NextBlock& pushed,
                NextBlock pulled, const ArcVisitor& visit) {
  ArcMerger merger(request, std::move(pulled), visit);
  pipeline<EdgeBlock>(context, pushed,
                      {{Step<EdgeBlock>::in_order, [&](EdgeBlock& block) { merger.push(block); }}});
  merger.finish();
}

NextBlock side_reader(const IndexFile& index, Arcs arcs, std::optional<ArcValue> values) {
  return [lists = ListCursor(index, arcs, values), loops = EdgeBlock()](EdgeBlock& block) mutable {
    while (lists.next(block)) {
      take_loops(block, loops);
      if (block.size() > 0) return true;
    }
    return false;
  };
}

bool has_reverses(const StoreInfo& info, Direction direction) {
  return !info.directed || direction != Direction::out;
}

}  // namespace

ArcSorter::ArcSorter(Context& context, const Store& store, const ArcRequest& request,
                     std::function<void(EdgeBlock&)> prepare)
    : context_(context),
      edges_(edges_of(context, store)),
      request_(request),
      prepare_(std::move(prepare)),
      forward_(!store.info().directed || request.direction != Direction::in),
      sorter_(context, available_memory(context), true, request.weights, request.factors,
              (has_reverses(store.info(), request.direction) ? edges_.size() : 0) +
                  (request.loops ? store.info().self_loops : 0)) {
  if (has_reverses(store.info(), request.direction)) {
    scan_edges(context, edges_, "reversing edges", [&](EdgeBlock& block) {
      prepare_(block);
      for (u64& key : block.keys) key = reversed(key);
      sorter_.add(block);
    });
  }
  EdgeCursor loops({store, kLoopTable});
  for (EdgeBlock block; request.loops && loops.next(block);) sorter_.add(block);
  sorter_.finish();
}

void ArcSorter::read(const ArcVisitor& visit) {
  Phase phase(context_, "building adjacency lists", sorter_.size() + (forward_ ? edges_.size() : 0),
              "arcs");
  EdgeCursor cursor(edges_);
  const auto next_forward = [&](EdgeBlock& block) {
    if (!forward_ || !cursor.next(block)) return false;
    prepare_(block);
    return true;
  };
  const auto count_and_visit = [&](const EdgeBlock& block) {
    phase.advance(block.size());
    visit(block);
  };
  merge_arcs(
      context_, request_, [&](EdgeBlock& block) { return sorter_.read(block); }, next_forward,
      count_and_visit);
}

bool ListCursor::next(EdgeBlock& block) {
  block.clear();
  for (; vertex_ < index_.store().info().vertices; ++vertex_, done_ = 0) {
    if (done_ == 0 && wanted_ && !wanted_(vertex_)) continue;
    const IndexList list = index_.list(vertex_, arcs_);
    const size_t before = block.size();
    targets_.resize(std::min<size_t>(list.size - done_, kMaxBlockItems - before));
    index_.decode(list, done_, targets_);
    for (const Vertex target : targets_) block.keys.push_back(edge_key(vertex_, target));
    if (values_) {
      block.weights.resize(block.size());
      index_.values(list, done_, *values_, std::span(block.weights).subspan(before));
    }
    done_ += static_cast<u32>(targets_.size());
    if (block.size() == kMaxBlockItems) break;
  }
  return block.size() > 0;
}

void merge_sides(Context& context, const IndexFile& index, const ArcRequest& request,
                 ArcValue values, const ArcVisitor& visit) {
  const auto kind = request.weights ? std::optional(values) : std::nullopt;
  Phase phase(context, "merging the arcs out and in", 0, "arcs");
  merge_arcs(context, request, side_reader(index, Arcs::in, kind),
             side_reader(index, Arcs::out, kind), [&](const EdgeBlock& block) {
               phase.advance(block.size());
               visit(block);
             });
}

}  // namespace slim
