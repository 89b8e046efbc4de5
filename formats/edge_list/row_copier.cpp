#include "formats/edge_list/row_copier.hpp"

#include <algorithm>

#include "jobs/filter/filter.hpp"

namespace slim::formats {
namespace {

/// Where to append a field: before a trailing comment, or before the row's closing bracket.
size_t end_of_fields(std::string_view row, const RowSyntax& syntax) {
  size_t end = row.size();
  if (syntax.punctuation.wrapped) return std::min(row.find_last_of(")]}"), end);
  if (syntax.delimiter != kBlanks) return end;
  if (row.find('#') != std::string_view::npos) {
    Record record;
    std::string_view rest = row;
    take_record(rest, syntax.delimiter, syntax.punctuation, record);
    for (size_t i = record.fields.size(); i-- > std::max(syntax.source, syntax.target) + 1;) {
      const Field& field = record.fields[i];
      if (!field.quoted && field.text.starts_with('#'))
        end = static_cast<size_t>(field.text.data() - row.data());
    }
  }
  while (end > 0 && is_blank(row[end - 1])) --end;
  return end;
}

void append_delimiter(std::string& text, std::string_view row, const RowSyntax& syntax) {
  if (syntax.delimiter == kNoDelimiter) {
    text += syntax.punctuation.separator;
  } else {
    const bool tabs = syntax.delimiter == kBlanks && row.find('\t') != std::string_view::npos;
    text += tabs ? '\t' : syntax.delimiter;
  }
}

}  // namespace

std::string with_factor_name(std::string_view header, const RowSyntax& syntax) {
  const size_t end = end_of_fields(header, syntax);
  std::string text(header.substr(0, end));
  append_delimiter(text, header, syntax);
  return text.append(kFactorColumn).append(header.substr(end));
}

void RowCopier::write_head() {
  for (std::string_view rest = head_; !rest.empty();) {
    out_.write(take_line(rest));
    out_.write(line_end_.empty() ? "\n" : line_end_);
  }
  head_.clear();
}

void RowCopier::copy(const RowTap& tap, const Verdicts& verdicts) {
  const Vec<u32>& bounds = tap.places->bounds;
  if (line_end_.empty() && !bounds.empty()) {
    line_end_ = tap.text.substr(bounds[1]).starts_with("\r\n") ? "\r\n" : "\n";
    write_head();
  }
  // Most files take a fast path that does not scan each row.
  const RowSyntax& syntax = *tap.syntax;
  const auto has = [&](char c) { return tap.text.find(c) != std::string_view::npos; };
  const bool plain =
      syntax.punctuation.plain() && !syntax.triples &&
      (syntax.delimiter == kBlanks ? !has('#') && !(has('\t') && has(' ')) : tap.columns <= 2);
  if (plain || verdicts.factors.empty())
    return copy_plainly(tap, verdicts,
                        syntax.delimiter == kBlanks && has('\t') ? '\t' : syntax.delimiter);
  text_.clear();
  for (size_t i = 0, kept = 0; i < verdicts.stays.size(); ++i) {
    if (verdicts.stays[i] == 0) continue;
    append_with_factor(tap, tap.text.substr(bounds[2 * i], bounds[2 * i + 1] - bounds[2 * i]),
                       verdicts.factors[kept++]);
    text_ += line_end_;
  }
  out_.write(text_);
}

// Short rows and factors are copied as `kNumberRoom` bytes; the text has that much padding.
void RowCopier::copy_plainly(const RowTap& tap, const Verdicts& verdicts, char delimiter) {
  const size_t rows = verdicts.stays.size();
  kept_.resize(rows + 1);
  size_t count = 0;
  for (size_t i = 0; i < rows; count += verdicts.stays[i++]) kept_[count] = static_cast<u32>(i);
  room_.resize(tap.text.size() + (count + 1) * (kNumberRoom + 3));
  char* to = room_.data();
  for (size_t i = 0; i < count; ++i) {
    const u32* const bounds = &tap.places->bounds[2 * kept_[i]];
    const size_t size = bounds[1] - bounds[0];
    std::memcpy(to, tap.text.data() + bounds[0], kNumberRoom);
    if (size > kNumberRoom) std::memcpy(to, tap.text.data() + bounds[0], size);
    to += size;
    if (!verdicts.factors.empty()) {
      const Printed& factor = print(verdicts.factors[i], *tap.syntax);
      *to++ = delimiter;
      std::memcpy(to, factor.digits.data(), kNumberRoom);
      to += factor.size;
    }
    if (line_end_.size() == 2) *to++ = '\r';
    *to++ = '\n';
  }
  out_.write({room_.data(), to});
}

void RowCopier::append_with_factor(const RowTap& tap, std::string_view row, double factor) {
  const RowSyntax& syntax = *tap.syntax;
  size_t end = row.size();
  if (syntax.triples) {
    text_.append(row).append(" # ").append(kFactorColumn) += ' ';
  } else if (syntax.punctuation.dictionary && row.find('}') != std::string_view::npos) {
    end = row.rfind('}');
    const char mark = row.find("{\"") == std::string_view::npos ? '\'' : '"';
    text_.append(row.substr(0, end)).append(row.substr(0, end).ends_with('{') ? "" : ", ");
    text_.append(1, mark).append(kFactorColumn).append(1, mark) += ": ";
  } else {
    end = end_of_fields(row, syntax);
    text_ += row.substr(0, end);
    // Pad a short row, so that the factor lands in its own column.
    if (tap.columns > 2 && syntax.delimiter != kBlanks && syntax.punctuation.plain()) {
      const auto fields = static_cast<size_t>(std::ranges::count(row, syntax.delimiter)) + 1;
      text_.append(tap.columns - std::min(fields, tap.columns), syntax.delimiter);
    }
    append_delimiter(text_, row, syntax);
  }
  const Printed& printed = print(factor, syntax);
  text_.append(printed.digits.data(), printed.size);
  if (end < row.size()) text_ += row.substr(end);
}

const RowCopier::Printed& RowCopier::print(double factor, const RowSyntax& syntax) {
  Printed& printed = printed_[Random::mix(std::bit_cast<u64>(factor)) % kPrinted];
  char* const digits = printed.digits.data();
  if (printed.size == 0 || printed.factor != factor) {
    printed.factor = factor;
    printed.size = static_cast<u8>(write_weight(digits, factor) - digits);
    const bool commas =
        syntax.decimals == Decimals::comma || syntax.decimals == Decimals::comma_grouped;
    if (commas && syntax.delimiter != ',') std::replace(digits, digits + printed.size, '.', ',');
  }
  return printed;
}

}  // namespace slim::formats
