// Pajek: "*Vertices n" with labels, then arcs and edges as pairs, adjacency lists or a matrix.
#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/foreign.hpp"
#include "formats/format.hpp"
#include "formats/network/network.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/words.hpp"

namespace slim::formats {
namespace {

Match recognise_pajek(const Sample& sample) {
  const std::string text = squeezed_start(sample.head);
  return text.starts_with("*vertices") ||
                 (text.starts_with("*network") && text.find("*vertices") != std::string::npos)
             ? Match::certain
             : Match::no;
}

/// Takes a word, or a text in double quotes, off the line.
std::string_view take_pajek_word(std::string_view& line) {
  line = trim(line);
  const size_t close = line.starts_with('"') ? line.find('"', 1) : std::string_view::npos;
  const bool quoted = close != std::string_view::npos;
  const std::string_view word =
      quoted ? line.substr(1, close - 1) : line.substr(0, line.find_first_of(" \t"));
  line.remove_prefix(word.size() + (quoted ? 2 : 0));
  return word;
}

class PajekReader {
 public:
  PajekReader(Reading& reading, Input& input)
      : reading_(reading), input_(input), network_(reading, input) {}

  void read() {
    for (; const auto line = peek_past_comments(input_, "%"); skip_line(input_)) {
      if (line->starts_with('*')) {
        begin_section(*line);
      } else if (section_ == Section::none) {
        refuse("expected Pajek's '*Vertices n', but the line is " + quote(*line));
      } else if (section_ != Section::other && *line != "\x1a") {
        read_line(*line);
      }
    }
    end_section();
    if (!has_vertices_) refuse("the file ends before Pajek's '*Vertices n'");
    network_.finish(directed_);
  }

 private:
  enum class Section { none, vertices, pairs, lists, matrix, other };

  [[noreturn]] void refuse(const std::string& cause) const {
    fail_line(input_, input_.line, cause);
  }

  void end_section() const {
    if (section_ == Section::matrix && cell_ != matrix_rows() * matrix_columns())
      refuse(fmt::format("the matrix should have {} values, and has {}",
                         matrix_rows() * matrix_columns(), cell_));
  }

  void begin_section(std::string_view line) {
    end_section();
    const std::string name = lower_case(take_pajek_word(line));
    if (name == "*network") {
      if (has_vertices_) refuse("a second network begins; put each in a file of its own");
    } else if (name == "*vertices" && !has_vertices_) {
      const auto count = parse_count(take_pajek_word(line));
      first_mode_ = parse_count(take_pajek_word(line)).value_or(0);
      if (!count || first_mode_ > *count) refuse("expected the number of vertices after *Vertices");
      check_vertex_count(input_, vertices_ = *count);
      network_.declare_vertices(vertices_);
      has_vertices_ = true;
      section_ = Section::vertices;
    } else if (!has_vertices_) {
      refuse("expected Pajek's '*Vertices n', but found " + quote(name));
    } else if (name == "*arcs" || name == "*edges" || name == "*arcslist" || name == "*edgeslist" ||
               name == "*matrix") {
      section_ = name == "*matrix"        ? Section::matrix
                 : name.ends_with("list") ? Section::lists
                                          : Section::pairs;
      directed_ = name == "*matrix" ? first_mode_ == 0 : name.starts_with("*arcs");
      cell_ = 0;
    } else if (name == "*partition" || name == "*vector" || name == "*permutation" ||
               name == "*cluster" || name == "*hierarchy" ||
               (name == "*vertices" && section_ == Section::other)) {
      section_ = Section::other;
      reading_.notice(input_, "ignored the partitions and vectors");
    } else {
      refuse("the section " + quote(name) + " is not read");
    }
  }

  /// The id in its plain form; empty after reporting a bad one.
  std::string id_of(std::string_view word) {
    const auto id = parse_id(word);
    if (id && *id >= 1 && *id <= vertices_) return std::to_string(*id);
    report_bad_id(reading_, input_, word, 1, vertices_);
    return {};
  }

  void read_line(std::string_view line) {
    if (section_ == Section::matrix) return read_cells(line);
    std::string_view word = take_pajek_word(line);
    if (word.ends_with(':')) word = take_pajek_word(line);  // The number of a relation.
    const std::string source = id_of(word);
    if (source.empty()) return;
    if (section_ == Section::vertices)
      return network_.add_vertex(input_.line, source, std::string(take_pajek_word(line)));
    while (section_ == Section::pairs || !line.empty()) {
      const std::string target = id_of(take_pajek_word(line));
      if (target.empty()) return;
      if (section_ == Section::lists) {
        network_.add_edge(input_.line, source, target, {}, directed_);
        continue;
      }
      // Colours and times may follow, with or without a weight before them.
      const std::string_view weight = take_pajek_word(line);
      const bool is_weight = weight.find_first_of("0123456789+-.") == 0 ||
                             lower_case(weight) == "nan" || lower_case(weight) == "inf";
      return network_.add_edge(input_.line, source, target, is_weight ? weight : "", directed_);
    }
  }

  [[nodiscard]] u64 matrix_rows() const { return first_mode_ > 0 ? first_mode_ : vertices_; }
  [[nodiscard]] u64 matrix_columns() const { return vertices_ - first_mode_; }

  void read_cells(std::string_view line) {
    for (; !line.empty(); ++cell_) {
      if (cell_ == matrix_rows() * matrix_columns())
        refuse("there are more values than the matrix has");
      const std::string_view value = take_pajek_word(line);
      if (parse_weight(value) == 0) continue;
      network_.add_edge(input_.line, std::to_string(1 + cell_ / matrix_columns()),
                        std::to_string(1 + first_mode_ + cell_ % matrix_columns()), value,
                        directed_);
    }
  }

  Reading& reading_;
  Input& input_;
  Network network_;
  Section section_ = Section::none;
  bool has_vertices_ = false;
  bool directed_ = false;  ///< Of the current section.
  u64 vertices_ = 0;
  u64 first_mode_ = 0;  ///< In a two-mode network, the vertices of the first.
  u64 cell_ = 0;
};

void read_pajek(Reading& reading, Input& input) { PajekReader(reading, input).read(); }

}  // namespace

std::vector<Format> pajek_formats() {
  // Other programs call their edge lists .net too, so the content decides.
  return {{.name = "pajek",
           .extensions = {".paj", ".pajek"},
           .recognise = recognise_pajek,
           .read = read_pajek,
           .needs_memory = true}};
}

}  // namespace slim::formats
