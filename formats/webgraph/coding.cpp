#include "formats/webgraph/coding.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/text/fields.hpp"
#include "formats/text/properties.hpp"

namespace slim::formats::webgraph {
namespace {

void apply_flag(const std::string& flag, const std::string& file, Coding& coding) {
  const std::map<std::string, Code> codes{{"UNARY", Code::unary},   {"GAMMA", Code::gamma},
                                          {"DELTA", Code::delta},   {"ZETA", Code::zeta},
                                          {"GOLOMB", Code::golomb}, {"NIBBLE", Code::nibble}};
  const std::map<std::string, Code*> parts{
      {"OUTDEGREES", &coding.degrees},      {"REFERENCES", &coding.references},
      {"BLOCK_COUNT", &coding.block_count}, {"BLOCKS", &coding.blocks},
      {"INTERVALS", &coding.intervals},     {"RESIDUALS", &coding.residuals},
      {"OFFSETS", &coding.offsets}};
  const size_t gap = flag.rfind('_');
  const auto part = parts.find(flag.substr(0, gap));
  const auto code = codes.find(flag.substr(gap + 1));
  if (part != parts.end() && code != codes.end()) {
    *part->second = code->second;
  } else if (!flag.empty() && !flag.starts_with("OFFSETS_")) {  // We can do without offsets.
    fail("{}: the compression flag {} is not supported; recompress with WebGraph's defaults", file,
         quote(flag));
  }
}

/// Adds a zigzag-coded distance (0, -1, 1, -2, ...). A result below 0 wraps out of range.
u64 near(u64 vertex, u64 coded) { return vertex + (coded / 2 ^ -(coded % 2)); }

/// Copies the chosen parts of `model` to `out`, which has room for `most`, and returns their size.
u64 copy_blocks(BitReader& bits, const Coding& coding, std::span<const u32> model, u32* out,
                u64 most) {
  u64 copied = 0;
  const u64 blocks = coding.read(bits, coding.block_count);
  // The blocks are copied and skipped in turn, and so is the rest after them.
  for (u64 block = 0; block <= blocks; ++block) {
    const u64 length =
        block == blocks ? model.size() : coding.read(bits, coding.blocks) + (block > 0 ? 1 : 0);
    if (length > model.size()) throw BadBits();
    if (block % 2 == 0) {
      if (length > most - copied) throw BadBits();
      std::copy_n(model.data(), length, out + copied);
      copied += length;
    }
    model = model.subspan(length);
  }
  return copied;
}

/// Merges ascending ids, as they are decoded, with those that a list has already.
class ListMerger {
 public:
  /// The `count` ids of `list` move to `spare`, which has room for one more.
  ListMerger(u32* list, u64 count, u32* spare) : from_(spare), end_(spare + count), to_(list) {
    *std::copy_n(list, count, spare) = kNoVertex;
  }

  void add(u64 first, u64 length) {
    while (*from_ < first) *to_++ = *from_++;
    if (*from_ < first + length) throw BadBits();  // No successor comes twice.
    for (u64 i = 0; i < length; ++i) *to_++ = static_cast<u32>(first + i);
  }
  void finish() { std::copy(from_, end_, to_); }

 private:
  const u32* from_;
  const u32* end_;
  u32* to_;
};

/// Merges the intervals with the `count` ids in `out`, and returns how many it has then.
u64 add_intervals(BitReader& bits, const Coding& coding, const ListHead& head, u64 count, u32* out,
                  u32* spare) {
  const u64 intervals = coding.read(bits, coding.intervals);
  if (intervals == 0) return count;
  ListMerger merger(out, count, spare);
  for (u64 i = 0, id = 0; i < intervals; ++i) {
    const u64 gap = coding.read(bits, coding.intervals);
    id = i == 0 ? near(head.vertex, gap) : id + 1 + gap;
    const u64 length = coding.read(bits, coding.intervals) + coding.least_interval;
    if (id >= coding.vertices || length > std::min(coding.vertices - id, head.degree - count))
      throw BadBits();
    merger.add(id, length);
    id += length;
    count += length;
  }
  merger.finish();
  return count;
}

}  // namespace

Coding read_coding(Input properties_file) {
  const std::string name = properties_file.name();
  Properties properties = read_properties(std::move(properties_file));
  properties.try_emplace("zetak", "3");
  const auto number = [&](const std::string& key, u64 least, u64 most) {
    const auto value = parse_count(properties[key]);
    if (!value || *value < least || *value > most)
      fail("{}: {} is {}, but must be from {} to {}", name, key, quote(properties[key]), least,
           most);
    return *value;
  };
  if (!properties["graphclass"].ends_with("BVGraph") || properties["version"] != "0" ||
      properties["endianness"] == "little") {
    fail("{}: only a big-endian BVGraph of version 0 can be read, and this is {} of version {}",
         name, quote(properties["graphclass"]), quote(properties["version"]));
  }
  Coding coding{number("nodes", 0, kMaxVertices), number("arcs", 0, u64{1} << 48),
                number("windowsize", 0, 1 << 16), number("minintervallength", 0, kMaxVertices)};
  for (const std::string& flag : split(properties["compressionflags"], '|'))
    apply_flag(std::string(trim(flag)), name, coding);
  const auto codes = {coding.degrees,   coding.references, coding.block_count, coding.blocks,
                      coding.intervals, coding.residuals,  coding.offsets};
  const bool has_zeta = std::ranges::find(codes, Code::zeta) != codes.end();
  coding.k = number("zetak", 1, has_zeta ? 16 : BitReader::kMostModulus);
  return coding;
}

ListHead read_head(BitReader& bits, const Coding& coding, u64 vertex) {
  ListHead head{vertex, coding.read(bits, coding.degrees), 0};
  if (head.degree > 0 && coding.window > 0) head.back = coding.read(bits, coding.references);
  if (head.degree > coding.vertices || head.back > std::min(coding.window, vertex)) throw BadBits();
  return head;
}

void read_successors(BitReader& bits, const Coding& coding, const ListHead& head,
                     std::span<const u32> model, u32* out, u32* spare) {
  if (head.degree == 0) return;
  u64 count = head.back == 0 ? 0 : copy_blocks(bits, coding, model, out, head.degree);
  if (count < head.degree && coding.least_interval > 0)
    count = add_intervals(bits, coding, head, count, out, spare);
  if (count == head.degree) return;
  ListMerger merger(out, count, spare);
  for (u64 id = near(head.vertex, coding.read(bits, coding.residuals));;
       id += 1 + coding.read(bits, coding.residuals)) {
    if (id >= coding.vertices) throw BadBits();
    merger.add(id, 1);
    if (++count == head.degree) break;
  }
  merger.finish();
}

}  // namespace slim::formats::webgraph
