// What GraphML, GEXF and GML say of each vertex: its group's size, its strength, and the results of
// `ExportOptions::attributes`. Each is worked out in turn and spooled, so no two are in memory.
#pragma once

#include <list>

#include "external/spool.hpp"
#include "formats/writing.hpp"
#include "slim/algorithms.hpp"

namespace slim::formats {

class VertexAttributes {
 public:
  /// The types, as both GraphML and GEXF call them.
  static constexpr std::string_view kWhole = "long";
  static constexpr std::string_view kReal = "double";
  static constexpr std::string_view kText = "string";

  struct Attribute {
    Attribute(Context& context, std::shared_ptr<ScratchFile> file, std::string name,
              std::string_view type)
        : name(std::move(name)), type(type), spool(context, std::move(file), 16 * kKiB) {}

    std::string name;  ///< Of letters, digits and underscores.
    std::string_view type;
    std::string value;  ///< Of the vertex that is being visited; empty if it has none.
    Spool spool;
  };

  /// After `Writing::prepare`.
  explicit VertexAttributes(Writing& writing);

  [[nodiscard]] const std::list<Attribute>& all() const { return attributes_; }
  /// Visits the vertices in order, each with the id that the file gives it.
  void for_each_vertex(const std::function<void(u64 number, std::string_view id)>& visit);

 private:
  Attribute& add(std::string name, std::string_view type);
  void add_group_sizes();
  void add_strengths();
  void add_result(const std::string& algorithm);
  void add_numbers(std::string name, const VertexValues& values);
  void add_ids(std::string name, const VertexValues& vertices);

  Writing& writing_;
  std::shared_ptr<ScratchFile> file_;
  std::list<Attribute> attributes_;
};

/// Throws a usage error for attributes that do not exist, or that the output cannot hold.
void check_attributes(const fs::path& output, const ExportOptions& options);

}  // namespace slim::formats
