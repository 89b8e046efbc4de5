#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "slim/store.hpp"

namespace slim {

/// The weight that an edge gets when the input lists it more than once. Without weights, `sum`
/// counts the times.
enum class Duplicates { min, max, sum };

/// Unset options follow the file.
struct ImportOptions {
  std::optional<bool> directed{};
  std::optional<WeightKind> weights_are{};
  std::optional<Duplicates> duplicates{};
  bool drop_loops = false;
  bool ignore_weights = false;
  bool skip_bad_lines = false;  ///< Counts and reports them instead of failing.
  std::string format{};         ///< Such as "mtx"; docs/formats.md lists the names.
  std::string member{};         ///< The file to read inside an archive.
  std::string encoding{};       ///< Of text, as iconv names it.

  // The rest is for edge lists. A column is given by its number, from 1, or its name in the header.
  std::string source_column{};
  std::string target_column{};
  std::string weight_column{};
  std::optional<bool> header{};        ///< Whether the first row names the columns.
  std::optional<bool> named{};         ///< Whether the ids are names and not numbers.
  std::optional<char> delimiter{};     ///< A space stands for any run of spaces and tabs.
  std::optional<char> decimal_mark{};  ///< '.' or ','; the other one then groups digits.
  bool undo_formula_guard = true;      ///< See `ExportOptions::formula_guard`.
  std::string separator{};  ///< In place of `delimiter`, one of several characters such as "::".

  /// The sources and the targets are different vertices, even where their ids are equal. They
  /// become the names "source:ID" and "target:ID", and edge lists are written without those marks.
  bool bipartite = false;
};

/// What an import read, merged and left out.
struct ImportReport {
  std::uint64_t edges_read = 0;
  std::uint64_t duplicates_merged = 0;
  std::uint64_t loops_dropped = 0;
  std::uint64_t bad_lines_skipped = 0;
};

/// The weights that an export writes.
enum class ExportWeights {
  automatic,  ///< Strengths times the schemes' factors; lengths as they came.
  input,      ///< The input's weights, without factors.
  scaled,     ///< The input's weights, or 1, times the factors.
  none,
};

struct ExportOptions {
  ExportWeights weights = ExportWeights::automatic;
  bool overwrite = false;
  std::string format{};  ///< Empty means the one that the output's name says.
  /// Writes consecutive numbers in place of the ids, and the map between them beside the output.
  bool renumber = false;
  bool both_directions = false;  ///< Writes each undirected edge twice.
  /// In CSV, puts an apostrophe before a name that a spreadsheet would run as a formula.
  bool formula_guard = true;
  /// Multiplies the weights by this and rounds them, for tools that take only whole numbers.
  std::optional<double> weight_scale{};
  /// Fails, and writes nothing, if the file would not have the schemes' factors.
  bool require_factors = false;
  /// Algorithms, such as "pagerank", whose value for each vertex goes into GraphML, GEXF or GML.
  std::vector<std::string> attributes{};
};

/// Opens a store, or imports the files of one graph into a temporary store. "-" is standard input.
Store load_graph(Context& context, const std::vector<std::filesystem::path>& inputs,
                 const ImportOptions& options = {}, ImportReport* report = nullptr);

/// Writes the graph in the format that the name says; ".slim" is a store, "-" standard output.
void export_graph(Context& context, const Store& graph, const std::filesystem::path& output,
                  const ExportOptions& options = {});

/// A synthetic graph, such as "rmat:scale=22,edge-factor=16", drawn with the context's seed.
Store generate_graph(Context& context, std::string_view spec);

}  // namespace slim
