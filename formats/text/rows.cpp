// A pipeline reads, or decompresses, a piece of text; parses it; counts its lines in order, so that
// the error reported is the file's first; and hands its edges on. The last step is out of order,
// because now and then the sink stops to sort, and the other threads should not wait for that.
#include "formats/text/rows.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/row_tap.hpp"
#include "formats/stream/digits.hpp"
#include "system/parallel.hpp"

namespace slim::formats {
namespace {

constexpr size_t kPieceBytes = 128 * kKiB;

std::string line_too_long() {
  return fmt::format("the line is longer than the limit of {}; is this the right format?",
                     format_bytes(kMaxLineBytes));
}

/// The bytes of a plain file from `begin` up to `end`.
class RangeSource final : public Source {
 public:
  RangeSource(const fs::path& path, u64 begin, u64 end)
      : file_(File::open(path)), at_(begin), end_(end) {}

  size_t read(char* to, size_t size) override {
    size = std::min<u64>(size, end_ - at_);
    file_.read_at(at_, to, size);
    at_ += size;
    return size;
  }

 private:
  File file_;
  u64 at_;
  u64 end_;
};

Input range_of(const Input& input, u64 begin, u64 end) {
  return {input.origin(), std::make_unique<RangeSource>(input.origin().path, begin, end)};
}

/// Where the rows of share `index` begin: at the start of a line.
u64 share_begin(const Input& input, u64 size, u64 index, u64 count) {
  if (index == 0) return input.offset();
  if (index == count) return size;
  const u64 near = input.offset() + (size - input.offset()) / count * index;
  Input rest = range_of(input, near, size);
  skip_line(rest);
  return near + rest.offset();
}

struct Piece {
  Vec<char> text;
  size_t size = 0;
  bool too_long = false;
  ParsedRows rows;
  RowPlaces places;
};

class Cutter {
 public:
  Cutter(Input& input, const RowSyntax& syntax) : input_(input), syntax_(syntax) {}

  bool next(Piece& piece) {
    if (ended_) return false;
    piece.text.clear();
    append(piece.text, rest_.data(), rest_.size());
    size_t held = rest_.size();
    for (piece.size = 0; piece.size == 0 && !ended_;) {
      piece.text.resize(held + kPieceBytes + 1 + kNumberRoom);
      const size_t got = input_.read(piece.text.data() + held, kPieceBytes);
      held += got;
      ended_ = got < kPieceBytes;
      if (ended_ && held > 0 && !is_line_end(piece.text[held - 1])) piece.text[held++] = '\n';
      piece.size = ended_ ? held : whole_records({piece.text.data(), held}, syntax_);
      piece.too_long = piece.size == 0 && held > kMaxLineBytes;
      ended_ |= piece.too_long;
    }
    rest_.assign(piece.text.data() + piece.size, held - piece.size);
    std::memset(piece.text.data() + piece.size, 0, kNumberRoom);
    return true;
  }

 private:
  Input& input_;
  const RowSyntax& syntax_;
  std::string rest_;
  bool ended_ = false;
};

}  // namespace

RowCounts read_rows(Reading& reading, Input& input, const RowSyntax& syntax,
                    const BatchAction& deliver) {
  std::optional<Input> part;
  u64 begin = input.offset();
  if (const Share share = reading.share; share.count > 1) {
    const u64 size = input.plain_size().value_or(0);
    begin = share_begin(input, size, share.index, share.count);
    part = range_of(input, begin, share_begin(input, size, share.index + 1, share.count));
  }
  // The lines of the earlier shares are counted only if a message needs them.
  auto first_line = [&, known = std::optional<u64>()]() mutable {
    if (!part) return input.line;
    if (known) return *known;
    Input before = range_of(input, input.offset(), begin);
    while (!before.peek(1).empty()) skip_line(before);
    return known.emplace(input.line + before.line - 1);
  };

  Cutter cutter(part ? *part : input, syntax);
  RowCounts counts;
  RowTap* const tap = reading.tap;
  const auto parse = [&](Piece& piece) {
    parse_rows({piece.text.data(), piece.size}, syntax, piece.rows,
               tap != nullptr ? &piece.places : nullptr);
  };
  const auto count = [&](Piece& piece) {
    const ParsedRows& rows = piece.rows;
    if (piece.too_long) fail_line(input, first_line() + counts.lines, line_too_long());
    if (rows.bad_lines > 0) {
      reading.bad_line(input, first_line() + counts.lines + rows.first_bad_line, rows.cause,
                       rows.bad_lines, rows.misread);
    }
    counts += rows.counts;
    if (part && reading.phase) reading.phase->advance(piece.size * reading.share.count);
  };
  const auto hand_on = [&](Piece& piece) {
    if (tap != nullptr) {
      tap->syntax = &syntax;
      tap->text = {piece.text.data(), piece.size};
      tap->places = &piece.places;
    }
    if (deliver) {
      deliver(piece.rows.batch);
    } else {
      reading.sink.add(piece.rows.batch);
    }
    if (tap != nullptr) tap->places = nullptr;
  };
  pipeline<Piece>(reading.context, [&](Piece& piece) { return cutter.next(piece); },
                  {{Step<Piece>::parallel, parse},
                   {Step<Piece>::in_order, count},
                   {tap != nullptr ? Step<Piece>::in_order : Step<Piece>::parallel, hand_on}});
  input.line += counts.lines;
  return counts;
}

void shift_targets(EdgeBatch& batch, u64 sources) {
  for (size_t i = 1; i < batch.ends.size(); i += 2) batch.ends[i] += sources;
}

std::optional<std::string_view> peek_line(Input& input) {
  for (size_t least = 256; least <= 2 * kMaxLineBytes; least *= 2) {
    std::string_view text = input.peek(least);
    if (text.empty()) return std::nullopt;
    const size_t size = text.size();
    const std::string_view line = take_line(text);
    if (line.size() < size || size < least) return line;
  }
  fail_line(input, input.line, line_too_long());
}

void skip_line(Input& input) {
  for (std::string_view text; !(text = input.peek(1)).empty(); input.consume(text.size())) {
    const auto end =
        static_cast<size_t>(std::find_if(text.begin(), text.end(), is_line_end) - text.begin());
    if (end == text.size()) continue;
    input.consume(end);
    input.consume(input.peek(2).starts_with("\r\n") ? 2 : 1);
    break;
  }
  ++input.line;
}

std::optional<std::string_view> peek_past_comments(Input& input, std::string_view marks) {
  for (; const auto line = peek_line(input); skip_line(input)) {
    const std::string_view text = trim(*line);
    if (!text.empty() && marks.find(text[0]) == std::string_view::npos) return text;
  }
  return std::nullopt;
}

}  // namespace slim::formats
