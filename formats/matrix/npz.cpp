// SciPy's sparse matrices, as `save_npz` writes them: a zip file of NumPy arrays. The arrays are
// read in lockstep, each through a handle of its own, and twice: a first pass finds out whether the
// matrix is symmetric, and whether its values are more than ones.
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/adjacency/lists.hpp"
#include "formats/binary/npy_header.hpp"
#include "formats/matrix/matrix.hpp"
#include "formats/stream/zip_writer.hpp"

namespace slim::formats {
namespace {

/// One of the archive's arrays, read in order.
class NpzArray {
 public:
  NpzArray(Reading& reading, const Input& archive, const std::string& name)
      : input_(open(reading, archive, name)), array_(read_npy_header(input_)) {
    const std::string& type = array_.type;
    width_ = type.size() > 2 ? parse_count(type.substr(2)).value_or(0) : 0;
    kind_ = width_ > 0 ? type[1] : '?';
  }

  [[nodiscard]] char kind() const { return kind_; }

  /// The length of an array of one dimension, whose type is one of `kinds`.
  [[nodiscard]] u64 length(std::string_view kinds) const {
    const bool fits =
        kind_ == 'f' ? width_ == 4 || width_ == 8 : std::has_single_bit(width_) && width_ <= 8;
    if (kind_ == 'c')
      fail("{}: complex values cannot be weights; use --ignore-weights", input_.name());
    if (kinds.find(kind_) == std::string_view::npos || !fits || array_.shape.size() != 1)
      fail("{}: an array of this shape and the type {} is not read", input_.name(),
           quote(array_.type));
    check_plausible(input_, array_.shape[0], "elements");
    return array_.shape[0];
  }

  /// The next element, which must be a whole number below `limit`.
  u64 index(u64 limit) {
    const u64 value = bits();
    if (value < limit && (kind_ == 'u' || value >> (8 * width_ - 1) == 0)) return value;
    fail_offset(input_, input_.offset() - width_, "the index is out of range");
  }

  double value() {
    const u64 raw = bits();
    const u64 spare = 64 - 8 * width_;
    if (kind_ == 'i') return static_cast<double>(static_cast<i64>(raw << spare) >> spare);
    if (kind_ != 'f') return static_cast<double>(raw);
    const double real =
        width_ == 4 ? std::bit_cast<float>(static_cast<u32>(raw)) : std::bit_cast<double>(raw);
    if (std::isfinite(real)) return real;
    fail_offset(input_, input_.offset() - width_, "the weight is not a finite number");
  }

  /// A string of bytes or of UTF-32.
  std::string text() {
    std::string text(input_.peek(16).substr(0, 16));
    std::erase(text, '\0');
    return text;
  }

  /// Reads to the end, which verifies the archive's checksum.
  void finish() { input_.drain(); }

 private:
  static Input open(Reading& reading, const Input& archive, const std::string& name) {
    auto input =
        reading.try_open({archive.origin().path, name + ".npy", archive.origin().shown_as});
    if (!input)
      fail("{} has no array {}, as scipy.sparse.save_npz writes", archive.name(), quote(name));
    return std::move(*input);
  }

  u64 bits() {
    const u64 raw = width_ == 8   ? input_.take<u64>("the array")
                    : width_ == 4 ? input_.take<u32>("the array")
                    : width_ == 2 ? input_.take<u16>("the array")
                                  : input_.take<u8>("the array");
    return array_.type[0] == '>' ? __builtin_bswap64(raw) >> (64 - 8 * width_) : raw;
  }

  Input input_;
  NpyArray array_;
  u64 width_ = 0;
  char kind_ = '?';
};

class SparseMatrix {
 public:
  SparseMatrix(Reading& reading, const Input& input)
      : reading_(reading), input_(input), layout_(array("format").text()) {
    if (layout_ != "csr" && layout_ != "csc" && layout_ != "coo")
      fail("{}: the sparse layout {} is not read; save matrix.tocsr()", input.name(),
           quote(layout_));
    NpzArray shape = array("shape");
    if (shape.length("iu") != 2)
      fail("{}: only an array of two dimensions is a graph", input.name());
    rows = shape.index(kMaxVertices + 1);
    columns = shape.index(kMaxVertices + 1);
  }

  /// Calls `visit(row, column, value)` for each entry. The value is 1 if weights are ignored.
  template <typename Visit>
  void for_each(Visit visit) {
    const bool listed = layout_ == "coo";
    const bool by_columns = layout_ == "csc";
    NpzArray major = array(listed ? "row" : "indptr");
    NpzArray minor = array(listed ? "col" : "indices");
    NpzArray data = array("data");
    const bool valued = !reading_.options.ignore_weights;
    const u64 entries = minor.length("iu");
    const u64 lists = by_columns ? columns : rows;
    if (major.length("iu") != (listed ? entries : lists + 1) ||
        (valued && data.length("biuf") != entries))
      fail("{}: the lengths of the arrays do not agree with one another", input_.name());
    u64 list = 0;  // One more than the number of the list that ends at `end`.
    u64 end = listed ? 0 : major.index(1);
    for (u64 entry = 0; entry < entries; ++entry) {
      for (; !listed && entry == end; ++list) {
        end = list < lists ? major.index(entries + 1) : 0;
        if (list == lists || end < entry)
          fail("{}: the offsets in indptr fall, or end before the entries do", input_.name());
      }
      const u64 one = listed ? major.index(rows) : list - 1;
      const u64 other = minor.index(by_columns ? rows : columns);
      const double value = valued ? data.value() : 1;
      if (entry % kMiB == 0) check_cancelled(reading_.context);
      if (value != 0 || data.kind() != 'b')
        visit(by_columns ? other : one, by_columns ? one : other, value);
    }
    major.finish();
    minor.finish();
    if (valued) data.finish();
  }

  u64 rows = 0;
  u64 columns = 0;

 private:
  NpzArray array(const std::string& name) { return {reading_, input_, name}; }

  Reading& reading_;
  const Input& input_;
  std::string layout_;
};

void read_npz(Reading& reading, Input& input) {
  SparseMatrix matrix(reading, input);
  Symmetry symmetry;
  bool ones = true;
  // Entries that ascend, by rows or by columns, have no repeats to add up.
  bool by_rows = true;
  bool by_columns = true;
  std::optional<u64> last;
  matrix.for_each([&](u64 row, u64 column, double value) {
    symmetry.add(row, column, value);
    ones &= value == 1;
    const u64 key = row << 32 | column;
    by_rows &= key > last;
    by_columns &= !last || reversed(key) > reversed(*last);
    last = key;
  });
  const bool distinct = by_rows || by_columns;
  const bool halved = matrix.rows == matrix.columns && symmetry.holds() &&
                      reading.options.directed != true && !reading.options.bipartite;
  MatrixEntries entries(reading, input,
                        {.rows = matrix.rows,
                         .columns = matrix.columns,
                         .first = 0,
                         .symmetric = halved,
                         .directed = !halved,
                         .valued = !ones || !distinct,
                         .repeats = !distinct});
  EdgeBatch batch;
  matrix.for_each([&](u64 row, u64 column, double value) {
    if (halved && row > column) return;
    batch.ends.insert(batch.ends.end(), {row, column});
    if (entries.weighted()) batch.weights.push_back(value);
    if (batch.ends.size() < 1 << 15) return;
    entries.add(batch);
    batch.clear();
  });
  entries.add(batch);
  entries.finish();
}

/// A CSR matrix, with 32-bit indices if they will do, as SciPy itself chooses.
void write_npz(Writing& writing) {
  writing.prepare({.first_number = 0, .both_directions = true});
  if (writing.weighted() && writing.info().weights == WeightKind::lengths)
    writing.notice("the weights are lengths; read it back with --weights-are lengths");
  const u64 vertices = writing.info().vertices;
  const u64 entries = writing.entries();
  const size_t width = std::max(vertices, entries) > INT32_MAX ? 8 : 4;
  const std::string index_type = fmt::format("<i{}", width);
  const auto as_index = [&](const u64& number) {
    return std::string_view(reinterpret_cast<const char*>(&number), width);
  };
  ZipWriter zip([&](std::string_view bytes) { writing.out().write(bytes); });
  const auto begin = [&](const char* name, std::string_view type, const std::vector<u64>& shape,
                         u64 bytes) {
    const std::string header = npy_header(type, shape);
    zip.begin(name, header.size() + bytes);
    zip.write(header);
  };
  const auto to_zip = [&](std::string_view bytes) { zip.write(bytes); };
  DeferredBytes offsets(writing.context);
  DeferredBytes values(writing.context);
  const auto render = [&](ExportBatch& batch) {
    for (const u64 key : batch.keys) batch.bytes += as_index(target_of(key));
    if (batch.weights.empty()) batch.weights.assign(batch.keys.size(), 1);
  };
  begin("indices.npy", index_type, {entries}, entries * width);
  stream_lists(
      writing, [&](u64 offset) { offsets.write(as_index(offset)); }, render,
      [&](ExportBatch& batch) {
        zip.write(batch.bytes);
        values.write({reinterpret_cast<const char*>(batch.weights.data()),
                      batch.weights.size() * sizeof(double)});
        batch.weights.clear();
      });
  offsets.write(as_index(entries));
  begin("indptr.npy", index_type, {vertices + 1}, (vertices + 1) * width);
  offsets.copy_to(to_zip);
  begin("format.npy", "|S3", {}, 3);
  zip.write("csr");
  begin("shape.npy", index_type, {2}, 2 * width);
  zip.write(as_index(vertices));
  zip.write(as_index(vertices));
  begin("data.npy", "<f8", {entries}, entries * sizeof(double));
  values.copy_to(to_zip);
  zip.finish();
}

/// Any other archive has been opened before its format is asked for.
Match recognise_npz(const Sample& sample) {
  return sample.head.starts_with("PK\x03\x04") &&
                 sample.head.substr(0, 64).find(".npy") != std::string_view::npos
             ? Match::certain
             : Match::no;
}

}  // namespace

std::vector<Format> npz_formats() {
  return {{.name = "npz",
           .extensions = {".npz"},
           .binary = true,
           .recognise = recognise_npz,
           .read = read_npz,
           .write = write_npz,
           .two_columns = true,
           .needs_memory = true}};
}

}  // namespace slim::formats
