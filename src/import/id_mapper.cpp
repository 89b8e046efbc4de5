#include "import/id_mapper.hpp"

#include <algorithm>
#include <charconv>
#include <deque>
#include <queue>

#include "cluster/messages.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

/// Ids are numbered in pieces of this many, which any dictionary has room for.
constexpr size_t kPieceIds = 256;
constexpr size_t kDigits = 20;

/// Reads one run's sorted ids: each a 16-bit length, its bytes and its number in the run.
class IdReader {
 public:
  IdReader(Context& context, const ScratchFile& file, u64 offset, u64 bytes, u64 buffer)
      : file_(file),
        offset_(offset),
        left_(bytes),
        buffer_(context, std::max<u64>(buffer, 2 * kMaxNameBytes), "merging the ids") {}

  [[nodiscard]] std::string_view id() const { return id_; }
  [[nodiscard]] u32 number() const { return load<u32>(id_.data() + id_.size()); }
  /// The id's first eight bytes as a number, which settles most comparisons.
  [[nodiscard]] u64 prefix() const { return prefix_; }

  bool next() {
    if (rest_.size() < sizeof(u16) + kMaxNameBytes + sizeof(u32) && left_ > 0) {
      if (!rest_.empty()) std::memmove(buffer_.data(), rest_.data(), rest_.size());
      const u64 more = std::min<u64>(left_, buffer_.size() - rest_.size());
      file_.read_at(offset_, buffer_.data() + rest_.size(), more);
      rest_ = {buffer_.data(), rest_.size() + more};
      offset_ += more;
      left_ -= more;
    }
    if (rest_.empty()) return false;
    id_ = rest_.substr(sizeof(u16), load<u16>(rest_.data()));
    rest_.remove_prefix(sizeof(u16) + id_.size() + sizeof(u32));
    prefix_ = 0;
    id_.copy(reinterpret_cast<char*>(&prefix_), sizeof prefix_);
    prefix_ = __builtin_bswap64(prefix_);
    return true;
  }

 private:
  const ScratchFile& file_;
  u64 offset_;
  u64 left_;
  Buffer<char> buffer_;
  std::string_view rest_;
  std::string_view id_;
  u64 prefix_ = 0;
};

}  // namespace

IdMapper::IdMapper(Context& context, bool named, bool weighted)
    : context_(context),
      named_(named),
      weighted_(weighted),
      edges_(context, available_memory(context) / 8),
      ids_file_(context),
      dictionary_(std::in_place, context, available_memory(context)) {}

void IdMapper::add_piece(const EdgeBatch& batch, std::span<const u64> ids, u32* numbers) {
  // Among names a number is its digits; among numbers, its bytes, most significant first.
  std::array<std::string_view, kPieceIds> strings;
  std::array<char, kPieceIds * kDigits> text;
  u64 bytes = 0;
  for (size_t i = 0; i < ids.size(); ++i) {
    char* const place = &text[i * kDigits];
    if (batch.named) {
      strings[i] = batch.name(ids[i]);
    } else if (named_) {
      strings[i] = {place, std::to_chars(place, place + kDigits, ids[i]).ptr};
    } else {
      store_at(place, __builtin_bswap64(ids[i]));
      strings[i] = {place, sizeof(u64)};
    }
    bytes += strings[i].size();
  }
  if (!dictionary_->has_room(ids.size(), bytes)) {
    close_run();
    runs_.emplace_back();
  }
  dictionary_->number(std::span(strings).first(ids.size()), numbers);
}

void IdMapper::add(const EdgeBatch& batch) {
  std::array<u32, kPieceIds> numbers;
  const auto piece = [](const Vec<u64>& ids, size_t first) {
    return std::span(ids).subspan(first, std::min(kPieceIds, ids.size() - first));
  };
  for (size_t first = 0; first < batch.vertices.size(); first += kPieceIds) {
    add_piece(batch, piece(batch.vertices, first), numbers.data());
  }
  for (size_t first = 0; first < batch.ends.size(); first += kPieceIds) {
    const auto ids = piece(batch.ends, first);
    add_piece(batch, ids, numbers.data());
    ++runs_.back().pieces;
    edges_.put(static_cast<u16>(ids.size()));
    edges_.write(numbers.data(), ids.size() * sizeof(u32));
    if (weighted_) edges_.write(&batch.weights[first / 2], ids.size() / 2 * sizeof(double));
  }
  edge_count_ += batch.ends.size() / 2;
}

void IdMapper::close_run() {
  Run& run = runs_.back();
  run.ids = dictionary_->size();
  run.ids_offset = ids_file_.allocate(0);
  std::string text;
  const auto flush = [&] {
    if (!text.empty()) ids_file_.append(text.data(), text.size());
    run.ids_bytes += text.size();
    text.clear();
  };
  for (const Pair& record : dictionary_->sort()) {
    const std::string_view id = dictionary_->string(record.value);
    const auto size = static_cast<u16>(id.size());
    const auto number = static_cast<u32>(record.value);
    text.append(reinterpret_cast<const char*>(&size), sizeof size).append(id);
    text.append(reinterpret_cast<const char*>(&number), sizeof number);
    if (text.size() >= 256 * kKiB) flush();
  }
  flush();
  dictionary_->clear();
}

void IdMapper::write_ids(IdWriter& ids) {
  close_run();
  dictionary_.reset();
  const u64 buffer = std::min(kMiB, available_memory(context_) / 2 / runs_.size());
  const auto file = std::make_shared<ScratchFile>(context_);
  std::deque<IdReader> readers;
  const auto later = [&](size_t a, size_t b) {
    if (readers[a].prefix() != readers[b].prefix())
      return readers[a].prefix() > readers[b].prefix();
    return readers[a].id() > readers[b].id();
  };
  std::priority_queue<size_t, std::vector<size_t>, decltype(later)> heads(later);
  u64 total = 0;
  for (const Run& run : runs_) {
    vertices_.emplace_back(context_, file, buffer / 4);
    if (readers.emplace_back(context_, ids_file_, run.ids_offset, run.ids_bytes, buffer).next()) {
      heads.push(readers.size() - 1);
    }
    total += run.ids;
  }

  Phase phase(context_, "sorting ids", total, "ids");
  struct Place {
    size_t run;
    u32 number;
  };
  std::deque<Place> waiting;  // The ids that have been passed on and have no vertex number yet.
  std::optional<size_t> taken;
  u64 done = 0;
  const auto next = [&]() -> std::optional<std::string_view> {
    if (taken && readers[*taken].next()) heads.push(*taken);
    if (heads.empty()) return std::nullopt;
    taken = heads.top();
    heads.pop();
    waiting.push_back({*taken, readers[*taken].number()});
    if (++done % kMaxBlockItems == 0) phase.advance(kMaxBlockItems);
    return readers[*taken].id();
  };
  std::string last;
  u32 vertex = kNoVertex;
  merge_across(context_, next, [&](std::string_view id, bool mine) {
    if (id != last) {
      last = id;
      named_ ? ids.add(id) : ids.add(__builtin_bswap64(load<u64>(id.data())));
      ++vertex;
    }
    if (!mine) return;
    vertices_[waiting.front().run].put(edge_key(waiting.front().number, vertex));
    waiting.pop_front();
  });
}

u64 IdMapper::table_bytes() const {
  u32 most = 0;
  for (const Run& run : runs_) most = std::max(most, run.ids);
  return most * sizeof(Vertex);
}

void IdMapper::translate(EdgeSorter& sorter) {
  Phase phase(context_, "numbering edges", edge_count_);
  const Buffer<Vertex> table(context_, table_bytes() / sizeof(Vertex), "numbering the ids");
  edges_.rewind();
  for (size_t run = 0; run < runs_.size(); ++run) {
    for (vertices_[run].rewind(); !vertices_[run].at_end();) {
      const auto entry = vertices_[run].get<u64>();
      table[source_of(entry)] = target_of(entry);
    }
    u64 pieces = runs_[run].pieces;
    const auto read = [&](EdgeBatch& batch) {
      batch.clear();
      for (; pieces > 0 && batch.ends.size() < kMaxBlockItems; --pieces) {
        std::array<u32, kPieceIds> numbers;
        const size_t count = edges_.get<u16>();
        edges_.read(numbers.data(), count * sizeof(u32));
        batch.ends.insert(batch.ends.end(), numbers.begin(), numbers.begin() + count);
        for (size_t i = 0; weighted_ && i < count / 2; ++i)
          batch.weights.push_back(edges_.get<double>());
      }
      return !batch.ends.empty();
    };
    const auto pass_on = [&](EdgeBatch& batch) {
      for (u64& end : batch.ends) end = table[end];
      sorter.add(batch.ends, batch.weights);
      phase.advance(batch.ends.size() / 2);
    };
    pipeline<EdgeBatch>(context_, read, {{Step<EdgeBatch>::parallel, pass_on}});
  }
}

}  // namespace slim
