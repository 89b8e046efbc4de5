// GML: keys and values, where a value is a number, a string in quotes, or a list in brackets.
#include <algorithm>
#include <charconv>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/foreign.hpp"
#include "formats/format.hpp"
#include "formats/network/network.hpp"
#include "formats/network/vertex_attributes.hpp"
#include "formats/stream/digits.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/rows.hpp"

namespace slim::formats {
namespace {

Match recognise_gml(const Sample& sample) {
  const std::string text = squeezed_start(sample.head);
  const bool introduced = text.starts_with("creator\"") || text.starts_with("version");
  return text.starts_with("graph[") || (introduced && text.find("graph[") != std::string::npos)
             ? Match::certain
             : Match::no;
}

/// Undoes "&amp;" and "&#233;". What is no such entity stays.
std::string without_entities(std::string_view text) {
  std::string out;
  for (size_t at = 0; (at = text.find('&')) != std::string_view::npos;) {
    out += text.substr(0, at);
    text.remove_prefix(at + 1);
    const size_t size = text.substr(0, 10).find(';');
    const std::string_view name = text.substr(0, size == std::string_view::npos ? 0 : size);
    u32 code = name == "amp"    ? '&'
               : name == "quot" ? '"'
               : name == "lt"   ? '<'
               : name == "gt"   ? '>'
               : name == "apos" ? '\''
                                : 0;
    if (name.starts_with('#')) {
      const bool hex = name.starts_with("#x");
      const char* const end = name.data() + name.size();
      if (std::from_chars(name.data() + (hex ? 2 : 1), end, code, hex ? 16 : 10).ptr != end)
        code = 0;
    }
    if (append_utf8(out, code)) {
      text.remove_prefix(size + 1);
    } else {
      out += '&';
    }
  }
  return out += text;
}

class GmlReader {
 public:
  GmlReader(Reading& reading, Input& input)
      : input_(input), network_(reading, input), directed_(reading.options.directed == true) {}

  void read() {
    bool found = false;
    while (next_pair(false)) {
      if (key_ != "graph" || token_ != Token::open) {
        skip_value(1);
      } else if (std::exchange(found, true)) {
        refuse("a second graph begins; put each in a file of its own");
      } else {
        read_graph_list();
      }
    }
    if (!found) refuse("expected GML's 'graph [', but the file ends");
    network_.finish(directed_);
  }

 private:
  enum class Token { end, open, close, word, string };

  [[noreturn]] void refuse(const std::string& cause) const {
    fail_line(input_, input_.line, cause);
  }

  /// Passes over blanks and comments, and returns what follows.
  std::string_view skip_space() {
    for (;;) {
      const std::string_view text = input_.peek(1);
      if (text.empty()) return text;
      if (text[0] == '#' || is_line_end(text[0])) {
        skip_line(input_);
      } else if (is_blank(text[0]) || text[0] == '\x1a') {
        input_.consume(1);
      } else {
        return text;
      }
    }
  }

  /// Takes the bytes up to the first for which `ends` holds.
  template <typename Ends>
  void take_until(Ends ends) {
    text_.clear();
    for (std::string_view text; !(text = input_.peek(1)).empty();) {
      const auto size = static_cast<size_t>(std::ranges::find_if(text, ends) - text.begin());
      text_ += text.substr(0, size);
      input_.consume(size);
      if (text_.size() > kMaxLineBytes)
        refuse("a word or a string is longer than the limit of " + format_bytes(kMaxLineBytes));
      if (size < text.size()) return;
    }
  }

  void next_token() {
    const std::string_view text = skip_space();
    const char first = text.empty() ? ' ' : text[0];
    token_ = text.empty()   ? Token::end
             : first == '[' ? Token::open
             : first == ']' ? Token::close
             : first == '"' ? Token::string
                            : Token::word;
    if (token_ == Token::word)
      return take_until(
          [](char c) { return is_blank(c) || is_line_end(c) || c == '[' || c == ']' || c == '"'; });
    text_.clear();
    if (token_ != Token::end) input_.consume(1);
    if (token_ != Token::string) return;
    take_until([](char c) { return c == '"'; });
    if (input_.peek(1).empty()) refuse("a quote is never closed");
    input_.consume(1);
    input_.line += static_cast<u64>(std::ranges::count(text_, '\n'));
  }

  /// Reads a key and the first token of its value. False at the end of the list, or of the file.
  bool next_pair(bool in_list) {
    next_token();
    if (token_ == (in_list ? Token::close : Token::end)) return false;
    if (token_ == Token::word && !is_numeral(text_)) {
      key_.swap(text_);
      next_token();
      if (token_ == Token::close) refuse("the key " + quote(key_) + " has no value");
    } else if (token_ != Token::end) {
      refuse("expected a key of GML, but found " + (text_.empty() ? "a bracket" : quote(text_)));
    }
    if (token_ == Token::end) refuse("the file is cut short (truncated); fetch or make it again");
    return true;
  }

  void skip_value(size_t depth) {
    if (token_ != Token::open) return;
    if (depth > kMostDepth) refuse(fmt::format("lists lie more than {} deep", kMostDepth));
    while (next_pair(true)) skip_value(depth + 1);
  }

  [[nodiscard]] std::string value() const {
    return token_ == Token::string ? without_entities(text_) : text_;
  }

  /// "1", "+1" and "1.0" are one id.
  [[nodiscard]] std::string id() const {
    const auto number = token_ == Token::word ? parse_id(text_) : std::nullopt;
    return number ? std::to_string(*number) : value();
  }

  void read_graph_list() {
    while (next_pair(true)) {
      if (token_ == Token::open && key_ == "node") {
        read_node();
      } else if (token_ == Token::open && key_ == "edge") {
        read_edge();
      } else {
        if (key_ == "directed") directed_ = text_ == "1" || lower_case(text_) == "true";
        skip_value(2);
      }
    }
  }

  void read_node() {
    const u64 line = input_.line;
    std::string own_id;
    std::string label;
    std::string name;  // igraph's word for it.
    for (; next_pair(true); skip_value(3)) {
      if (key_ == "id") own_id = id();
      if (key_ == "label") label = value();
      if (key_ == "name") name = value();
    }
    network_.add_vertex(line, std::move(own_id), std::move(label.empty() ? name : label));
  }

  void read_edge() {
    const u64 line = input_.line;
    std::string source;
    std::string target;
    std::string weight;
    for (; next_pair(true); skip_value(3)) {
      if (key_ == "source") {
        source = id();
      } else if (key_ == "target") {
        target = id();
      } else if (network_.is_weight(key_)) {
        weight = text_;
      } else if (key_ != "id" && token_ != Token::open) {
        network_.ignore(std::string_view(key_).substr(0, 256));
      }
    }
    network_.add_edge(line, std::move(source), std::move(target), weight, std::nullopt);
  }

  Input& input_;
  Network network_;
  bool directed_;
  Token token_ = Token::end;
  std::string key_;
  std::string text_;
};

void read_gml(Reading& reading, Input& input) { GmlReader(reading, input).read(); }

/// GML is ASCII; every other character is an entity.
void append_gml_string(std::string& out, std::string_view text) {
  out += '"';
  for (size_t at = 0; at < text.size();) {
    u32 code = static_cast<u8>(text[at++]);
    if (const int bytes = std::countl_one(static_cast<u8>(code)); bytes > 1) {
      code &= 0x7fU >> bytes;
      for (int i = 1; i < bytes && at < text.size(); ++i)
        code = code << 6 | (static_cast<u8>(text[at++]) & 0x3fU);
    }
    if (code == '"' || code == '&') {
      out += code == '"' ? "&quot;" : "&amp;";
    } else if (code < ' ' || code > '~') {
      out += fmt::format("&#{};", code);
    } else {
      out += static_cast<char>(code);
    }
  }
  out += '"';
}

/// A real number must have a point.
void append_gml_real(std::string& out, std::string_view number) {
  const size_t exponent = std::min(number.find('e'), number.size());
  out += number.substr(0, exponent);
  if (number.find('.') == std::string_view::npos) out += ".0";
  out += number.substr(exponent);
}

/// GML's ids are small integers, so the user's are the labels.
void write_gml(Writing& writing) {
  writing.prepare({});
  if (writing.weighted() && writing.info().weights == WeightKind::lengths)
    writing.notice("the weights are lengths; read it back with --weights-are lengths");
  VertexAttributes attributes(writing);
  OutputStream& out = writing.out();
  out.write(fmt::format("graph [\ndirected {:d}\n", writing.info().directed || writing.twice()));
  std::string text;
  attributes.for_each_vertex([&](u64 number, std::string_view id) {
    text = fmt::format("node [ id {} label ", number);
    append_gml_string(text, id);
    for (const auto& attribute : attributes.all()) {
      if (attribute.value.empty()) continue;
      text.append(" ").append(attribute.name).append(" ");
      if (attribute.type == VertexAttributes::kText) {
        append_gml_string(text, attribute.value);
      } else if (attribute.type == VertexAttributes::kReal) {
        append_gml_real(text, attribute.value);
      } else {
        text += attribute.value;
      }
    }
    out.write(text += " ]\n");
  });
  const auto render = [](ExportBatch& batch) {
    std::array<char, kNumberRoom> digits;
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      batch.bytes += fmt::format("edge [ source {} target {}", source_of(batch.keys[i]),
                                 target_of(batch.keys[i]));
      if (!batch.weights.empty()) {
        append_gml_real(batch.bytes += " weight ",
                        {digits.data(), write_weight(digits.data(), batch.weights[i])});
      }
      batch.bytes += " ]\n";
    }
  };
  writing.stream(render, [&](ExportBatch& batch) { out.write(batch.bytes); });
  out.write("]\n");
}

}  // namespace

std::vector<Format> gml_formats() {
  return {{.name = "gml",
           .extensions = {".gml"},
           .recognise = recognise_gml,
           .read = read_gml,
           .write = write_gml,
           .needs_memory = true,
           .attributes = true}};
}

}  // namespace slim::formats
