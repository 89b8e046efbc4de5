#include "formats/edge_list/edge_list.hpp"

#include <mutex>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/edge_list/row_copier.hpp"
#include "formats/text/dialect.hpp"
#include "formats/text/rows.hpp"
#include "formats/writing.hpp"
#include "store/tables/ids.hpp"
#include "system/parallel.hpp"

namespace slim::formats {
namespace {

Dialect dialect_of(Reading& reading, Input& input) {
  const std::string& format = reading.options.format;
  const std::string extension =
      format.empty() ? input.origin().extension() : "." + lower_case(format);
  const WeightKind third = extension == ".wel"    ? WeightKind::lengths
                           : extension == ".ncol" ? WeightKind::strengths
                                                  : WeightKind::none;
  return read_dialect(input, reading.options, third, reading.first_dialect.get());
}

/// Reads the rows under a size line, which is trusted only if they agree with it.
RowCounts read_sized_rows(Reading& reading, Input& input, const RowSyntax& syntax,
                          const SizeLine& size) {
  std::mutex mutex;
  IdBounds seen{~u64{0}, 0};
  const RowCounts counts = read_rows(reading, input, syntax, [&](EdgeBatch& batch) {
    reading.sink.add(batch);
    const std::lock_guard lock(mutex);
    for (const u64 id : batch.ends) seen = {std::min(seen.least, id), std::max(seen.most, id)};
  });
  const u64 edges = size.edges.value_or(counts.rows);
  if (counts.rows != edges && !reading.options.skip_bad_lines) {
    fail(
        "{}: the first line seems to be a size line that declares {} edges, but {} follow; if the "
        "file is whole, skip that line with --header, or read it as an edge with --no-header",
        input.name(), format_count(edges), format_count(counts.rows));
  }
  reading.check_count(input, edges, counts.rows, "edges");
  const u64 first = seen.least == 0 ? 0 : 1;
  if (!syntax.named && !reading.options.bipartite && size.vertices &&
      seen.most - first < size.vertices)
    reading.declare_vertices(input, first, *size.vertices);
  return counts;
}

void report_oddities(Reading& reading, const Input& input, const Dialect& dialect,
                     const RowCounts& counts) {
  const auto report = [&](u64 count, std::string_view what) {
    if (count > 0) reading.notice(input, fmt::format("{}: {}", what, format_count(count)));
  };
  report(counts.headers, "repeats of the header that were skipped");
  report(counts.doubtful_comments,
         "lines taken for comments (quote a name that begins with # or %)");
  report(counts.recoded_names,
         "names not in UTF-8 that were read as Windows-1252 (see --encoding)");
  if (dialect.width <= (dialect.syntax.weight ? 3 : 2) && !dialect.syntax.punctuation.dictionary &&
      !reading.options.ignore_weights)
    report(counts.longer_rows, "rows whose further columns were ignored");
}

void describe_rows(RowTap& tap, const Dialect& dialect) {
  const RowSyntax& syntax = dialect.syntax;
  tap.head = [dialect](u64 rows, bool factors) {
    std::string text = dialect.comments;
    const char gap = dialect.syntax.delimiter == kNoDelimiter ? ' ' : dialect.syntax.delimiter;
    for (const std::string& names : {dialect.caption, dialect.header}) {
      if (names.empty()) continue;
      text += (factors ? with_factor_name(names, dialect.syntax) : names) + '\n';
    }
    if (const auto& size = dialect.size_line; size && size->vertices && !size->rectangular) {
      if (size->matrix) text += std::to_string(*size->vertices) + gap;
      text += fmt::format("{}{}{}\n", *size->vertices, gap, rows);
    }
    return text;
  };
  if (dialect.width > 0) {
    tap.layout = fmt::format("{} {} {} {} {}", syntax.source, syntax.target, syntax.delimiter,
                             syntax.punctuation.separator, dialect.names);
  }
  tap.columns = dialect.columns;
}

/// For the lists without comments. Names sort by their bytes, so those like numbers come early.
void note_names_like_numbers(Writing& writing) {
  if (writing.two_sides())
    return writing.notice("the two columns have separate ids; read it back with --bipartite");
  IdCursor ids(writing.graph());
  if (writing.info().named && writing.keeps_ids() && ids.next() && is_numeral(ids.text()))
    writing.notice("some names look like numbers; read it back with --ids names");
}

/// SNAP's header comments, and our own for what those cannot express.
void write_comments(Writing& writing) {
  const StoreInfo& info = writing.info();
  std::string text =
      fmt::format("# {} graph\n# Nodes: {} Edges: {}\n", info.directed ? "Directed" : "Undirected",
                  info.vertices, writing.entries());
  if (writing.two_sides()) text.append(kSidesComment) += '\n';
  if (info.named && writing.keeps_ids()) text.append(kNamesComment) += '\n';
  if (writing.weighted() && info.weights == WeightKind::lengths)
    text.append(kLengthsComment) += '\n';
  writing.out().write(text +
                      (writing.weighted() ? "# source\ttarget\tweight\n" : "# source\ttarget\n"));
}

void write_snap(Writing& writing) {
  writing.prepare({.isolated_vertices = false, .two_columns = true});
  write_comments(writing);
  writing.write_rows({.separator = '\t'});
}

void write_tsv(Writing& writing) {
  writing.prepare({.isolated_vertices = false, .two_columns = true});
  const StoreInfo& info = writing.info();
  if (info.directed || writing.weighted() || (info.named && writing.keeps_ids()))
    write_comments(writing);
  writing.write_rows({.separator = '\t'});
}

void write_csv(Writing& writing) {
  writing.prepare({.direction = false, .isolated_vertices = false, .two_columns = true});
  note_names_like_numbers(writing);
  if (writing.weighted() && writing.info().weights == WeightKind::lengths)
    writing.notice("the weights are lengths; read it back with --weights-are lengths");
  writing.out().write(writing.weighted() ? "source,target,weight\n" : "source,target\n");
  writing.write_rows({.separator = ',', .guard_formulas = writing.options.formula_guard});
}

/// GAPBS stops reading at a comment, and at an id that is not a 32-bit integer.
template <bool kWeighted>
void write_gapbs_text(Writing& writing) {
  writing.prepare({.direction = false,
                   .isolated_vertices = false,
                   .weights = kWeighted,
                   .whole_weights = true,
                   .two_columns = true});
  if (!writing.info().directed && !writing.twice())
    writing.notice("each edge is written once; give GAPBS -s, or it reads them as arcs");
  if (writing.two_sides()) {
    writing.notice("GAPBS has one set of vertices; --renumber keeps the two sides apart");
  } else if (writing.keeps_ids() && (writing.info().named || writing.greatest_id() > INT32_MAX)) {
    writing.notice("GAPBS takes only ids from 0 to 2^31 - 1; --renumber gives such ids");
  }
  note_names_like_numbers(writing);
  writing.write_rows({.unit_weights = kWeighted});
  if (writing.greatest_weight() > INT32_MAX) {
    writing.notice(
        "a weight is above 2^31 - 1, where GAPBS stops reading without a word; a --weight-scale "
        "below 1 gives smaller ones");
  }
}

}  // namespace

void survey_edge_list(Reading& reading, Input& input) {
  Dialect dialect = dialect_of(reading, input);
  if (reading.first_dialect) {
    reading.first_dialect->syntax.named |= dialect.syntax.named;
  } else if (dialect.width > 0 || !dialect.header.empty()) {
    reading.first_dialect = std::make_shared<Dialect>(std::move(dialect));
  }
}

void read_edge_list(Reading& reading, Input& input) {
  const Dialect dialect = dialect_of(reading, input);
  // A quoted field may span lines, so that a line's start need not be a row's.
  if (!input.plain_size() || dialect.has_quotes || dialect.size_line) {
    if (reading.share.index > 0) return;
    reading.share = {};
  }
  if (reading.share.index == 0) {
    for (const std::string& text : dialect.notices) reading.notice(input, text);
  }
  if (reading.tap != nullptr) describe_rows(*reading.tap, dialect);
  reading.begin({.origin = input.name(),
                 .directed = dialect.directed,
                 .weights = dialect.weights,
                 .sides = dialect.bipartite ? Sides::two : Sides::as_asked});
  const RowCounts counts = dialect.size_line
                               ? read_sized_rows(reading, input, dialect.syntax, *dialect.size_line)
                               : read_rows(reading, input, dialect.syntax);
  report_oddities(reading, input, dialect, counts);
  if (reading.first_dialect || reading.share.count > 1) return;
  if (const u64 stated = dialect.stated_edges.value_or(0); counts.rows < stated) {
    reading.notice(input,
                   fmt::format("its comment speaks of {} edges, but {} follow; it may be cut short",
                               format_count(stated), format_count(counts.rows)));
  } else if (counts.rows == 0) {
    reading.notice(input, "there are no edges in it");
  }
}

void write_drawn_edges(Context& context, const Generator& generator, const fs::path& output,
                       bool overwrite) {
  constexpr u64 kEdgesAtOnce = 1 << 14;
  struct Item {
    u64 first = 0;
    ExportBatch batch;
  };
  OutputStream out(context, output, overwrite);
  Phase phase(context, "generating", generator.edges);
  u64 drawn = 0;
  const auto plan = [&](Item& item) {
    item.first = drawn;
    item.batch.ids.resize(2 * std::min(kEdgesAtOnce, generator.edges - drawn));
    drawn += item.batch.ids.size() / 2;
    return drawn > item.first;
  };
  const auto draw = [&](Item& item) {
    generator.draw(item.first, item.batch.ids);
    item.batch.bytes.clear();
    render_rows({}, item.batch);
  };
  const auto write = [&](Item& item) {
    out.write(item.batch.bytes);
    phase.advance(item.batch.ids.size() / 2);
  };
  pipeline<Item>(context, plan, {{Step<Item>::parallel, draw}, {Step<Item>::in_order, write}});
  out.close();
  out.commit();
}

std::vector<Format> edge_list_formats() {
  std::vector<Format> formats{
      {.name = "snap",
       .extensions = {".txt", ".snap"},
       .read = read_edge_list,
       .write = write_snap},
      {.name = "tsv",
       .extensions = {".tsv", ".tab", ".edges", ".edgelist", ".ncol"},
       .read = read_edge_list,
       .write = write_tsv},
      {.name = "csv", .extensions = {".csv"}, .read = read_edge_list, .write = write_csv},
      {.name = "el",
       .extensions = {".el"},
       .read = read_edge_list,
       .write = write_gapbs_text<false>},
      {.name = "wel",
       .extensions = {".wel"},
       .read = read_edge_list,
       .write = write_gapbs_text<true>},
  };
  for (Format& format : formats) {
    format.records = Records::lines;
    format.two_columns = true;
  }
  return formats;
}

}  // namespace slim::formats
