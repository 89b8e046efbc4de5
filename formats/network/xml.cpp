#include "formats/network/xml.hpp"

#include <expat.h>
#include <malloc.h>

#include <cstdlib>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/stream/digits.hpp"
#include "store/codec/edge_block.hpp"

namespace slim::formats {
namespace {

// expat's allocation hooks get no argument to keep a count in.
thread_local size_t parser_bytes = 0;

void* resize_within_limit(void* block, size_t size) {
  const size_t others = parser_bytes - malloc_usable_size(block);
  if (size > kXmlParserBytes || others + size > kXmlParserBytes) return nullptr;
  void* const resized = std::realloc(block, std::max<size_t>(size, 1));
  if (resized != nullptr) parser_bytes = others + malloc_usable_size(resized);
  return resized;
}

constexpr XML_Memory_Handling_Suite kLimitedMemory{
    [](size_t size) { return resize_within_limit(nullptr, size); }, resize_within_limit,
    [](void* block) {
      parser_bytes -= malloc_usable_size(block);
      std::free(block);
    }};

class XmlParser {
 public:
  XmlParser(Input& input, XmlEvents& events) : input_(input), events_(events) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          relay(self, [&](XmlParser& parser) {
            const std::string_view full = name;
            parser.events_.start(full.substr(full.find(':') + 1), XmlAttributes(attributes));
          });
        },
        [](void* self, const char* /*name*/) {
          relay(self, [](XmlParser& parser) { parser.events_.end(); });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      relay(self, [&](XmlParser& parser) {
        parser.events_.text({text, static_cast<size_t>(size)});
      });
    });
    XML_SetEntityDeclHandler(
        parser_.get(), [](void* self, const char* name, int, const char*, int, const char*,
                          const char*, const char*, const char*) { refuse_entity(self, name); });
    XML_SetSkippedEntityHandler(
        parser_.get(), [](void* self, const char* name, int) { refuse_entity(self, name); });
  }

  void parse() {
    for (bool last = false; !last;) {
      const std::string_view text = input_.peek(1).substr(0, 64 * kKiB);
      last = text.empty();
      const XML_Status status =
          XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), last ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) report(last);
      input_.consume(text.size());
    }
  }

 private:
  /// An exception must not pass through expat.
  template <typename Call>
  static void relay(void* self, Call call) {
    auto& parser = *static_cast<XmlParser*>(self);
    if (parser.failure_) return;
    try {
      parser.input_.line = XML_GetCurrentLineNumber(parser.parser_.get());
      call(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.parser_.get(), XML_FALSE);
    }
  }

  static void refuse_entity(void* self, const char* name) {
    relay(self, [&](XmlParser& parser) {
      fail_line(parser.input_, parser.input_.line,
                fmt::format("the entity {} is not one of XML's own, and no others are read",
                            quote(name)));
    });
  }

  [[noreturn]] void report(bool at_end) const {
    const XML_Error error = XML_GetErrorCode(parser_.get());
    fail_line(input_, XML_GetCurrentLineNumber(parser_.get()),
              error == XML_ERROR_NO_MEMORY
                  ? fmt::format("a tag or comment, or the names of all elements, pass the XML "
                                "parser's limit of {}",
                                format_bytes(kXmlParserBytes))
              : at_end ? "the XML is cut short (truncated); fetch or make the file again"
                       : fmt::format("the XML is not sound: {}", XML_ErrorString(error)));
  }

  Input& input_;
  XmlEvents& events_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{
      XML_ParserCreate_MM("UTF-8", &kLimitedMemory, nullptr), XML_ParserFree};
  std::exception_ptr failure_;
};

/// False if XML cannot hold one of the characters.
bool append_xml(std::string& out, std::string_view text) {
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool white = c == '\t' || c == '\n' || c == '\r';
    if (static_cast<u8>(c) < ' ' && !white) return false;
    if (static_cast<u8>(c) >= 0xe0) {
      // Overlong forms, surrogates, codes past the last, and U+FFFE and U+FFFF.
      const std::string_view rest = text.substr(i, 3);
      if (rest < "\xe0\xa0" || (rest >= "\xed\xa0" && rest < "\xee") ||
          (rest >= "\xef\xbf\xbe" && rest < "\xf0\x90") || rest >= "\xf4\x90") {
        return false;
      }
    }
    if (c == '&' || c == '<' || c == '>' || c == '"') {
      out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
    } else if (white) {
      out += fmt::format("&#{};", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  return true;
}

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (pair[0] == name) return pair[1];
  }
  return {};
}

void parse_xml(Input& input, XmlEvents& events) { XmlParser(input, events).parse(); }

std::string declared_encoding(std::string_view head) {
  if (!head.starts_with("<?xml")) return {};
  head = head.substr(0, head.find("?>"));
  const size_t open = head.find_first_of("'\"", head.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string name =
      lower_case(head.substr(open + 1, head.find(head[open], open + 1) - open - 1));
  return name.starts_with("utf") || name.ends_with("ascii") ? "" : name;
}

void append_xml_name(std::string& out, std::string_view name) {
  if (append_xml(out, name)) return;
  fail("the name {} has a character that XML cannot hold; write .gml or .csv, or use --renumber",
       quote(name));
}

void append_xml_ends(ExportBatch& batch, size_t edge) {
  const auto append_end = [&](size_t end, u64 number) {
    if (!batch.names.empty()) return append_xml_name(batch.bytes, batch.names[end]);
    std::array<char, kNumberRoom> digits;
    batch.bytes.append(digits.data(),
                       write_number(digits.data(), batch.ids.empty() ? number : batch.ids[end]));
  };
  batch.bytes += " source=\"";
  append_end(2 * edge, source_of(batch.keys[edge]));
  batch.bytes += "\" target=\"";
  append_end(2 * edge + 1, target_of(batch.keys[edge]));
  batch.bytes += '"';
}

}  // namespace slim::formats
