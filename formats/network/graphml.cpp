// GraphML. Graphs inside nodes, as yEd writes its groups, are part of the one graph.
#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/network/network.hpp"
#include "formats/network/vertex_attributes.hpp"
#include "formats/network/xml.hpp"
#include "formats/stream/digits.hpp"
#include "formats/stream/encoding.hpp"
#include "formats/text/fields.hpp"
#include "formats/writing.hpp"

namespace slim::formats {
namespace {

Match recognise_graphml(const Sample& sample) {
  const size_t first = sample.head.find_first_not_of(" \t\r\n");
  const bool xml = first != std::string_view::npos && sample.head[first] == '<';
  return xml && sample.head.find("<graphml") != std::string_view::npos ? Match::certain : Match::no;
}

class GraphmlReader final : public XmlEvents {
 public:
  GraphmlReader(Reading& reading, Input& input)
      : reading_(reading), input_(input), network_(reading, input) {}

  void start(std::string_view name, const XmlAttributes& attributes) override {
    if (open_.size() == kMostDepth)
      refuse(fmt::format("elements lie more than {} deep", kMostDepth));
    if (open_.empty() && name != "graphml")
      refuse("expected GraphML, but the XML is " + quote(name));
    const Kind parent = open_.empty() ? Kind::other : open_.back().kind;
    Element element{.kind = open_.empty() ? Kind::root : Kind::other, .line = input_.line};
    if (name == "key" && parent == Kind::root) {
      start_key(attributes, element);
    } else if (name == "default" && parent == Kind::weight_key) {
      element.kind = Kind::default_weight;
    } else if (name == "graph" &&
               (parent == Kind::root || parent == Kind::node || parent == Kind::edge)) {
      start_graph(attributes, parent, element);
    } else if (parent == Kind::graph) {
      start_member(name, attributes, element);
    } else if (name == "data" && (parent == Kind::node || parent == Kind::edge)) {
      start_data(attributes["key"], parent, element);
    }
    open_.push_back(std::move(element));
  }

  void text(std::string_view piece) override {
    Element& element = open_.back();
    const bool wanted = element.kind == Kind::value || element.kind == Kind::default_weight;
    if (wanted && element.value.size() <= kMaxNameBytes) element.value += piece;
  }

  void end() override {
    Element element = std::move(open_.back());
    open_.pop_back();
    if (element.kind == Kind::default_weight) {
      default_weight_ = std::move(element.value);
    } else if (element.kind == Kind::value) {
      if (open_.back().value.empty() || element.preferred)
        open_.back().value = std::move(element.value);
    } else if (element.kind == Kind::node) {
      counted_ids_ &= element.source.starts_with('n') && parse_count(element.source.substr(1));
      network_.add_vertex(element.line, std::move(element.source), std::move(element.value));
    } else if (element.kind == Kind::edge) {
      std::string& weight = element.value.empty() ? default_weight_ : element.value;
      std::erase_if(weight, is_line_end);
      network_.add_edge(element.line, std::move(element.source), std::move(element.target),
                        trim(weight), element.directed);
    }
  }

  void finish() {
    if (!directed_) refuse("there is no graph in it");
    // igraph and Neo4j call the nodes n0, n1, ..., and keep the user's names beside those.
    network_.finish(directed_ == true, counted_ids_);
  }

 private:
  static constexpr size_t kMostKeys = 1000;

  enum class Kind { other, root, weight_key, default_weight, graph, node, edge, value };
  struct Element {
    Kind kind = Kind::other;
    u64 line = 0;
    std::string source{};  ///< Or a node's id.
    std::string target{};
    std::string value{};  ///< A node's label, or an edge's weight.
    bool directed = false;
    bool preferred = false;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    fail_line(input_, input_.line, cause);
  }

  /// Cut short, so that no element holds much. Such an id is still too long to be taken.
  static std::string id_from(std::string_view text) {
    return std::string(text.substr(0, 2 * kMaxNameBytes));
  }

  void start_key(const XmlAttributes& attributes, Element& element) {
    if (keys_.size() == kMostKeys || attributes["id"].size() > 256)
      refuse(fmt::format("there are more than {} keys, or one has an id of over 256 bytes",
                         kMostKeys));
    const std::string_view name = attributes[attributes["attr.name"].empty() ? "id" : "attr.name"];
    keys_.emplace(attributes["id"], name.substr(0, 256));
    if (attributes["for"] != "node" && attributes["for"] != "graph" && network_.is_weight(name))
      element.kind = Kind::weight_key;
  }

  void start_graph(const XmlAttributes& attributes, Kind parent, Element& element) {
    if (parent == Kind::root && directed_)
      refuse("a second graph begins; put each in a file of its own");
    const std::string_view usual = attributes["edgedefault"];
    element.kind = Kind::graph;
    element.directed =
        usual.empty() ? directed_.value_or(reading_.options.directed == true) : usual == "directed";
    if (!directed_) directed_ = element.directed;
  }

  void start_member(std::string_view name, const XmlAttributes& attributes, Element& element) {
    if (name == "node") {
      element.kind = Kind::node;
      element.source = id_from(attributes["id"]);
    } else if (name == "edge") {
      const std::string_view directed = attributes["directed"];
      element.kind = Kind::edge;
      element.source = id_from(attributes["source"]);
      element.target = id_from(attributes["target"]);
      element.directed =
          directed.empty() ? open_.back().directed : directed == "true" || directed == "1";
    } else if (name == "hyperedge") {
      reading_.bad_line(input_, input_.line, "a hyperedge is no edge");
    } else if (name == "locator") {
      refuse("the graph is said to be in another file, which is not fetched");
    }
  }

  void start_data(std::string_view key, Kind parent, Element& element) {
    const auto found = keys_.find(key);
    const std::string_view name = found == keys_.end() ? key.substr(0, 256) : found->second;
    element.preferred = name == "name";
    if (parent == Kind::node ? name == "name" || name == "label" : network_.is_weight(name)) {
      element.kind = Kind::value;
    } else if (parent == Kind::edge) {
      network_.ignore(name);
    }
  }

  Reading& reading_;
  Input& input_;
  Network network_;
  std::vector<Element> open_;
  std::map<std::string, std::string, std::less<>> keys_;  ///< The attributes' names.
  std::string default_weight_;
  std::optional<bool> directed_;  ///< Of the outermost graph, once that has begun.
  bool counted_ids_ = true;
};

void read_graphml(Reading& reading, Input& input) {
  const std::string encoding = declared_encoding(input.peek(256).substr(0, 256));
  if (!encoding.empty() && reading.options.encoding.empty())
    input = decode_text(std::move(input), encoding);
  GraphmlReader reader(reading, input);
  {
    const Reservation for_parser(reading.context, kXmlParserBytes, "parsing XML");
    parse_xml(input, reader);
  }
  reader.finish();
}

void write_graphml(Writing& writing) {
  writing.prepare({});
  const StoreInfo& info = writing.info();
  if (writing.weighted() && info.weights == WeightKind::lengths)
    writing.notice("the weights are lengths; read it back with --weights-are lengths");
  VertexAttributes attributes(writing);
  OutputStream& out = writing.out();
  out.write(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
  const auto declare = [&](std::string_view name, std::string_view owner, std::string_view type) {
    out.write(fmt::format("<key id=\"{0}\" for=\"{1}\" attr.name=\"{0}\" attr.type=\"{2}\"/>\n",
                          name, owner, type));
  };
  declare("label", "node", "string");
  for (const auto& attribute : attributes.all()) declare(attribute.name, "node", attribute.type);
  if (writing.weighted()) declare("weight", "edge", "double");
  out.write(fmt::format("<graph edgedefault=\"{}directed\">\n",
                        info.directed || writing.twice() ? "" : "un"));
  std::string text;
  const auto append_data = [&](std::string_view key, std::string_view value) {
    text.append("<data key=\"").append(key).append("\">");
    append_xml_name(text, value);
    text += "</data>";
  };
  attributes.for_each_vertex([&](u64 /*number*/, std::string_view id) {
    text = "<node id=\"";
    append_xml_name(text, id);
    text += "\">";
    append_data("label", id);
    for (const auto& attribute : attributes.all()) {
      if (!attribute.value.empty()) append_data(attribute.name, attribute.value);
    }
    out.write(text += "</node>\n");
  });
  const auto render = [](ExportBatch& batch) {
    std::array<char, kNumberRoom> digits;
    for (size_t i = 0; i < batch.keys.size(); ++i) {
      batch.bytes += "<edge";
      append_xml_ends(batch, i);
      if (batch.weights.empty()) {
        batch.bytes += "/>\n";
        continue;
      }
      batch.bytes += "><data key=\"weight\">";
      batch.bytes.append(digits.data(), write_weight(digits.data(), batch.weights[i]));
      batch.bytes += "</data></edge>\n";
    }
  };
  writing.stream(render, [&](ExportBatch& batch) { out.write(batch.bytes); });
  out.write("</graph>\n</graphml>\n");
}

}  // namespace

std::vector<Format> graphml_formats() {
  return {{.name = "graphml",
           .extensions = {".graphml"},
           .recognise = recognise_graphml,
           .read = read_graphml,
           .write = write_graphml,
           .needs_memory = true,
           .attributes = true}};
}

}  // namespace slim::formats
