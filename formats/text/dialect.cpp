#include "formats/text/dialect.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/format.hpp"
#include "formats/text/cutting.hpp"
#include "formats/text/end_columns.hpp"
#include "formats/text/rows.hpp"
#include "formats/text/shape_check.hpp"
#include "formats/text/table_head.hpp"

namespace slim::formats {
namespace {

class DialectFinder {
 public:
  DialectFinder(Input& input, const ImportOptions& options, WeightKind third, const Dialect* first)
      : input_(input), options_(options), third_(third), first_(first), syntax_(dialect_.syntax) {}

  Dialect find() {
    read_comments();
    const Sample sample = sample_text(input_);
    cut_rows(sample.head);
    const ShapeCheck shape{input_, options_, syntax_.delimiter, says_rows_are_edges()};
    const bool unchecked = columns_given() || stated_names_;
    if (!unchecked) shape.whole_table(rows_);
    choose_columns(follows_first() ? first_ends() : Ends{});
    const u64 head_lines = read_head(sample.whole && all_rows_.size() < kMostSampleRows);
    dialect_.width = usual_width(rows_);
    if (!unchecked) shape.body(rows_, header_ != nullptr);
    name_columns();
    dialect_.names = follows_first() ? first_->names : "";
    for (const Field& name : names_) dialect_.names.append(name.text) += '\n';
    dialect_.columns = follows_first() ? first_->columns : names_.size();
    choose_columns(usual_ends());
    if (syntax_.punctuation.dictionary) {
      choose_weight_key();
    } else {
      choose_weights();
    }
    choose_direction();
    choose_sides();
    note_columns();
    choose_ids();
    for (const u64 line = input_.line + head_lines; input_.line < line;) skip_line(input_);
    return std::move(dialect_);
  }

 private:
  void note(std::string text) { dialect_.notices.push_back(std::move(text)); }
  [[nodiscard]] bool columns_given() const {
    return !options_.source_column.empty() || !options_.target_column.empty();
  }
  [[nodiscard]] Ends first_ends() const { return {first_->syntax.source, first_->syntax.target}; }
  [[nodiscard]] std::string_view name_of(size_t column) const {
    return column < names_.size() ? names_[column].text : std::string_view();
  }

  /// Takes in the comments at the top, up to one that may be an edge such as "#tag,other".
  void read_comments() {
    for (; const auto line = peek_line(input_); skip_line(input_)) {
      const std::string_view text = trim(*line);
      const std::string lower = lower_case(text);
      if (lower.starts_with("sep=") && line->size() == 5) {  // Excel's delimiter hint.
        stated_delimiter_ = line->back();
        keep_comment(*line);
        continue;
      }
      if (text.empty()) continue;
      if (!begins_comment(text)) return;
      const std::string_view said = trim(std::string_view(lower).substr(1));
      if (read_caption(text.substr(1))) {
        dialect_.caption = text;
        continue;
      }
      if (said.starts_with("directed graph") || said.starts_with("undirected graph")) {
        dialect_.directed = said.starts_with('d');
      } else if (text == kLengthsComment) {
        lengths_ = true;
      } else if (text == kNamesComment) {
        stated_names_ = true;
        stated_delimiter_ = '\t';
      } else if (text == kSidesComment) {
        dialect_.bipartite = true;
      } else if (const auto words = words_of(said); words.size() == 4 && words[0] == "nodes:") {
        dialect_.stated_edges = parse_count(words[3]);
        continue;
      } else if (text.size() > 1 && text[1] != ' ' &&
                 text.find_first_of(",;\t") != std::string::npos) {
        return;
      }
      keep_comment(text);
    }
  }

  void keep_comment(std::string_view line) {
    if (dialect_.comments.size() < kSampleBytes) dialect_.comments.append(line) += '\n';
  }

  bool read_caption(std::string_view comment) {
    const std::vector<SampleRow> rows = sample_rows(comment, guess_delimiter(comment));
    if (rows.empty() || rows[0].fields.size() > 8) return false;
    const NamedColumns columns = recognise_columns(rows[0].fields);
    if (!columns.ends || columns.ends->source != 0 || columns.ends->target != 1) return false;
    caption_.clear();
    for (const Field& field : rows[0].fields) caption_.push_back(field.value());
    return true;
  }

  void cut_rows(std::string_view text) {
    const Cutting cutting =
        guess_cutting(text, options_.delimiter ? options_.delimiter : stated_delimiter_,
                      options_.separator, stated_names_);
    syntax_.delimiter = cutting.delimiter;
    syntax_.punctuation = cutting.punctuation;
    if (syntax_.punctuation.separator.ends_with("->") &&
        !syntax_.punctuation.separator.starts_with('<'))
      dialect_.directed = true;
    all_rows_ = sample_rows(text, syntax_.delimiter, syntax_.punctuation);
    rows_ = all_rows_;
    syntax_.may_be_named = true;
    dialect_.has_quotes = text.find('"') != std::string_view::npos;
    syntax_.unguard =
        options_.undo_formula_guard && (syntax_.delimiter == ',' || syntax_.delimiter == ';');
  }

  /// Returns the number of lines above the data.
  u64 read_head(bool whole) {
    TableHead head = find_head(input_, options_, rows_,
                               {syntax_.delimiter,
                                {syntax_.source, syntax_.target},
                                whole,
                                !caption_.empty(),
                                stated_names_,
                                first_ != nullptr && first_->syntax.named,
                                first_ != nullptr ? first_->header : std::string_view()});
    rows_ = head.rows;
    header_ = head.header;
    if (header_ != nullptr) dialect_.header = header_->text;
    // The text of a header of numbers may be an edge further down.
    if (header_ != nullptr && !is_numeral(header_->at(0))) syntax_.header = header_->text;
    dialect_.size_line = head.size;
    for (std::string& text : head.notices) note(std::move(text));
    return head.lines;
  }

  [[nodiscard]] bool says_rows_are_edges() const {
    return !options_.format.empty() || !options_.weight_column.empty() ||
           third_ != WeightKind::none || !caption_.empty() || syntax_.punctuation.dictionary;
  }

  void name_columns() {
    if (header_ == nullptr) {
      for (const std::string& name : caption_) names_.push_back({name});
      return;
    }
    if (header_->fields.size() < 2) return;
    names_ = header_->fields;
    if (names_.size() + 1 != dialect_.width || header_->at(0).empty() ||
        trim(header_->text).ends_with(syntax_.delimiter) || is_numeral(header_->at(0))) {
      return;
    }
    // R's write.table writes no header field for the column of row names.
    const std::optional<bool> shifted = has_row_names(*header_, rows_);
    if (shifted == true) names_.insert(names_.begin(), Field{});
    if (shifted || columns_given()) return;
    refuse_columns("the header is a field short, so the first column may number the rows");
  }

  [[noreturn]] void refuse_columns(const std::string& cause) const {
    fail(
        "{}: cannot tell which columns are the ends of the edges: {}. {}he first row is {}; name "
        "them with {}",
        input_.name(), cause,
        header_ != nullptr ? "The header is " + quote(header_->text) + " and t" : "T",
        quote(rows_.empty() ? "" : rows_[0].text), kColumnOptions);
  }

  /// The ends, unless options name them.
  [[nodiscard]] Ends usual_ends() const {
    if (follows_first() ||
        (first_ != nullptr && header_ != nullptr && first_->header == header_->text))
      return first_ends();
    if (columns_given() || rows_.empty()) {
      const bool indexed = names_.size() > 2 && meaning_of(name_of(0)) == Meaning::row_name;
      return recognise_columns(names_).ends.value_or(indexed ? Ends{1, 2} : Ends{});
    }
    if (third_ != WeightKind::none || dialect_.size_line || syntax_.punctuation.dictionary)
      return recognise_columns(names_).ends.value_or(Ends{});
    const EndChoice choice =
        choose_ends({names_, rows_, dialect_.width, column_of(options_.weight_column, {}),
                     options_.bipartite, options_.named == true});
    if (!choice.doubt.empty()) refuse_columns(choice.doubt);
    return choice.ends;
  }

  /// The column that an option gives; `fallback` if it is not given, or cannot be resolved yet.
  [[nodiscard]] std::optional<size_t> column_of(const std::string& option,
                                                std::optional<size_t> fallback) const {
    if (option.empty()) return fallback;
    if (const auto number = parse_count(option)) {
      if (*number == 0) fail_usage("columns are numbered from 1");
      return *number - 1;
    }
    if (const auto column = find_column(names_, option)) return column;
    if (dialect_.width == 0 || follows_first()) return fallback;
    fail("{} has no column {}; {}", input_.name(), quote(option),
         header_ != nullptr ? "its header is " + quote(header_->text)
                            : "no header names it, so give its number, from 1");
  }

  [[nodiscard]] bool follows_first() const {
    return first_ != nullptr && header_ == nullptr && caption_.empty();
  }

  void choose_columns(Ends usual) {
    syntax_.source = column_of(options_.source_column, usual.source).value_or(0);
    syntax_.target = column_of(options_.target_column, usual.target).value_or(1);
    if (syntax_.source == syntax_.target && dialect_.width > 0) {
      fail_usage(
          "column {} would be both the source and the target; give --source-column and "
          "--target-column",
          syntax_.source + 1);
    }
  }

  void choose_weights() {
    std::optional<size_t> usual = recognise_columns(names_).weight;
    if (follows_first()) usual = first_->syntax.weight;
    if (usual == syntax_.source || usual == syntax_.target) usual.reset();
    const bool entries = dialect_.size_line && dialect_.size_line->matrix;
    if (!usual && (third_ == WeightKind::lengths ||
                   (dialect_.width == 3 && (entries || third_ != WeightKind::none)))) {
      usual = 2;
    }
    if (!options_.ignore_weights) syntax_.weight = column_of(options_.weight_column, usual);
    if (!syntax_.weight) return;
    const bool lengths = third_ == WeightKind::lengths || lengths_ ||
                         (follows_first() && first_->weights == WeightKind::lengths);
    dialect_.weights = lengths ? WeightKind::lengths : WeightKind::strengths;
    syntax_.decimals = !options_.decimal_mark
                           ? guess_decimals(rows_, *syntax_.weight, syntax_.delimiter)
                       : options_.decimal_mark == ',' ? Decimals::comma_grouped
                                                      : Decimals::point_grouped;
  }

  void choose_weight_key() {
    if (options_.ignore_weights) return;
    const bool given = !options_.weight_column.empty() && !parse_count(options_.weight_column);
    const std::string& key = syntax_.weight_key = given ? options_.weight_column : "weight";
    const auto has_key = [&](const SampleRow& row) { return value_in(row.at(2), key).has_value(); };
    const bool found = std::ranges::any_of(rows_, has_key);
    if (!found && key != "weight")
      fail("{} has no attribute {} in its first rows", input_.name(), quote(key));
    if (!found && options_.weight_column.empty() && !(follows_first() && first_->syntax.weight))
      return;
    syntax_.weight = 2;
    dialect_.weights = WeightKind::strengths;
    if (!std::ranges::all_of(rows_, has_key)) note("edges without a weight have the weight 1");
  }

  /// Gephi says of each edge whether it is directed.
  void choose_direction() {
    const auto column = follows_first() ? first_->syntax.direction : find_column(names_, "type");
    if (!column || options_.directed == false || Ends{syntax_.source, syntax_.target}.has(*column))
      return;
    const auto some_row_is = [&](std::string_view type) {
      return std::ranges::any_of(
          rows_, [&](const SampleRow& row) { return lower_case(row.at(*column)) == type; });
    };
    const bool arcs = some_row_is("directed");
    if (!arcs && !some_row_is("undirected")) return;
    if (arcs && some_row_is("undirected"))
      note("it has edges of both types, so each undirected one becomes two arcs");
    syntax_.direction = column;
    syntax_.directed = arcs || options_.directed == true;
    dialect_.directed = syntax_.directed;
  }

  void choose_sides() {
    const std::string_view sources = id_space_of(name_of(syntax_.source));
    const std::string_view targets = id_space_of(name_of(syntax_.target));
    if (sources != targets) {
      dialect_.bipartite = true;
      note(fmt::format("read as bipartite, since {} and {} are separate id spaces", quote(sources),
                       quote(targets)));
    }
    if (!sources.empty() || !targets.empty())
      dialect_.id_spaces = quote(sources) + " to " + quote(targets);
    if (follows_first()) {
      dialect_.bipartite |= first_->bipartite;
    } else if (first_ != nullptr && first_->id_spaces != dialect_.id_spaces &&
               !first_->id_spaces.empty() && !dialect_.id_spaces.empty()) {
      fail(
          "{} goes from the id space {}, and an earlier file from {}; give each vertex an id of "
          "its own, or import the files one by one",
          input_.name(), dialect_.id_spaces, first_->id_spaces);
    }
    if (!dialect_.bipartite && !options_.bipartite &&
        name_two_kinds(name_of(syntax_.source), name_of(syntax_.target))) {
      note(fmt::format("equal ids in {} and {} are one vertex; use --bipartite if they are not",
                       quote(name_of(syntax_.source)), quote(name_of(syntax_.target))));
    }
  }

  void note_columns() {
    const auto called = [&](size_t column) {
      return std::to_string(column + 1) +
             (name_of(column).empty() ? "" : " (" + quote(name_of(column)) + ")");
    };
    const bool dictionary = syntax_.punctuation.dictionary;
    if (dictionary && std::ranges::all_of(rows_, [&](const SampleRow& row) {
          return std::ranges::count(row.at(2), ':') <= (syntax_.weight ? 1 : 0);
        })) {
      return;
    }
    std::vector<std::string> ignored;
    for (size_t column = 0; column < dialect_.width && ignored.size() < 8; ++column) {
      if (column != syntax_.source && column != syntax_.target && column != syntax_.weight &&
          column != syntax_.direction) {
        ignored.push_back(called(column));
      }
    }
    if (ignored.empty() && !dictionary) return;
    note(fmt::format(
        "the edges go from column {} to column {}; ignored {}{}", called(syntax_.source),
        called(syntax_.target),
        dictionary ? "the other attributes"
                   : (ignored.size() == 1 ? "column " : "columns ") + join(ignored, ", "),
        syntax_.weight || options_.ignore_weights ? "" : "; --weight-column reads one as weights"));
  }

  void choose_ids() {
    const bool names = stated_names_ || (first_ != nullptr && first_->syntax.named);
    std::vector<SampleRow> rows;
    std::copy_if(rows_.begin(), rows_.end(), std::back_inserter(rows),
                 [&](const SampleRow& row) { return row.text != syntax_.header; });
    syntax_.named =
        options_.named.value_or(names || look_like_names(rows, syntax_.source, syntax_.target));
    if (!dialect_.directed && first_ != nullptr) dialect_.directed = first_->directed;
    syntax_.missing = stated_names_    ? Missing::none
                      : !syntax_.named ? Missing::any
                      : options_.named ? Missing::certain
                                       : guess_missing(rows, syntax_.source, syntax_.target);
    if (options_.named || stated_names_) return;
    for (const SampleRow& row : rows) {
      const std::string_view id =
          row.at(may_be_missing(row.at(syntax_.source)) ? syntax_.source : syntax_.target);
      if (!syntax_.named || !may_be_missing(id)) continue;
      note(fmt::format("read '{}' as a name; if it is a missing value, remove those rows", id));
      break;
    }
    if (syntax_.named) return;
    if (std::any_of(rows.begin(), rows.end(), [&](const SampleRow& row) {
          return has_leading_zero(row.at(syntax_.source)) ||
                 has_leading_zero(row.at(syntax_.target));
        })) {
      note("read the ids as numbers, so 007 is 7; --ids names keeps leading zeros");
    }
  }

  Input& input_;
  const ImportOptions& options_;
  WeightKind third_;
  const Dialect* first_;
  Dialect dialect_;
  RowSyntax& syntax_;

  std::optional<char> stated_delimiter_;
  bool stated_names_ = false;
  bool lengths_ = false;
  std::vector<std::string> caption_;  ///< Column names in a comment, as SNAP gives them.

  std::vector<SampleRow> all_rows_;
  SampleRows rows_;  ///< Those that are data, as far as is known.
  const SampleRow* header_ = nullptr;
  std::vector<Field> names_;  ///< Of the columns, from the header or the caption.
};

}  // namespace

Dialect read_dialect(Input& input, const ImportOptions& options, WeightKind third,
                     const Dialect* first) {
  return DialectFinder(input, options, third, first).find();
}

}  // namespace slim::formats
