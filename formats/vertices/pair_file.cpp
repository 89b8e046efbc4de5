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

/// Joins all the fields after the first, as they are written.
void join_later_fields(Record& record) {
  if (record.fields.size() <= 2) return;
  const Field& second = record.fields[1];
  const char* const begin = second.text.data() - (second.quoted ? 1 : 0);
  const char* const end = record.text.data() + record.text.size();
  record.fields = {record.fields[0], {trim({begin, static_cast<size_t>(end - begin)})}};
}

}  // namespace

void read_pairs(Context& context, const fs::path& path, const PairSyntax& syntax,
                const PairVisitor& visit) {
  TextFile file(context, path);
  Input& input = file.input;
  std::optional<char> delimiter;
  Record record;
  while (const auto line = peek_line(input)) {
    const bool marked = begins_comment(trim(*line));
    if (trim(*line).empty() || (marked && !syntax.is_id)) {
      skip_line(input);
      continue;
    }
    std::string_view ahead = input.peek(kLongestRow).substr(0, kLongestRow);
    if (syntax.free_form)
      ahead.remove_prefix(std::min(ahead.find_first_not_of(" \t"), ahead.size()));
    const char* const start = input.peek(0).data();
    if (!delimiter || syntax.free_form) delimiter = delimiter_of(ahead);
    std::string_view rest = ahead;
    take_record(rest, *delimiter, record);
    if (marked && (record.fields.empty() || !syntax.is_id(record.fields[0].value()))) {
      skip_line(input);
      continue;
    }
    if (syntax.free_form) join_later_fields(record);
    if (record.open_quote) fail_line(input, input.line, "a quote is never closed");
    if (rest.empty() && rest.data() == start + kLongestRow)
      fail_line(input, input.line, fmt::format("the row is too long to be {}", syntax.shape));
    if (record.fields.size() > 2) {
      fail_line(input, input.line,
                fmt::format("a row should be {}, and {} has {} fields", syntax.shape,
                            quote(record.text), record.fields.size()));
    }
    if (!record.fields.empty()) {
      visit(input, record.fields[0].value(),
            record.fields.size() > 1 ? record.fields[1].value() : std::string());
    }
    input.consume(static_cast<size_t>(rest.data() - start));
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
