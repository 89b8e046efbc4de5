// What GraphML, GML and Pajek share. Each lists its vertices, with a label or without, and then
// edges that refer to them by id. Only the end of the file settles whether some edge is directed or
// has a weight, and whether the labels can stand for the ids; so all is held in spools until then.
#pragma once

#include <array>

#include "external/key_join.hpp"
#include "formats/name_buffer.hpp"

namespace slim::formats {

/// The greatest nesting depth of a file's elements.
inline constexpr size_t kMostDepth = 100;

class Network {
 public:
  Network(Reading& reading, const Input& input)
      : reading_(reading),
        input_(input),
        vertices_(reading.make_spool()),
        edges_(reading.make_spool()) {}

  /// The attribute that has the weights, and a test for it.
  [[nodiscard]] std::string weight_name() const;
  [[nodiscard]] bool is_weight(std::string_view attribute) const;
  /// Notes an attribute of the edges that is not read.
  void ignore(std::string_view attribute);

  /// These two report a bad id or weight as a bad line. An empty label or weight is none. An edge
  /// that does not say whether it is directed follows the graph.
  void add_vertex(u64 line, std::string id, std::string label);
  void add_edge(u64 line, std::string source, std::string target, std::string_view weight,
                std::optional<bool> directed);
  /// For a file that numbers its vertices from 1, and need not list them.
  void declare_vertices(u64 count) { declared_ = count; }

  /// Passes the graph on. `labels` allows them in place of the ids.
  void finish(bool directed, bool labels = true);

 private:
  enum Way : u8 { kEdge, kArc, kAsGraph };
  struct Edge {
    std::string source;
    std::string target;
    double weight = 1;
    Way way = kAsGraph;
  };

  template <typename Visit>
  void for_each_vertex(Visit visit);
  template <typename Visit>
  void for_each_edge(Visit visit);
  /// A join that has each end's label, unless the labels cannot stand for the ids.
  std::unique_ptr<KeyJoin> label_ends();
  void note_attributes();

  Reading& reading_;
  const Input& input_;
  Spool vertices_;
  Spool edges_;
  u64 declared_ = 0;
  u64 vertex_count_ = 0;
  u64 label_count_ = 0;
  u64 label_bytes_ = 0;
  bool labels_differ_ = false;  ///< From the ids.
  u64 edge_count_ = 0;
  u64 weight_count_ = 0;
  std::array<u64, 3> ways_{};
  std::set<std::string, std::less<>> ignored_;
};

}  // namespace slim::formats
