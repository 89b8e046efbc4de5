// XML as a stream of events, through expat, and text made safe for it.
#pragma once

#include "formats/stream/input.hpp"
#include "traverse/export/export_stream.hpp"

namespace slim::formats {

/// What the parser may allocate, for the longest tag or comment and for the names of elements.
inline constexpr u64 kXmlParserBytes = 4 * kMiB;

class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  /// Empty if there is no such attribute.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

/// SAX callbacks. Names have no namespace prefix. During a call, the input's `line` is the event's.
class XmlEvents {
 public:
  virtual ~XmlEvents() = default;
  virtual void start(std::string_view name, const XmlAttributes& attributes) = 0;
  virtual void end() = 0;
  virtual void text(std::string_view piece) = 0;
};

/// Reads all of `input`, which is UTF-8. Opens no other file, and refuses entity declarations.
void parse_xml(Input& input, XmlEvents& events);

/// The encoding that the declaration at the start of the text names; empty if none or Unicode's.
std::string declared_encoding(std::string_view head);

/// Appends a name as an attribute's value or an element's text. Fails if XML cannot hold it.
void append_xml_name(std::string& out, std::string_view name);

/// Appends the attributes `source` and `target` of one of the batch's edges to its `bytes`.
void append_xml_ends(ExportBatch& batch, size_t edge);

}  // namespace slim::formats
