#include "formats/webgraph/list_reader.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "store/codec/edge_block.hpp"
#include "system/parallel.hpp"

namespace slim::formats::webgraph {
namespace {

/// The most that a round has for each worker: arcs, bytes of the file, and lists.
constexpr u64 kRoundArcs = 1 << 18;
constexpr u64 kRoundBytes = 2 * kRoundArcs;
constexpr u64 kRoundLists = kRoundArcs / 8;
/// A piece ends after this many arcs, so that it is most often less than a block.
constexpr u64 kPieceArcs = kMaxBlockItems * 7 / 8;
constexpr u64 kPieceLists = kRoundLists / 4;

}  // namespace

ListReader::ListReader(Context& context, const Coding& coding, Input& graph, Input* offsets)
    : context_(context),
      coding_(coding),
      input_(graph),
      bits_(graph),
      round_arcs_(kRoundArcs * worker_count(context)) {
  // New lists take twice their size while they are decoded.
  const u64 most =
      std::min(2 * coding.arcs, 2 * (coding.window + 1) * coding.vertices + 2 * round_arcs_);
  targets_ = Buffer<u32>(context, std::min(most, available_memory(context) / 4 / sizeof(u32)),
                         "WebGraph's window of lists");
  if (offsets != nullptr) offsets_.emplace(*offsets);
}

/// Unless the room is `needed`, compacts only when that frees more than it has to move.
void ListReader::drop_used_lists(bool needed) {
  const size_t count = std::min(taken_lists_, lists() - std::min<u64>(lists(), coding_.window));
  const u64 arcs = starts_[count];
  if (count == 0 || (!needed && 2 * (count + arcs) < lists() + starts_.back())) return;
  if (arcs > 0)
    std::copy(targets_.data() + arcs, targets_.data() + starts_.back(), targets_.data());
  starts_.erase(starts_.begin(), starts_.begin() + static_cast<i64>(count));
  for (u64& start : starts_) start -= arcs;
  first_vertex_ += count;
  dropped_arcs_ += arcs;
  taken_ -= arcs;
  taken_lists_ -= count;
}

void ListReader::decode(BitReader& bits, const ListHead& head, size_t list, u32* spare) const {
  const u64* const start = starts_.data() + list;
  const u64* const model = start - head.back;
  const u64 size = head.back == 0 ? 0 : model[1] - model[0];
  read_successors(bits, coding_, head, {targets_.data() + model[0], size}, targets_.data() + *start,
                  spare);
}

void ListReader::decode_next() {
  const u64 vertex = first_vertex_ + lists();
  try {
    const ListHead head = read_head(bits_, coding_, vertex);
    if (head.degree > coding_.arcs - arcs()) throw BadBits();
    const auto room = [&] { return starts_.back() + 2 * head.degree; };
    if (room() > targets_.size()) drop_used_lists(true);
    if (room() > targets_.size()) {
      fail("{}: the lists around vertex {} do not fit the budget; use --memory {}M or more",
           input_.name(), vertex, ceil_div(context_.settings().memory + 32 * room(), kMiB));
    }
    const u64 end = starts_.back() + head.degree;
    decode(bits_, head, lists(), targets_.data() + end);
    if (bits_.overran()) throw BadBits();
    starts_.push_back(end);
  } catch (const BadBits&) {
    bits_.hold(1);
    if (bits_.overran()) input_.fail_cut(input_.offset(), "the lists of successors");
    fail_offset(input_, input_.offset(),
                fmt::format("the list of vertex {} is damaged, or the .properties file {}", vertex,
                            coding_.residuals == Code::golomb
                                ? "is another graph's or lacks the Golomb modulus, as zetak=N"
                                : "is another graph's"));
  }
}

bool ListReader::decode_in_order() {
  if (at_end()) return false;
  drop_used_lists(false);
  const u64 enough = arcs() + kPieceArcs;
  for (u64 i = 0; i < kPieceLists && arcs() < enough && !at_end(); ++i) decode_next();
  return true;
}

/// Assigns the next lists their ranges in `targets_`, from the degrees read at their offsets.
bool ListReader::cut_piece(Round& round, Piece& piece) {
  piece.first = lists();
  piece.bounds.assign(1, round.bit);
  const u64 enough = starts_.back() + kPieceArcs;
  BitReader heads(round.bytes);
  while (starts_.back() < enough && lists() < std::min(round.end_list, piece.first + kPieceLists)) {
    if (!next_length_) next_length_ = coding_.read(*offsets_, coding_.offsets);
    if (round.bit + *next_length_ > 8 * round.bytes.size()) break;
    heads.seek(round.bit);
    const u64 end = starts_.back() + coding_.read(heads, coding_.degrees);
    if (end > round.first_arc + round.most_arcs) break;
    starts_.push_back(end);
    piece.bounds.push_back(round.bit += *next_length_);
    next_length_.reset();
  }
  piece.waiting.assign(lists() - piece.first, 1);
  return !piece.waiting.empty();
}

/// Unless `earlier_known`, skips the few lists that copy, even indirectly, from earlier pieces.
void ListReader::decode_piece(const Round& round, Piece& piece, bool earlier_known) const {
  const u64* const starts = starts_.data();
  u32* const spare = targets_.data() + starts[piece.first] + round.most_arcs;
  u8* const waiting = piece.waiting.data();
  BitReader bits(round.bytes);
  for (size_t i = 0, size = piece.waiting.size(); i < size; ++i) {
    if (waiting[i] == 0) continue;
    bits.seek(piece.bounds[i]);
    const ListHead head = read_head(bits, coding_, first_vertex_ + piece.first + i);
    if (!earlier_known && head.back > 0 && (head.back > i || waiting[i - head.back] != 0)) continue;
    waiting[i] = 0;
    decode(bits, head, piece.first + i, spare);
    if (bits.position() != piece.bounds[i + 1]) throw BadBits();
  }
}

/// False, with no list added, if the offsets do not match or a list is damaged.
bool ListReader::try_round() {
  const u64 workers = worker_count(context_);
  const size_t known = lists();
  Round round{
      bits_.hold(workers * kRoundBytes), bits_.position(), starts_.back(),
      std::min({round_arcs_, coding_.arcs - arcs(), (targets_.size() - starts_.back()) / 2}),
      std::min(known + workers * kRoundLists, coding_.vertices - first_vertex_)};
  starts_.reserve(round.end_list + 1);  // It must not move while other threads read it.
  try {
    // The file starts with the offset of the first list.
    if (first_vertex_ + known == 0 && coding_.read(*offsets_, coding_.offsets) != 0) return false;
    pipeline<Piece>(
        context_, [&](Piece& piece) { return cut_piece(round, piece); },
        {{Step<Piece>::parallel, [&](Piece& piece) { decode_piece(round, piece, false); }},
         {Step<Piece>::in_order, [&](Piece& piece) { decode_piece(round, piece, true); }}});
  } catch (const BadBits&) {
    starts_.resize(known + 1);
    return false;
  }
  bits_.seek(round.bit);
  if (lists() > known) return true;
  // One list is too long for a round.
  const auto position = [&] { return 8 * input_.offset() + bits_.position(); };
  const u64 start = position();
  decode_next();
  gave_up_offsets_ = std::exchange(next_length_, std::nullopt) != position() - start;
  return true;
}

bool ListReader::decode_in_parallel() {
  if (!offsets_ || gave_up_offsets_ || at_end()) return false;
  drop_used_lists(false);
  if (try_round()) return true;
  gave_up_offsets_ = true;
  return false;
}

bool ListReader::take(Vec<u64>& keys, Vec<u64>& loops) {
  const u64 count = std::min<u64>(starts_.back() - taken_, kMaxBlockItems);
  keys.resize(count);
  loops.resize(count + 1);
  const u32* const targets = targets_.data();
  u64* key = keys.data();
  u64* loop = loops.data();
  u64 at = taken_;
  const u64 end = taken_ += count;
  size_t list = taken_lists_;
  // A branch on self-loops would be mispredicted too often.
  for (; list < lists(); ++list) {
    const auto vertex = static_cast<u32>(first_vertex_ + list);
    const u64 list_end = starts_[list + 1];
    const u64 stop = std::min(end, list_end);
    const u64* const without_loop = key + (stop - at);
    for (; at < stop; ++at) {
      *key = edge_key(vertex, targets[at]);
      key += targets[at] != vertex ? 1 : 0;
    }
    *loop = edge_key(vertex, vertex);
    loop += without_loop - key;
    if (list_end > end) break;
  }
  taken_lists_ = list;
  keys.resize(static_cast<size_t>(key - keys.data()));
  loops.resize(count - keys.size());
  return count > 0;
}

}  // namespace slim::formats::webgraph
