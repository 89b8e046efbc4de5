#include "store/index/index_writer.hpp"

#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

u64 bits_for(u64 greatest) {
  const auto bits = static_cast<u64>(std::bit_width(greatest | 1));
  return bits <= 56 ? bits : 64;
}

}  // namespace

void BitWriter::write_whole_bytes() {
  file_->write_at(offset_, buffer_.data(), size_);
  offset_ += std::exchange(size_, 0);
}

class IndexWriter::RealWriter {
 public:
  RealWriter(IndexWriter& index, const RealCoding& coding, RealColumn& column) : coding_(coding) {
    if (!coding.present) return;
    if (const u64 size = coding.dictionary.size(); size > 0) {
      column.dictionary = {8 * index.allocate(64 * size), 64, 64};
      index.file_.write_at(column.dictionary.first_bit / 8, coding.dictionary.data(),
                           size * sizeof(u64));
      bits_ = bits_for(size - 1);
    }
    column.items = {8 * index.allocate(index.most_arcs_ * bits_), bits_, bits_};
    out_.emplace(index.file_, column.items.first_bit / 8);
  }

  /// No `values` mean `count` ones.
  void add(const Vec<double>& values, size_t count) {
    const std::vector<u64>& known = coding_.dictionary;
    for (size_t i = 0; out_ && i < count; ++i) {
      const auto value = std::bit_cast<u64>(values.empty() ? 1.0 : values[i]);
      if (known.empty()) {
        out_->put_word(value);
        continue;
      }
      size_t code = 0;  // A binary search without branches.
      for (size_t size = known.size(); size > 1; size -= size / 2)
        code += size / 2 * static_cast<size_t>(known[code + size / 2] <= value);
      out_->put(code, bits_);
    }
  }
  void finish() {
    if (out_) out_->finish();
  }

 private:
  const RealCoding& coding_;
  u64 bits_ = 64;
  std::optional<BitWriter> out_;
};

IndexWriter::IndexWriter(Context& context, Store store, const File& file, u64 arcs)
    : context_(context), store_(std::move(store)), file_(file), most_arcs_(arcs) {
  header_.digest = digest_number(store_.info());
  header_.vertices = store_.info().vertices;
}

void IndexWriter::add_to_list(std::span<const u64> keys) {
  if (list_.size() >= kMaxBlockItems) {
    if (!overflow_) overflow_.emplace(context_, 64 * kKiB);
    overflow_->write(list_.data(), list_.size() * sizeof(Vertex));
    overflowed_ += list_.size();
    list_.clear();
  }
  const size_t before = list_.size();
  list_.resize(before + keys.size());
  std::ranges::transform(keys, list_.data() + before, target_of);
}

u64 IndexWriter::write_list(BitWriter& out) {
  const u64 size = overflowed_ + list_.size();
  if (size == 0) return 0;
  const auto for_each_part = [&](auto visit) {
    if (overflow_) {
      overflow_->rewind();
      Vec<Vertex> part;
      for (u64 done = 0; done < overflowed_; done += part.size()) {
        part.resize(std::min<u64>(kMaxBlockItems, overflowed_ - done));
        overflow_->read(part.data(), part.size() * sizeof(Vertex));
        visit(done, part);
      }
    }
    visit(overflowed_, list_);
  };
  const EliasFano code(size, header_.vertices);
  const u64 width = code.low_bits;
  u64 next_skip = EliasFano::kSkip;
  for_each_part([&](u64 first, const Vec<Vertex>& part) {
    for (; next_skip < first + part.size(); next_skip += EliasFano::kSkip)
      out.put(u64{part[next_skip - first]} >> width, code.skip_bits);
  });
  // Both loops gather bits in a register, and hand them over a word at a time.
  u64 word = 0;
  u64 used = 0;
  for_each_part([&](u64, const Vec<Vertex>& part) {
    for (const Vertex target : part) {
      if (used + width > 56) out.put(std::exchange(word, 0), std::exchange(used, 0));
      word |= (target & low_mask(width)) << used;
      used += width;
    }
  });
  out.put(std::exchange(word, 0), used);
  u64 written = 0;
  for_each_part([&](u64 first, const Vec<Vertex>& part) {
    for (const Vertex target : part) {
      const u64 one = (u64{target} >> width) + first++;
      for (; one >= written + 56; written += 56) out.put(std::exchange(word, 0), 56);
      word |= u64{1} << (one - written);
    }
  });
  for (const u64 bits = code.end - code.highs; written < bits; written += 56)
    out.put(std::exchange(word, 0), std::min<u64>(bits - written, 56));
  list_.clear();
  overflow_.reset();
  overflowed_ = 0;
  return size;
}

void IndexWriter::write_side(const ArcSource& source, const RealCoding& weights,
                             const RealCoding& factors) {
  const u64 vertices = header_.vertices;
  IndexSide side;
  RealWriter weight_writer(*this, weights, side.weights);
  RealWriter factor_writer(*this, factors, side.factors);
  // No list takes more than 5 bytes an arc, nor a vertex's record more than 16.
  const u64 start_bits = bits_for(most_arcs_);
  const u64 offset_bits = bits_for(end_ + 16 * (vertices + 1) + 5 * most_arcs_);
  const u64 stride = start_bits + offset_bits;
  const u64 first = allocate((vertices + 1) * stride);
  side.starts = {8 * first, stride, start_bits};
  side.offsets = {8 * first + start_bits, stride, offset_bits};

  BitWriter records(file_, first);
  BitWriter lists(file_, end_);
  u64 arcs = 0;
  u64 current = 0;
  const auto move_to = [&](u64 vertex) {
    for (; current < vertex; ++current) {
      records.put(arcs, start_bits);
      records.put(lists.align(), offset_bits);
      arcs += write_list(lists);
    }
  };
  source([&](const EdgeBlock& block) {
    weight_writer.add(block.weights, block.size());
    factor_writer.add(block.factors, block.size());
    for (auto begin = block.keys.begin(); begin != block.keys.end();) {
      move_to(source_of(*begin));
      const auto end = std::find_if(
          begin, block.keys.end(),
          [last = edge_key(source_of(*begin), kNoVertex)](u64 key) { return key > last; });
      add_to_list({std::exchange(begin, end), end});
    }
  });
  move_to(vertices + 1);
  records.finish();
  weight_writer.finish();
  factor_writer.finish();
  end_ = lists.finish();
  header_.arcs = arcs;
  header_.sides[1] = side;
  if (!std::exchange(has_side_, true)) header_.sides[0] = side;
}

void IndexWriter::write_ids() {
  const IdInfo& info = manifest_of(store_).ids;
  if (info.kind == IdInfo::Kind::range) return;
  const bool named = info.kind == IdInfo::Kind::names;
  BitWriter names(file_, allocate(8 * info.name_bytes));
  u64 greatest = end_;
  if (!named) {
    for (IdCursor ids(store_); ids.next();) greatest = ids.number();
  }
  const u64 bits = bits_for(greatest);
  header_.ids = {8 * allocate((header_.vertices + 1) * bits), bits, bits};
  BitWriter column(file_, header_.ids.first_bit / 8);
  const auto put = [&](u64 item) {
    if (bits == 64) return column.put_word(item);
    column.put(item, bits);
  };
  u64 count = 0;
  for (IdCursor ids(store_); ids.next();) {
    if (++count % kMaxBlockItems == 0) check_cancelled(context_);
    put(named ? names.align() : ids.number());
    for (const char letter : named ? ids.text() : std::string_view())
      names.put(static_cast<u8>(letter), 8);
  }
  put(named ? names.finish() : 0);
  column.finish();
}

void IndexWriter::finish() {
  constexpr u64 kPagesInTask = 64;
  // Readers load whole words, the last of which reaches beyond the data.
  const u64 pages = ceil_div(end_ + sizeof(u64), kIndexPageBytes);
  const std::vector<u8> zeros(pages * kIndexPageBytes - end_);
  file_.write_at(end_, zeros.data(), zeros.size());
  file_.write_at(0, &header_, sizeof header_);
  parallel_ranges(context_, pages, kPagesInTask, [&](u64 begin, u64 end) {
    check_cancelled(context_);
    Vec<u8> bytes((end - begin) * kIndexPageBytes);
    file_.read_at(begin * kIndexPageBytes, bytes.data(), bytes.size());
    std::array<u64, kPagesInTask> sums{};
    for (u64 i = 0; i < end - begin; ++i)
      sums[i] = page_checksum(&bytes[i * kIndexPageBytes], begin + i, header_.digest);
    file_.write_at(pages * kIndexPageBytes + begin * sizeof(u64), sums.data(),
                   (end - begin) * sizeof(u64));
  });
}

}  // namespace slim
