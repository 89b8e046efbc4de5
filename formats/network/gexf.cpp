// GEXF, the format of Gephi; it is only written. Version 1.2, since older releases of Gephi and
// NetworkX read no later one.
#include <fmt/core.h>

#include "formats/network/vertex_attributes.hpp"
#include "formats/network/xml.hpp"
#include "formats/stream/digits.hpp"
#include "store/codec/edge_block.hpp"

namespace slim::formats {
namespace {

void write_gexf_nodes(VertexAttributes& attributes, OutputStream& out) {
  out.write("<attributes class=\"node\">\n");
  for (const auto& attribute : attributes.all()) {
    out.write(fmt::format("<attribute id=\"{0}\" title=\"{0}\" type=\"{1}\"/>\n", attribute.name,
                          attribute.type));
  }
  out.write("</attributes>\n<nodes>\n");
  std::string text;
  attributes.for_each_vertex([&](u64 /*number*/, std::string_view id) {
    append_xml_name(text = "<node id=\"", id);
    append_xml_name(text += "\" label=\"", id);
    text += "\"><attvalues>";
    for (const auto& attribute : attributes.all()) {
      if (attribute.value.empty()) continue;
      text.append("<attvalue for=\"").append(attribute.name).append("\" value=\"");
      append_xml_name(text, attribute.value);
      text += "\"/>";
    }
    out.write(text += "</attvalues></node>\n");
  });
  out.write("</nodes>\n");
}

/// An edge must have an id, for which its ends' numbers serve.
void render_gexf_edges(ExportBatch& batch) {
  std::array<char, kNumberRoom> digits;
  for (size_t i = 0; i < batch.keys.size(); ++i) {
    batch.bytes +=
        fmt::format("<edge id=\"{}-{}\"", source_of(batch.keys[i]), target_of(batch.keys[i]));
    append_xml_ends(batch, i);
    if (!batch.weights.empty()) {
      batch.bytes += " weight=\"";
      batch.bytes.append(digits.data(), write_weight(digits.data(), batch.weights[i]));
      batch.bytes += '"';
    }
    batch.bytes += "/>\n";
  }
}

void write_gexf(Writing& writing) {
  writing.prepare({});
  if (writing.weighted() && writing.info().weights == WeightKind::lengths) {
    writing.notice(
        "the weights are lengths, but Gephi's layouts pull heavy edges shorter; --weights none "
        "leaves them out");
  }
  VertexAttributes attributes(writing);
  OutputStream& out = writing.out();
  out.write(
      fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n"
                  "<graph mode=\"static\" defaultedgetype=\"{}directed\">\n",
                  writing.info().directed || writing.twice() ? "" : "un"));
  write_gexf_nodes(attributes, out);
  out.write("<edges>\n");
  writing.stream(render_gexf_edges, [&](ExportBatch& batch) { out.write(batch.bytes); });
  out.write("</edges>\n</graph>\n</gexf>\n");
}

}  // namespace

std::vector<Format> gexf_formats() {
  return {{.name = "gexf", .extensions = {".gexf"}, .write = write_gexf, .attributes = true}};
}

}  // namespace slim::formats
