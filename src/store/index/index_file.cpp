#include "store/index/index_file.hpp"

#include "base/text.hpp"
#include "store/tables/factor_rounding.hpp"
#include "store/tables/store_data.hpp"

namespace slim {
namespace {

constexpr u64 kWordBits = 56;  ///< Of those that `IndexPages::word_at` gives.

/// The position of each one in each byte.
constexpr auto kSelectInByte = [] {
  std::array<std::array<u8, 8>, 256> table{};
  for (size_t byte = 0; byte < table.size(); ++byte) {
    for (size_t bit = 0, rank = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) table[byte][rank++] = static_cast<u8>(bit);
    }
  }
  return table;
}();

constexpr u64 kEachByte = 0x0101010101010101;

/// Byte i of the result counts the ones in the bytes 0 to i.
u64 running_counts(u64 word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * kEachByte;
}

/// Broadword selection: the position of the one that has `rank` others below it.
u64 select_in_word(u64 word, u64 counts, u64 rank) {
  const u64 beyond = ((counts | kEachByte << 7) - (rank + 1) * kEachByte) & kEachByte << 7;
  const auto shift = static_cast<u64>(std::countr_zero(beyond)) - 7;
  return shift + kSelectInByte[word >> shift & 0xff][rank - (counts << 8 >> shift & 0xff)];
}

/// The first vertex for which `is_below` is false.
template <typename IsBelow>
u64 lower_bound_of(u64 vertices, IsBelow is_below) {
  u64 low = 0;
  for (u64 high = vertices; low < high;) {
    const u64 middle = (low + high) / 2;
    if (is_below(static_cast<Vertex>(middle))) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace

IndexFile::IndexFile(Context& context, const Store& store, File file, const IndexAccess& access)
    : store_(store),
      pages_(context, store, std::move(file), access),
      header_(pages_.header()),
      vertices_(header_.vertices),
      first_id_(manifest_of(store).ids.first),
      rounded_factors_(has_rounded_factors(manifest_of(store).factors)) {}

std::unique_ptr<IndexFile> IndexFile::of(Context& context, const Store& store,
                                         const IndexAccess& access) {
  if (!has_index(store)) return nullptr;
  return std::make_unique<IndexFile>(context, store, File::open(index_path(store)), access);
}

bool has_index(const Store& graph) {
  std::error_code error;
  return fs::is_regular_file(index_path(graph), error);
}

Vertex IndexFile::checked(u64 vertex) const {
  if (vertex >= vertices_) pages_.fail_damaged("a list names a vertex that the graph lacks");
  return static_cast<Vertex>(vertex);
}

/// The high bit of the last item at or before `place` that has a skip; or the first high bit.
u64 IndexFile::skip_to(const IndexList& list, const EliasFano& code, u32 place) const {
  const u64 skips = place / EliasFano::kSkip;
  const u64 high =
      skips == 0 ? 0 : pages_.item({list.first_bit, code.skip_bits, code.skip_bits}, skips - 1);
  return list.first_bit + code.highs + high + skips * EliasFano::kSkip;
}

/// The one that has `rank` others between `bit` and itself.
u64 IndexFile::find_one(u64 bit, u64 rank, u64 end) const {
  for (; bit < end; bit += kWordBits) {
    const u64 word = pages_.word_at(bit) & low_mask(kWordBits);
    const u64 counts = running_counts(word);
    if (rank < counts >> 56) return bit + select_in_word(word, counts, rank);
    rank -= counts >> 56;
  }
  pages_.fail_damaged("a list has too few items");
}

void IndexFile::decode(const IndexList& list, u32 first, std::span<Vertex> out) const {
  if (out.empty()) return;
  const EliasFano code(list.size, vertices_);
  const u64 end = list.first_bit + code.end;
  u64 bit = list.first_bit + code.highs;
  u64 zero = bit + first;  // Where the next item's one would be if its high part were 0.
  if (first > 0) bit = find_one(skip_to(list, code, first), first % EliasFano::kSkip, end);
  u64 word = pages_.word_at(bit) & low_mask(kWordBits);

  constexpr size_t kPiece = 512;
  std::array<u8, kPiece * sizeof(Vertex) + 2 * sizeof(u64)> space;
  const u64 width = code.low_bits;
  const u64 mask = low_mask(width);
  u64 greatest = 0;
  for (size_t done = 0; done < out.size(); done += kPiece) {
    const size_t count = std::min(kPiece, out.size() - done);
    const u64 start = list.first_bit + code.lows + (first + done) * width;
    const u8* const lows =
        pages_.fetch(start / 8, (start % 8 + count * width) / 8 + sizeof(u64), space.data());
    u64 at = start % 8;
    for (Vertex& target : out.subspan(done, count)) {
      while (word == 0) {
        if ((bit += kWordBits) >= end) pages_.fail_damaged("a list has too few items");
        word = pages_.word_at(bit) & low_mask(kWordBits);
      }
      const u64 high = bit + static_cast<u64>(std::countr_zero(word)) - zero++;
      word &= word - 1;
      const u64 value = high << width | (load<u64>(lows + at / 8) >> at % 8 & mask);
      at += width;
      greatest = std::max(greatest, value);
      target = static_cast<Vertex>(value);
    }
  }
  pages_.confirm();
  std::ignore = checked(greatest);
}

void IndexFile::select(std::span<const IndexList> lists, std::span<const Pick> picks,
                       Vertex* out) const {
  // Each step fetches ahead for a whole batch what the next one reads.
  constexpr size_t kBatch = 128;
  std::array<u64, kBatch> bits;
  for (; !picks.empty(); picks = picks.subspan(std::min(kBatch, picks.size()))) {
    const auto for_each_pick = [&](auto step) {
      for (size_t i = 0; i < std::min(kBatch, picks.size()); ++i) {
        const IndexList& list = lists[picks[i].list];
        step(list, EliasFano(list.size, vertices_), picks[i].place, bits[i]);
      }
    };
    for_each_pick([&](const IndexList& list, const EliasFano& code, u32 place, u64&) {
      pages_.prefetch(list.first_bit + code.lows + place * code.low_bits);
      if (place >= EliasFano::kSkip)
        pages_.prefetch(list.first_bit + (place / EliasFano::kSkip - 1) * code.skip_bits);
    });
    for_each_pick([&](const IndexList& list, const EliasFano& code, u32 place, u64& bit) {
      pages_.prefetch(bit = skip_to(list, code, place));
    });
    for_each_pick([&](const IndexList& list, const EliasFano& code, u32 place, u64& bit) {
      const u64 one = find_one(bit, place % EliasFano::kSkip, list.first_bit + code.end);
      const u64 low =
          pages_.item({list.first_bit + code.lows, code.low_bits, code.low_bits}, place);
      *out++ = checked((one - list.first_bit - code.highs - place) << code.low_bits | low);
    });
  }
}

void IndexFile::read_reals(const RealColumn& column, u64 first, std::span<double> out) const {
  if (column.items.bits == 0) return std::fill(out.begin(), out.end(), 1.0);
  constexpr size_t kPiece = 256;
  std::array<u8, (kPiece + 2) * sizeof(u64)> space;
  const u64 bits = std::min<u64>(column.items.bits, 64);
  for (size_t done = 0; done < out.size(); done += kPiece) {
    const size_t count = std::min(kPiece, out.size() - done);
    const u64 start = column.items.first_bit + (first + done) * bits;
    const u8* const items =
        pages_.fetch(start / 8, (start % 8 + count * bits) / 8 + sizeof(u64), space.data());
    for (u64 i = 0, at = start % 8; i < count; ++i, at += bits) {
      const u64 item = load<u64>(items + at / 8) >> at % 8 & low_mask(bits);
      out[done + i] = std::bit_cast<double>(
          column.dictionary.bits == 0 ? item : pages_.item(column.dictionary, item));
    }
  }
  pages_.confirm();
}

bool IndexFile::has_values(ArcValue kind) const {
  const StoreInfo& info = store_.info();
  if (kind == ArcValue::weight) return header_.sides[0].weights.items.bits != 0;
  return info.reweighted || info.weights == WeightKind::strengths ||
         (kind == ArcValue::exported && info.weights == WeightKind::lengths);
}

void IndexFile::values(const IndexList& list, u32 first, ArcValue kind,
                       std::span<double> out) const {
  const WeightKind weights = store_.info().weights;
  const u64 arc = list.first_arc + first;
  if (kind == ArcValue::weight || (kind == ArcValue::exported && weights == WeightKind::lengths))
    return read_reals(list.side->weights, arc, out);
  if (weights != WeightKind::strengths) return read_reals(list.side->factors, arc, out);
  read_reals(list.side->weights, arc, out);
  for (size_t i = 0; list.side->factors.items.bits != 0 && i < out.size(); ++i) {
    double factor = 1;
    read_reals(list.side->factors, arc + i, {&factor, 1});
    out[i] = scaled_weight(out[i], factor, rounded_factors_);
  }
}

std::string IndexFile::id(Vertex vertex) const {
  if (!store_.info().named) return std::to_string(number(vertex));
  const u64 begin = pages_.item(header_.ids, vertex);
  const u64 size = pages_.item(header_.ids, vertex + u64{1}) - begin;
  if (size == 0 || size > kMaxNameBytes) pages_.fail_damaged("a name's length is out of range");
  std::array<u8, kMaxNameBytes> space;
  std::string name(reinterpret_cast<const char*>(pages_.fetch(begin, size, space.data())), size);
  pages_.confirm();
  return name;
}

std::optional<Vertex> IndexFile::find(u64 wanted) const {
  if (store_.info().named) return find(std::to_string(wanted));
  const u64 vertex = header_.ids.bits == 0
                         ? wanted - first_id_
                         : lower_bound_of(vertices_, [&](Vertex v) { return number(v) < wanted; });
  if (vertex >= vertices_ || number(static_cast<Vertex>(vertex)) != wanted) return std::nullopt;
  return static_cast<Vertex>(vertex);
}

std::optional<Vertex> IndexFile::find(std::string_view wanted) const {
  if (!store_.info().named) {
    const auto parsed = parse_count(wanted);
    return parsed ? find(*parsed) : std::nullopt;
  }
  const u64 vertex = lower_bound_of(vertices_, [&](Vertex v) { return id(v) < wanted; });
  if (vertex == vertices_ || id(static_cast<Vertex>(vertex)) != wanted) return std::nullopt;
  return static_cast<Vertex>(vertex);
}

}  // namespace slim
