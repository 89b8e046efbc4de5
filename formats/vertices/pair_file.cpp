#include "formats/vertices/pair_file.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/reading.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/fields.hpp"
#include "formats/text/rows.hpp"

namespace slim::formats {
namespace {

/// `Reading` opens and decompresses files for a sink, which here gets nothing.
class NoGraph : public GraphSink {
 public:
  void begin(const GraphHeader& /*header*/) override {}
  void declare_vertices(u64 /*first*/, u64 /*count*/) override {}
  void add(const EdgeBatch& /*batch*/) override {}
};

struct TextFile {
  TextFile(Context& context, const fs::path& path)
      : reading(context, options, sink, report), input(decode_text(reading.open({path}), {})) {}

  ImportOptions options;
  ImportReport report;
  NoGraph sink;
  Reading reading;
  Input input;
};

constexpr size_t kLongestRow = 256 * kKiB;

char delimiter_of(std::string_view rows) {
  Record record;
  for (const char delimiter : {'\t', ',', ';'}) {
    std::string_view text = rows;
    take_record(text, delimiter, record);
    // After a field in quotes, only what follows them can be the delimiter.
    if (rows.starts_with('"') && !record.fields.empty() && !record.fields[0].quoted) continue;
    if (record.fields.size() > 1 || record.text.ends_with(delimiter)) return delimiter;
  }
  return kBlanks;
}

/// Cuts a line in two. Unless it is in quotes, the second field is all that follows the first.
void take_free_form(std::string_view line, Record& record) {
  std::string_view text = line;
  take_record(text, delimiter_of(line), record);
  if (record.fields.size() < 2) return;
  Field& second = record.fields[1];
  if (!second.quoted)
    second.text = trim(line.substr(static_cast<size_t>(second.text.data() - line.data())));
  record.fields.resize(2);
}

}  // namespace

void read_pairs(Context& context, const fs::path& path, const PairSyntax& syntax,
                const PairVisitor& visit) {
  TextFile file(context, path);
  Input& input = file.input;
  std::optional<char> delimiter;
  Record record;
  const std::string too_long = fmt::format("the row is too long to be {}", syntax.shape);
  while (const auto line = peek_line(input)) {
    const bool marked = begins_comment(trim(*line));
    if (trim(*line).empty() || (marked && !syntax.is_id)) {
      skip_line(input);
      continue;
    }
    size_t size = 0;
    if (syntax.free_form) {
      if (line->size() > kLongestRow) fail_line(input, input.line, too_long);
      take_free_form(trim(*line), record);
    } else {
      const std::string_view ahead = input.peek(kLongestRow).substr(0, kLongestRow);
      if (!delimiter) delimiter = delimiter_of(ahead);
      std::string_view rest = ahead;
      take_record(rest, *delimiter, record);
      if (record.open_quote) fail_line(input, input.line, "a quote is never closed");
      if (rest.empty() && ahead.size() == kLongestRow) fail_line(input, input.line, too_long);
      size = ahead.size() - rest.size();
    }
    if (record.fields.size() > 2) {
      fail_line(input, input.line,
                fmt::format("a row should be {}, and {} has {} fields", syntax.shape,
                            quote(record.text), record.fields.size()));
    }
    if (!record.fields.empty() && (!marked || syntax.is_id(record.fields[0].value()))) {
      visit(input, record.fields[0].value(),
            record.fields.size() > 1 ? record.fields[1].value() : std::string());
    }
    if (syntax.free_form) {
      skip_line(input);
      continue;
    }
    input.consume(size);
    input.line += record.lines;
  }
}

void read_lines(Context& context, const fs::path& path,
                const std::function<void(const Input&, std::string_view)>& visit) {
  TextFile file(context, path);
  for (Input& input = file.input; const auto line = peek_line(input); skip_line(input)) {
    if (!trim(*line).empty()) visit(input, *line);
  }
}

}  // namespace slim::formats
