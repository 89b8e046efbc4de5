#include "formats/writing.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "import/sides.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_data.hpp"
#include "system/output.hpp"
#include "system/progress.hpp"
#include "system/runtime.hpp"

namespace slim::formats {
namespace {

/// Sets the bits of the edges' ends, as far as they lie within the bitmap, which starts at `first`.
void mark_ends(const ExportBatch& batch, u64 first, Bitmap& bits) {
  const u64 size = bits.words().size() * 64;
  u64 last_source = ~u64{0};
  for (const u64 key : batch.keys) {
    const u64 source = source_of(key) - first;
    const u64 target = target_of(key) - first;
    if (source != last_source && source < size) bits.set_shared(source);
    if (target < size) bits.set_shared(target);
    last_source = source;
  }
}

}  // namespace

fs::path id_map_path(const fs::path& file) { return without_compression(file) += ".ids.tsv"; }

Writing::Writing(Context& context, Store graph, const Format& format, fs::path path,
                 const ExportOptions& options, std::optional<Trial> trial)
    : context(context),
      options(options),
      graph_(std::move(graph)),
      format_(format),
      path_(std::move(path)),
      trial_(std::move(trial)),
      scale_(options.weight_scale) {
  files_.emplace_back(context, path_, options.overwrite, trial_ && trial_->dry);
}

bool Writing::has_place() const { return path_ != "-" && !is_stream(path_); }

OutputStream& Writing::open_beside(const fs::path& path) {
  if (context.runtime().companions.contains(resolved(path))) {
    fail("writing {} would change the input {}; choose another output", path_.string(),
         path.string());
  }
  return files_.emplace_back(context, path, options.overwrite, trial_ && trial_->dry);
}

void Writing::notice(const std::string& text) {
  if (trial_) return held_notices_.push_back(text);
  slim::notice(context, (path_ == "-" ? "standard output" : path_.string()) + ": " + text);
}

void Writing::prepare(const Capacity& capacity) {
  capacity_ = capacity;
  plan_ = {.weights = options.weights,
           .ids = !capacity.first_number && !options.renumber,
           .loops = capacity.loops,
           .both_directions = capacity.both_directions || options.both_directions};
  const std::string cannot = fmt::format("the {} format cannot hold", format_.name);
  if (!capacity.weights && weighted()) {
    notice(cannot + " weights, so they are left out");
    if (!trial_ && std::ranges::count(info().history, "shortcuts", &StageRecord::scheme) > 0)
      warn(context, "without their lengths, shortcuts keep no distances; write .tsv, say");
    drop_weights();
  }
  if (!capacity.loops && info().self_loops > 0) {
    notice(
        fmt::format("{} self-loops, so {} are left out", cannot, format_count(info().self_loops)));
  }
  if (!capacity.direction && info().directed) {
    notice(cannot + " that the graph is directed; read it back with --directed");
  }
  if (!plan_.ids) write_id_map();
  if (plan_.ids && capacity.two_columns) find_sides();
  if (!capacity.isolated_vertices) {
    has_edge_ =
        Bitmap(context, std::min(info().vertices, std::max<u64>(available_memory(context), 64)),
               "finding isolated vertices");
  }
}

void Writing::find_sides() {
  const std::optional<u64> sources = count_sources(graph_);
  if (!sources) return;
  std::atomic<bool> across{!twice()};
  const auto check = [&](ExportBatch& batch) {
    for (const u64 key : batch.keys) {
      if (source_of(key) >= *sources || target_of(key) < *sources) across = false;
    }
  };
  if (across)
    stream_edges(context, graph_, {ExportWeights::none, false}, check, [](ExportBatch&) {});
  two_sides_ = across;
  if (!two_sides_)
    notice("not every row goes from one side to the other, so the ids say their side");
}

void Writing::write_id_map() {
  const u64 first = capacity_.first_number.value_or(0);
  const IdInfo& ids = manifest_of(graph_).ids;
  const fs::path path = id_map_path(path_);
  const bool same = info().vertices == 0 || (ids.kind == IdInfo::Kind::range && ids.first == first);
  // An earlier export's map must not outlive it.
  std::error_code error;
  if (same && !options.renumber && !(has_place() && fs::exists(path, error))) return;
  if (!has_place()) {
    return notice(
        fmt::format("the vertices are numbered from {} in the order of their ids; write to "
                    "a file to get the map between the two",
                    first));
  }
  OutputStream& map = open_beside(path);
  IdCursor cursor(graph_);
  std::string name;
  for (u64 number = first; cursor.next(); ++number) {
    if (number % kMiB == 0) check_cancelled(context);
    name = '\t';
    append_name(name, cursor.text(), {.separator = '\t'});
    map.put_number(number);
    map.write(name += '\n');
  }
  notice(fmt::format("the vertices are numbered from {}; {} has each number and its id", first,
                     path.string()));
}

void Writing::drop_direction() {
  if (!info().directed) return;
  notice(fmt::format("the {} format cannot hold direction, so arcs become undirected edges",
                     format_.name));
  const ExportPlan plan{.weights = plan_.weights, .ids = false};
  const WeightKind kind = !weighted()                          ? WeightKind::none
                          : info().weights == WeightKind::none ? WeightKind::strengths
                                                               : info().weights;
  ImportReport report;
  graph_ = build_store(context, {}, report, [&](GraphSink& sink) {
    {
      const Reservation for_export(context, available_memory(context) / 2, "reading the arcs");
      sink.begin({path_.string(), false, kind});
    }
    sink.declare_vertices(0, info().vertices);
    const auto add = [&](ExportBatch& batch) {
      EdgeBatch edges{.weights = batch.weights};
      for (const u64 key : batch.keys)
        edges.ends.insert(edges.ends.end(), {source_of(key), target_of(key)});
      sink.add(edges);
    };
    stream_edges(context, graph_, plan, add, [](ExportBatch&) {});
  });
}

u64 Writing::entries() const {
  return info().edges * (twice() ? 2 : 1) + (plan_.loops ? info().self_loops : 0);
}

u64 Writing::greatest_id() const {
  const IdInfo& ids = manifest_of(graph_).ids;
  if (info().vertices == 0 || info().named) return 0;
  if (ids.kind == IdInfo::Kind::range) return ids.first + info().vertices - 1;
  u64 greatest = 0;
  for (IdCursor cursor(graph_); cursor.next();) greatest = cursor.number();
  return greatest;
}

bool Writing::weights_are_whole(double least, double most) {
  std::atomic<bool> whole{true};
  const auto check = [&](ExportBatch& batch) {
    for (const double given : batch.weights) {
      const double weight = scale_ ? std::round(given * *scale_) : given;
      if (weight < least || weight > most || weight != std::floor(weight)) whole = false;
    }
  };
  stream_edges(context, graph_, {plan_.weights, false, plan_.loops}, check, [](ExportBatch&) {});
  return whole;
}

void Writing::stream(const ExportAction& render, const ExportAction& write, bool transposed) {
  ExportPlan plan = plan_;
  plan.transposed = transposed;
  const auto adjust = [&](ExportBatch& batch) {
    if (trial_ && trial_->thin) trial_->thin(batch);
    if (!capacity_.isolated_vertices) mark_ends(batch, 0, has_edge_);
    if (!weighted()) batch.weights.clear();
    if (two_sides_) std::ranges::transform(batch.names, batch.names.begin(), without_side);
    for (double& weight : batch.weights) {
      if (scale_) weight = std::round(weight * *scale_);
      if (!std::isfinite(weight))
        fail(
            "a scaled weight is too large to write; use --weights input, or a smaller "
            "--weight-scale");
    }
    if (capacity_.whole_weights &&
        std::any_of(batch.weights.begin(), batch.weights.end(),
                    [](double weight) { return weight != std::floor(weight); })) {
      fractions_ = true;
    }
    if (render) render(batch);
  };
  stream_edges(context, graph_, plan, adjust, [&](ExportBatch& batch) {
    if (capacity_.whole_weights) {
      for (const double weight : batch.weights)
        greatest_weight_ = std::max(greatest_weight_, std::abs(weight));
    }
    write(batch);
  });
}

void Writing::write_rows(RowStyle style) {
  style.first_number = capacity_.first_number.value_or(0);
  stream([&](ExportBatch& batch) { render_rows(style, batch); },
         [&](ExportBatch& batch) { out().write(batch.bytes); });
}

u64 Writing::count_isolated() {
  const std::span<u64> words = has_edge_.words();
  u64 isolated = info().vertices;
  for (u64 first = 0; first < info().vertices; first += 64 * words.size()) {
    if (first > 0) {
      std::fill(words.begin(), words.end(), 0);
      stream_edges(
          context, graph_, {ExportWeights::none, false, plan_.loops},
          [&](ExportBatch& batch) { mark_ends(batch, first, has_edge_); }, [](ExportBatch&) {});
    }
    for (const u64 word : words) isolated -= static_cast<u64>(std::popcount(word));
  }
  return isolated;
}

u64 Writing::close() {
  u64 bytes = 0;
  for (OutputStream& file : files_) {
    file.close();
    bytes += file.size();
  }
  return bytes;
}

void Writing::commit() {
  if (options.require_factors && info().reweighted && !applies_factors(info(), plan_.weights)) {
    fail(
        "{} would lack the factors by which the scheme reweights the edges, and so be less "
        "accurate; write a store, or .tsv with --weights scaled, or use --scheme "
        "balanced:weights=no",
        path_.string());
  }
  close();
  trial_.reset();
  for (const std::string& text : held_notices_) notice(text);
  if (const u64 isolated = capacity_.isolated_vertices ? 0 : count_isolated(); isolated > 0) {
    notice(fmt::format("the {} format cannot hold isolated vertices, so {} are left out",
                       format_.name, format_count(isolated)));
  }
  if (fractions_) {
    notice(
        "the weights are written exactly, but most readers of this format take only whole "
        "numbers; --weight-scale multiplies and rounds them");
  }
  std::for_each(files_.rbegin(), files_.rend(), [](OutputStream& file) { file.commit(); });
}

}  // namespace slim::formats
