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

/// Room for a row of two names, all of whose characters are doubled quotes.
constexpr size_t kLongestRow = 8 * kMaxNameBytes;

char delimiter_of(std::string_view rows) {
  Record record;
  for (const char delimiter : {'\t', ',', ';'}) {
    std::string_view text = rows;
    take_record(text, delimiter, record);
    if (record.fields.size() > 1 || record.text.ends_with(delimiter)) return delimiter;
  }
  return kBlanks;
}

}  // namespace

void read_pairs(Context& context, const fs::path& path, std::string_view shape,
                const PairVisitor& visit) {
  const ImportOptions options;
  ImportReport report;
  NoGraph sink;
  Reading reading(context, options, sink, report);
  Input input = decode_text(reading.open({path}), {});
  std::optional<char> delimiter;
  Record record;
  while (const auto line = peek_line(input)) {
    if (trim(*line).empty() || begins_comment(trim(*line))) {
      skip_line(input);
      continue;
    }
    const std::string_view ahead = input.peek(kLongestRow).substr(0, kLongestRow);
    if (!delimiter) delimiter = delimiter_of(ahead);
    std::string_view rest = ahead;
    take_record(rest, *delimiter, record);
    if (record.open_quote) fail_line(input, input.line, "a quote is never closed");
    if (rest.empty() && ahead.size() == kLongestRow)
      fail_line(input, input.line, fmt::format("the row is too long to be {}", shape));
    if (record.fields.size() > 2) {
      fail_line(input, input.line,
                fmt::format("a row should be {}, and {} has {} fields", shape, quote(record.text),
                            record.fields.size()));
    }
    if (!record.fields.empty()) {
      visit(input, record.fields[0].value(),
            record.fields.size() > 1 ? record.fields[1].value() : std::string());
    }
    input.consume(ahead.size() - rest.size());
    input.line += record.lines;
  }
}

}  // namespace slim::formats
