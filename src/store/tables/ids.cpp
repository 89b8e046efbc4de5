#include "store/tables/ids.hpp"

#include <algorithm>
#include <map>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "store/codec/series.hpp"
#include "store/tables/values.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim {
namespace {

/// A block of names is closed once it has this many bytes of them.
constexpr size_t kNameBlockBytes = 256 * kKiB;

void encode_ids(const IdBlock& ids, Vec<u8>& out) {
  Vec<u32> low;
  Vec<u32> high;
  std::string suffixes;
  for (size_t i = 0; i < ids.numbers.size(); ++i) {
    const u64 gap = i == 0 ? ids.numbers[0] : ids.numbers[i] - ids.numbers[i - 1] - 1;
    high.push_back(static_cast<u32>(gap >> 32));
    low.push_back(static_cast<u32>(gap));
  }
  for (size_t i = 0; i < ids.ends.size(); ++i) {
    const auto name = ids.name(i);
    const auto before = i == 0 ? std::string_view() : ids.name(i - 1);
    const auto shared = static_cast<u32>(
        std::mismatch(name.begin(), name.end(), before.begin(), before.end()).first - name.begin());
    high.push_back(shared);
    low.push_back(static_cast<u32>(name.size()) - shared);
    suffixes += name.substr(shared);
  }
  out.clear();
  SeriesWriter writer(out);
  writer.numbers(high);
  writer.numbers(low);
  if (!ids.ends.empty()) writer.stream(suffixes.data(), suffixes.size());
}

/// On entry `out` is the block before, if there is one: ids ascend across blocks too.
void decode_ids(std::span<const u8> bytes, size_t count, const IdInfo& info, IdBlock& out) {
  std::optional<u64> last_number;
  if (!out.numbers.empty()) last_number = out.numbers.back();
  std::string name(out.ends.empty() ? "" : out.name(out.ends.size() - 1));
  SeriesReader reader(bytes);
  Vec<u32> high;
  Vec<u32> low;
  reader.numbers(count, high);
  reader.numbers(count, low);
  out.numbers.clear();
  out.text.clear();
  out.ends.clear();
  if (info.kind == IdInfo::Kind::numbers) {
    for (size_t i = 0; i < count; ++i) {
      out.numbers.push_back((i == 0 ? 0 : out.numbers[i - 1] + 1) + (u64{high[i]} << 32 | low[i]));
      if (out.numbers[i] <= last_number) throw BadBlock("its ids are out of order");
      last_number = out.numbers[i];
    }
    return reader.finish();
  }
  Vec<char> suffixes(kNameBlockBytes + kMaxNameBytes);
  std::string_view rest(suffixes.data(), reader.stream(suffixes.data(), suffixes.size()));
  for (size_t i = 0; i < count; ++i) {
    if (high[i] > (i == 0 ? 0 : name.size()) || low[i] == 0 || low[i] > rest.size() ||
        high[i] + low[i] > info.longest_name || out.text.size() >= kNameBlockBytes) {
      throw BadBlock("a name's length is out of range");
    }
    const std::string_view suffix = rest.substr(0, low[i]);
    if (suffix <= std::string_view(name).substr(high[i]))
      throw BadBlock("its ids are out of order");
    name.resize(high[i]);
    name += suffix;
    rest.remove_prefix(low[i]);
    out.text += name;
    out.ends.push_back(static_cast<u32>(out.text.size()));
  }
  if (!rest.empty()) throw BadBlock("it has more text than names");
  reader.finish();
}

u64 id_digest(const IdBlock& ids, u64 first) {
  u64 sum = 0;
  for (size_t i = 0; i < ids.numbers.size(); ++i) sum += item_digest(first + i, ids.numbers[i]);
  for (size_t i = 0; i < ids.ends.size(); ++i) {
    sum += item_digest(first + i, checksum(ids.name(i).data(), ids.name(i).size()));
  }
  return sum;
}

}  // namespace

IdCursor::IdCursor(const Store& store, const std::string& table)
    : ids_(table == kIdTable ? manifest_of(store).ids : manifest_of(store).merged.ids),
      vertices_(manifest_of(store).items_of(table)) {
  if (ids_.kind == IdInfo::Kind::range || vertices_ == 0) return;
  file_ = std::make_unique<BlockFile>(store, table, manifest_of(store).table(table).shards[0]);
}

bool IdCursor::next() {
  if (read_ == vertices_) return false;
  if (file_ && ++index_ >= block_.size()) {
    file_->read(next_block_++, bytes_, [&](size_t block, std::span<const u8> bytes) {
      decode_ids(bytes, file_->index()[block].count, ids_, block_);
    });
    digest_ += id_digest(block_, read_);
    index_ = 0;
  }
  ++read_;
  return true;
}

u64 IdCursor::number() const { return file_ ? block_.numbers[index_] : ids_.first + read_ - 1; }

std::string_view IdCursor::text() {
  if (ids_.kind == IdInfo::Kind::names) return block_.name(index_);
  return text_ = std::to_string(number());
}

std::optional<Vertex> find_vertex(const Store& graph, std::string_view id) {
  const bool named = graph.info().named;
  const auto number = parse_count(id);
  if (!named && !number) return std::nullopt;
  IdCursor ids(graph);
  for (Vertex vertex = 0; ids.next(); ++vertex) {
    if (named ? ids.text() == id : ids.number() == number) return vertex;
  }
  return std::nullopt;
}

std::vector<std::string> ids_of(const Store& graph, const std::vector<Vertex>& vertices) {
  std::multimap<Vertex, size_t> places;
  for (size_t i = 0; i < vertices.size(); ++i) places.emplace(vertices[i], i);
  std::vector<std::string> found(vertices.size());
  IdCursor ids(graph);
  u64 passed = 0;
  for (const auto& [vertex, place] : places) {
    if (vertex >= graph.info().vertices)
      fail_usage("there is no vertex {} in a graph of {}", vertex, graph.info().vertices);
    for (; passed <= vertex; ++passed) ids.next();
    found[place] = ids.text();
  }
  return found;
}

std::strong_ordering compare_ids(IdCursor& a, IdCursor& b) {
  return a.named() ? a.text() <=> b.text() : a.number() <=> b.number();
}

bool same_ids(const Store& a, const Store& b) {
  const Manifest& x = manifest_of(a);
  const Manifest& y = manifest_of(b);
  return x.vertices == y.vertices && x.ids == y.ids &&
         x.table(kIdTable).digest() == y.table(kIdTable).digest();
}

IdWriter::IdWriter(StoreWriter& store, bool named, std::string table)
    : store_(store), table_(std::move(table)) {
  if (named) ids_.kind = IdInfo::Kind::names;
}

void IdWriter::count_one() {
  if (++count_ > kMaxVertices) fail_too_many_vertices();
}

void IdWriter::add(u64 number) {
  if (count_ == 0) ids_.first = number;
  if (ids_.kind == IdInfo::Kind::range && number != ids_.first + count_) {
    ids_.kind = IdInfo::Kind::numbers;
    // These may be too many to hold, and no block comes before them.
    const bool holding = std::exchange(holding_, false);
    for (u64 earlier = 0; earlier < count_; ++earlier) buffer(ids_.first + earlier);
    holding_ = holding;
    ids_.first = 0;
  }
  count_one();
  if (ids_.kind == IdInfo::Kind::numbers) buffer(number);
}

void IdWriter::buffer(u64 number) {
  block_.numbers.push_back(number);
  if (block_.numbers.size() == store_.context().runtime().layout.block_items) close_block();
}

void IdWriter::add(std::string_view name) {
  count_one();
  ids_.name_bytes += name.size();
  ids_.longest_name = std::max<u64>(ids_.longest_name, name.size());
  block_.text += name;
  block_.ends.push_back(static_cast<u32>(block_.text.size()));
  if (block_.ends.size() == store_.context().runtime().layout.block_items ||
      block_.text.size() >= kNameBlockBytes) {
    close_block();
  }
}

void IdWriter::close_block() {
  if (block_.size() == 0) return;
  check_cancelled(store_.context());
  if (full_.plain.empty()) full_.first = closed_;
  closed_ += block_.size();
  full_.plain.push_back(block_);
  block_.numbers.clear();
  block_.text.clear();
  block_.ends.clear();
  if (holding_) return;
  full_.encode();
  write(full_);
}

void IdWriter::take_blocks(Blocks& blocks) { blocks = std::exchange(full_, {}); }

void IdWriter::Blocks::encode() {
  for (const IdBlock& block : plain) {
    EncodedBlock& out = encoded.emplace_back();
    encode_ids(block, out.bytes);
    out.seal(first, first + block.size() - 1, block.size(), id_digest(block, first));
    first += block.size();
  }
  plain.clear();
}

void IdWriter::write(Blocks& blocks) {
  for (const EncodedBlock& block : blocks.encoded) {
    if (!file_) file_ = store_.create_shard(table_, 0);
    file_->append(block);
  }
  blocks.encoded.clear();
}

void IdWriter::finish() {
  holding_ = false;
  close_block();
  store_.set_ids(table_, count_, ids_);
  if (file_) store_.add_table(table_, {.kind = Table::Kind::ids, .shards = {file_->finish()}});
}

void fail_too_many_vertices() {
  fail("the graph has more than {} vertices, the most that a store holds",
       format_count(kMaxVertices));
}

}  // namespace slim
