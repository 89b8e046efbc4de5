// Nearly all rows are two plain ids, perhaps a weight, and single separators. A tight loop reads
// those, and hands any other line to the general parser, which also reports the errors.
#include "formats/text/row_parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/stream/digits.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/triples.hpp"

namespace slim::formats {
namespace {

constexpr std::string_view kMissing = "a value is missing";

/// Reads a weight and returns its end, or null.
const char* read_weight(const char* at, const char* end, double& weight) {
  u64 whole = 0;
  const char* after = read_number(at, whole);
  if (after != nullptr && static_cast<u8>(*after) <= ' ') {
    weight = static_cast<double>(whole);
    return after;
  }
  const auto result = std::from_chars(at, end, weight);
  return result.ec == std::errc{} && std::isfinite(weight) ? result.ptr : nullptr;
}

/// Reads a name in printable ASCII that needs no unquoting or trimming; returns its end, or null.
const char* read_plain_name(const char* at, char delimiter, EdgeBatch& batch, u64& handle) {
  if (*at == ' ' || *at == '"' || *at == '#' || *at == '%' || *at == '\'') return nullptr;
  const char* end = at;
  while (static_cast<u8>(*end - ' ') < 0x60 && *end != delimiter) ++end;
  const std::string_view name(at, end);
  if (name.empty() || name.size() > kMaxNameBytes || name.back() == ' ') return nullptr;
  if (name.size() <= 4 && is_missing({name}, Missing::any)) return nullptr;
  handle = batch.add_name(name);
  return end;
}

class RowParser {
 public:
  RowParser(const RowSyntax& syntax, ParsedRows& out, RowPlaces* places)
      : syntax_(syntax), out_(out), places_(places) {}

  void parse(std::string_view text) {
    // The shortest row, "1 2\n", has four bytes.
    out_.batch.ends.resize(text.size() / 2 + 2);
    out_.batch.weights.resize(syntax_.weight ? text.size() / 4 + 1 : 0);
    const bool points = syntax_.decimals == Decimals::point || syntax_.decimals == Decimals::either;
    const Punctuation& marks = syntax_.punctuation;
    const bool empty_dictionaries = marks.dictionary && !syntax_.named && !syntax_.weight;
    const bool plain = syntax_.source == 0 && syntax_.target == 1 && !syntax_.triples &&
                       !syntax_.direction && marks.separator.empty() && !marks.wrapped &&
                       (!marks.grouped || empty_dictionaries) &&
                       (!syntax_.weight || (*syntax_.weight == 2 && points));
    start_ = text.data();
    while (!text.empty()) {
      const char* const from = text.data();
      if (plain && syntax_.named && syntax_.weight) {
        take_plain_rows<true, true>(text);
      } else if (plain && syntax_.named) {
        take_plain_rows<true, false>(text);
      } else if (plain && syntax_.weight) {
        take_plain_rows<false, true>(text);
      } else if (plain) {
        take_plain_rows<false, false>(text);
      }
      if (places_ != nullptr) place_lines({from, text.data()});
      if (!text.empty()) take_any_line(text);
    }
    out_.batch.ends.resize(2 * edges_);
    if (syntax_.weight) out_.batch.weights.resize(edges_);
    out_.counts.rows = edges_ + out_.bad_lines;
    out_.misread |= unreadable_ >= 2 && unreadable_ > 2 * edges_;
    for (const size_t edge : two_way_) {
      EdgeBatch& batch = out_.batch;
      batch.ends.insert(batch.ends.end(), {batch.ends[2 * edge + 1], batch.ends[2 * edge]});
      if (syntax_.weight) batch.weights.push_back(double{batch.weights[edge]});
    }
  }

 private:
  void place(const char* begin, const char* end) {
    places_->bounds.push_back(static_cast<u32>(begin - start_));
    places_->bounds.push_back(static_cast<u32>(end - start_));
  }

  /// Each of these lines is an edge.
  void place_lines(std::string_view lines) {
    if (lines.find('\r') != std::string_view::npos) {
      for (std::string_view line; !lines.empty(); place(line.data(), line.data() + line.size()))
        line = take_line(lines);
      return;
    }
    // Eight bytes at a time; zeros follow the text.
    constexpr u64 kOnes = 0x0101010101010101;
    const char* begin = lines.data();
    const char* const end = begin + lines.size();
    for (const char* at = begin; at < end; at += 8) {
      const u64 word = load<u64>(at) ^ '\n' * kOnes;
      u64 feeds = ~(((word & 0x7f * kOnes) + 0x7f * kOnes) | word) & 0x80 * kOnes;
      for (; feeds != 0 && begin < end; feeds &= feeds - 1) {
        const char* const feed = at + std::countr_zero(feeds) / 8;
        place(std::exchange(begin, feed + 1), feed);
      }
    }
  }

  /// Stops at the first line that is not plain, or at the zeros after the text.
  template <bool kNamed, bool kWeighted>
  void take_plain_rows(std::string_view& text) {
    const char separator = syntax_.delimiter;
    const char other_separator = separator == kBlanks ? '\t' : separator;
    const auto separates = [=](char c) { return c == separator || c == other_separator; };
    const auto read_plain_id = [&](const char* at, u64& id) {
      return kNamed ? read_plain_name(at, separator, out_.batch, id) : read_number(at, id);
    };
    const char tag = syntax_.tag_optional ? '\0' : syntax_.tag.value_or(0);
    const char other_quote = syntax_.punctuation.dictionary ? '\'' : '"';
    const IdBounds sources = syntax_.sources;
    const IdBounds targets = syntax_.targets;
    u64* const ends = out_.batch.ends.data();
    double* const weights = out_.batch.weights.data();
    const char* const end = text.data() + text.size();
    const char* line = text.data();
    size_t edges = edges_;
    for (;; ++edges) {
      const char* at = line;
      if (tag != 0) {
        if (at[0] != tag || at[1] != ' ') break;
        at += 2;
      }
      if (kNamed && !syntax_.header.empty() &&
          std::string_view(at, end).starts_with(syntax_.header))
        break;
      u64 source = 0;
      u64 target = 0;
      if ((at = read_plain_id(at, source)) == nullptr || !separates(*at)) break;
      if ((at = read_plain_id(at + 1, target)) == nullptr) break;
      if (!sources.holds(source) || !targets.holds(target)) break;
      if constexpr (kWeighted) {
        if (!separates(*at) || (at = read_weight(at + 1, end, weights[edges])) == nullptr) break;
      }
      if (*at != '\n') [[unlikely]] {
        const char* const rest = at;
        if (separates(*at)) {
          while (!is_line_end(*at) && *at != '"' && *at != other_quote) ++at;
        }
        if (!is_line_end(*at)) break;
        out_.counts.longer_rows += std::all_of(rest, at, separates) ? 0 : 1;
        if (at[0] == '\r' && at[1] == '\n') ++at;
      }
      ends[2 * edges] = source;
      ends[2 * edges + 1] = target;
      line = at + 1;
    }
    out_.counts.lines += edges - edges_;
    edges_ = edges;
    text = {line, end};
  }

  void take_any_line(std::string_view& text) {
    RowCounts& counts = out_.counts;
    if (syntax_.is_comment(text)) {
      const auto words = words_of(take_line(text), 4);
      if (syntax_.named && !syntax_.triples && words.size() == (syntax_.weight ? 3 : 2) &&
          words[0].size() > 1)
        ++counts.doubtful_comments;
      ++counts.lines;
      return;
    }
    if (syntax_.triples) {
      record_.text = take_line(text);
      record_.lines = 1;
    } else {
      take_record(text, syntax_.delimiter, syntax_.punctuation, record_);
    }
    const size_t edges = edges_;
    const u64 literals = counts.literals;
    misread_ = false;
    const std::string cause = syntax_.triples ? read_triple() : read_record();
    if (!cause.empty() && out_.bad_lines++ == 0) {
      out_.first_bad_line = counts.lines;
      out_.cause = cause;
    }
    out_.misread |= misread_;
    unreadable_ += cause.empty() || cause.starts_with(kMissing) ? 0 : 1;
    if (places_ != nullptr && edges_ > edges) {
      place(record_.text.data(), record_.text.data() + record_.text.size());
    } else if (places_ != nullptr && (!cause.empty() || counts.literals > literals)) {
      places_->gaps.push_back(static_cast<u32>(edges_));
    }
    counts.lines += record_.lines;
  }

  std::string read_triple() {
    if (trim(record_.text).empty()) return {};
    if (!cut_triple(record_.text, triple_)) {
      return "expected a subject, a predicate, an object and a full stop, but the line is " +
             quote(record_.text);
    }
    if (triple_.object.empty()) {
      ++out_.counts.literals;
      return {};
    }
    u64* const ends = &out_.batch.ends[2 * edges_];
    std::string cause = read_name({triple_.subject}, ends[0]);
    if (cause.empty()) cause = read_name({triple_.object}, ends[1]);
    edges_ += cause.empty() ? 1 : 0;
    return cause;
  }

  /// Returns what is wrong with the record, if anything.
  std::string read_record() {
    std::span<const Field> fields = record_.fields;
    if (fields.empty() || record_.text == "\x1a") return {};  // DOS ended its files with ^Z.
    if (record_.text == syntax_.header) {
      ++out_.counts.headers;
      return {};
    }
    if (syntax_.tag && !(syntax_.tag_optional && is_numeral(fields[0].text))) {
      const std::string tag = lower_case(fields[0].text);
      if (tag.size() != 1 || tag[0] < 'a' || tag[0] > 'z')
        return quote(record_.text) + " is not a line of this format";
      if (tag[0] != *syntax_.tag && (tag == "a" || tag == "e" || tag == "p"))
        return quote(record_.text) + " does not go with the 'p' line above";
      if (tag[0] != *syntax_.tag) {
        out_.counts.other_tags += tag == "c" ? 0 : 1;
        return {};
      }
      fields = fields.subspan(1);
    }
    if (record_.open_quote) return "a quote is never closed in " + quote(record_.text);
    const auto missing = [&](size_t column) {
      return column >= fields.size() || fields[column].text.empty();
    };
    if (missing(syntax_.source) || missing(syntax_.target))
      return "expected two ids, but the line is " + quote(record_.text);
    u64* const ends = &out_.batch.ends[2 * edges_];
    std::string cause = syntax_.punctuation.dictionary ? read_dictionary(fields)
                        : syntax_.weight               ? read_weight_column(fields, *syntax_.weight)
                                                       : "";
    if (cause.empty()) cause = read_id(fields[syntax_.source], syntax_.sources, ends[0]);
    if (cause.empty()) cause = read_id(fields[syntax_.target], syntax_.targets, ends[1]);
    if (cause.empty() && syntax_.direction && !missing(*syntax_.direction))
      cause = read_direction(fields[*syntax_.direction].text);
    if (!cause.empty()) return cause;
    out_.counts.longer_rows += fields.size() > (syntax_.weight ? 3 : 2) ? 1 : 0;
    ++edges_;
    return {};
  }

  /// Marks the error as due to how the file is being parsed, and not to the row.
  std::string misread(std::string cause) {
    misread_ = true;
    return cause;
  }

  std::string set_weight(std::string_view text) {
    const auto weight = parse_weight(text, syntax_.decimals);
    if (!weight) return bad_weight(text);
    out_.batch.weights[edges_] = *weight;
    return {};
  }

  std::string read_weight_column(std::span<const Field> fields, size_t column) {
    if (column < fields.size() && !fields[column].text.empty())
      return set_weight(fields[column].text);
    if (syntax_.weight_optional) return set_weight("1");
    return fmt::format("no weight in column {} of {} (--ignore-weights does without)", column + 1,
                       quote(record_.text));
  }

  /// An edge without a weight has 1, as in NetworkX.
  std::string read_dictionary(std::span<const Field> fields) {
    if (fields.size() > 2 && (!fields[2].text.starts_with('{') || !fields[2].text.ends_with('}'))) {
      return misread("expected two ids and a dictionary, but the line is " + quote(record_.text) +
                     "; if names have blanks, write the file with a delimiter");
    }
    if (syntax_.weight_key.empty()) return {};
    const auto value = value_in(fields.size() > 2 ? fields[2].text : "", syntax_.weight_key);
    if (syntax_.weight) return set_weight(value.value_or("1"));
    if (!value) return {};
    return misread(
        "this edge has a weight, and the first ones have none; use --weight-column "
        "weight, or --ignore-weights");
  }

  std::string read_direction(std::string_view text) {
    const std::string type = lower_case(text);
    if (syntax_.directed && (type == "undirected" || type == "mutual")) two_way_.push_back(edges_);
    if (syntax_.directed || type != "directed") return {};
    return misread(
        "this edge is directed, and the first ones are not; use --directed or --undirected");
  }

  [[nodiscard]] std::string bad_weight(std::string_view text) const {
    const bool marks =
        parse_weight(text, Decimals::point_grouped) || parse_weight(text, Decimals::comma_grouped);
    if (!marks || !syntax_.may_be_named)
      return fmt::format("the weight {} is not a finite number", quote(text));
    return fmt::format("the weight {} may have decimals or thousands (--decimal-mark settles it)",
                       quote(text));
  }

  std::string read_id(const Field& field, const IdBounds& bounds, u64& id) {
    const auto number = syntax_.named ? std::nullopt : parse_id(field.text);
    if (!number &&
        (is_missing(field, syntax_.missing) || (!syntax_.named && may_be_missing(field.text)))) {
      return fmt::format("{}: {} stands for an id{}", kMissing, quote(field.text),
                         syntax_.named ? " (a name like it needs double quotes)" : "");
    }
    if (syntax_.named) return read_name(field, id);
    if (!number) {
      // Any text is a valid name, so a field that was cut in the wrong place would pass unnoticed.
      const bool name = syntax_.may_be_named &&
                        field.text.find_first_of(" \t,;|()[]{}") == std::string_view::npos;
      return fmt::format("the id {} is not a whole number from 0 to 2^64 - 1{}", quote(field.text),
                         name ? " (--ids names takes any text)" : "");
    }
    id = *number;
    if (bounds.holds(id)) return {};
    if (id == 0) return misread(std::string(kCountedFromZero));
    return fmt::format("the id {} is out of range: the header allows {} to {}", id, bounds.least,
                       bounds.most);
  }

  std::string read_name(const Field& field, u64& handle) {
    std::string_view name = field.text;
    if (field.quoted && name.find('"') != std::string_view::npos) name = name_ = field.value();
    while (!field.quoted && name.size() > 2 && name.ends_with(kNoBreakSpace)) name.remove_suffix(2);
    while (!field.quoted && name.size() > 2 && name.starts_with(kNoBreakSpace))
      name.remove_prefix(2);
    if (syntax_.unguard && name.starts_with('\'') && is_formula(name)) name.remove_prefix(1);
    if (!is_utf8(name)) {
      name = name_ = from_windows_1252(name);
      ++out_.counts.recoded_names;
    }
    if (name.size() > kMaxNameBytes) {
      return fmt::format("the name {} has {} bytes, and the limit is {}", quote(name), name.size(),
                         kMaxNameBytes);
    }
    if (name.find('\0') != std::string_view::npos)
      return fmt::format("the name {} has a zero byte", quote(name));
    handle = out_.batch.add_name(name);
    return {};
  }

  const RowSyntax& syntax_;
  ParsedRows& out_;
  RowPlaces* places_;
  const char* start_ = nullptr;
  size_t edges_ = 0;
  size_t unreadable_ = 0;
  bool misread_ = false;         ///< Of the current record.
  std::vector<size_t> two_way_;  ///< The undirected edges of a directed graph.
  Triple triple_;
  Record record_;
  std::string name_;
};

}  // namespace

void parse_rows(std::string_view text, const RowSyntax& syntax, ParsedRows& out,
                RowPlaces* places) {
  if (places != nullptr) {
    places->bounds.clear();
    places->gaps.clear();
  }
  out.misread = false;
  out.batch.clear();
  out.batch.named = syntax.named;
  out.counts = {};
  out.bad_lines = 0;
  RowParser(syntax, out, places).parse(text);
}

}  // namespace slim::formats
