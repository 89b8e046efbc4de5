// The search for the most edges that fit. A try runs the scheme and measures its result, by an
// estimate where that is cheaper. Only exact bytes decide whether an output is published. No
// clock, budget or thread count steers the search, so the same seed gives the same output.
#include "jobs/size/compress_to_size.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "formats/stream/compression.hpp"
#include "jobs/size/size_curve.hpp"
#include "kernels/edge/size_errors.hpp"
#include "schemes/scheme_table.hpp"
#include "store/publish/journal.hpp"

namespace slim {
namespace formats {
namespace {

/// As --size takes it, and rounded up: "1.27M".
std::string size_of_at_least(u64 bytes) {
  if (bytes < 10 * kKiB) return std::to_string(bytes);
  double value = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; value >= 1024 && unit < 3; ++unit) value /= 1024;
  return fmt::format("{:.2f}{}", (std::floor(value * 100) + 1) / 100, "KMGT"[unit]);
}

class SizeSearch {
 public:
  SizeSearch(Context& context, Store input, std::string scheme, const OutputMeter& meter,
             SizeCurve curve, u64 limit)
      : context_(context),
        input_(std::move(input)),
        all_(input_.info().edges),
        scheme_(std::move(scheme)),
        meter_(meter),
        curve_(std::move(curve)),
        limit_(limit),
        least_bytes_(limit - limit / 20) {}

  SizedGraph run() {
    if (curve_.points() == 0) measure_whole();
    // An estimate just above the limit may be of a graph that fits.
    const u64 doubt = curve_.is_exact(all_) ? 0 : limit_ / 8;
    if (curve_.bytes(all_) <= limit_ + doubt) publish(all_, 0);
    while (!result_) step();
    return *std::move(result_);
  }

 private:
  static constexpr double kAim = 0.977;  ///< The target size, as a share of the limit.
  /// The first guess goes by the whole graph, and leaves room for the factors of a sample.
  static constexpr double kFirstAim = 0.78;
  static constexpr size_t kGuessedTries = 6;  ///< After these, the search bisects.
  static constexpr size_t kMostTries = 16;

  void measure_whole() {
    if (const auto estimate = meter_.estimate(input_)) return curve_.add_estimate(all_, *estimate);
    curve_.add_exact(all_, meter_.count(input_));
  }

  void step() {
    // The sizes still open are from `least` to just below `over`.
    const std::optional<u64> fits = curve_.most_within(limit_);
    if (fits == all_) return publish(all_, 0);
    const u64 least = fits ? *fits + 1 : floor_;
    const u64 over = curve_.first_from(std::min(least, all_));
    const size_t tries = curve_.points() - 1;
    if (fits && (least >= over || tries >= kMostTries)) return publish(*fits, 0);
    if (least >= over) return curve_.is_exact(over) ? refuse(over) : publish(over, 0);

    u64 edges = curve_.guess((tries == 0 ? kFirstAim : kAim) * static_cast<double>(limit_), least,
                             over - 1);
    const bool at_an_end = edges == over - 1 || (fits && edges == least);
    if (at_an_end || tries >= kGuessedTries)
      edges = fits || tries < kGuessedTries ? least + (over - least) / 2 : least;
    try {
      try_size(edges);
    } catch (const TooFewEdges& refusal) {
      if (refusal.least() <= edges || fits) throw;
      floor_ = refusal.least();
    }
  }

  void try_size(u64 edges) {
    if (const std::optional<OutputSize> estimate = meter_.estimate(graph_of(edges))) {
      curve_.add_estimate(edges, *estimate);
      if (!OutputMeter::ByteRange{least_bytes_, limit_}.has(curve_.bytes(edges))) return;
    }
    publish(edges, least_bytes_);
  }

  /// Ends the search if this size truly takes from `least_bytes` to the limit.
  void publish(u64 edges, u64 least_bytes) {
    const OutputMeter::ByteRange wanted{least_bytes, limit_};
    const Store graph = graph_of(edges);
    const OutputSize size = meter_.publish_within(graph, wanted);
    curve_.add_exact(edges, size);
    if (!wanted.has(size.bytes)) return;
    result_ = {graph, edges == all_ ? "" : sized(edges).spec(), size.bytes, limit_, runs_};
  }

  [[noreturn]] void refuse(u64 edges) {
    // With factors, a graph that has lost few edges is larger than the whole.
    if (!curve_.is_exact(all_) && curve_.bytes(all_) < 2 * curve_.bytes(edges))
      curve_.add_exact(all_, meter_.count(input_));
    if (curve_.bytes(all_) <= curve_.bytes(edges)) edges = all_;
    const u64 least = curve_.bytes(edges);
    const std::string message = fmt::format(
        "no output fits in {} bytes: the least, {}, takes {}; use --size {} or more",
        format_count(limit_),
        edges == all_ ? "which is the whole graph"
                      : fmt::format("with {} edges", format_count(graph_of(edges).info().edges)),
        format_count(least), size_of_at_least(least));
    if (floor_ == 0) fail("{}", message);
    throw TooFewEdges(fmt::format("{}, or give up the components, as in --scheme "
                                  "balanced:connected=no. Or let vertices go too: {}",
                                  message, kWaysBelowForest),
                      floor_);
  }

  [[nodiscard]] Scheme sized(u64 edges) const {
    return Scheme(with_parameter(scheme_, fmt::format("edges={}", edges)));
  }

  /// Only the last result is kept, so that the search needs the scratch space of one run.
  Store graph_of(u64 edges) {
    if (edges == all_) return input_;
    if (!last_ || last_edges_ != edges) {
      last_.reset();
      last_ = sized(edges).apply(context_, input_);
      last_edges_ = edges;
      ++runs_;
    }
    return *last_;
  }

  Context& context_;
  Store input_;
  u64 all_;
  std::string scheme_;
  const OutputMeter& meter_;
  SizeCurve curve_;
  u64 limit_;
  u64 least_bytes_;
  u64 floor_ = 0;  ///< The fewest edges that the scheme takes, as far as it has said.
  std::optional<Store> last_;
  u64 last_edges_ = 0;
  unsigned runs_ = 0;
  std::optional<SizedGraph> result_;
};

SizeCurve::Coding coding_of(const OutputMeter& meter, const fs::path& output) {
  if (meter.is_store()) return SizeCurve::Coding::gaps;
  const bool plain =
      compression_by_name(output) == Compression::none && output.extension() != ".parquet";
  return plain ? SizeCurve::Coding::plain : SizeCurve::Coding::compressed;
}

}  // namespace

std::vector<Scheme> chain_with_open_size(const std::vector<std::string>& specs) {
  if (specs.empty()) fail_usage("a size needs a scheme, such as balanced");
  std::vector<Scheme> chain(specs.begin(), specs.end() - 1);
  const std::string& last = specs.back();
  try {
    chain.emplace_back(with_parameter(last, "keep=0.5"));
  } catch (const Error&) {
    const Scheme complete(last);  // A spec that is wrong either way gets its own error.
    fail_usage(
        "--size chooses how many edges the last scheme keeps, but {} fixes that itself; end with a "
        "scheme that takes keep=, such as balanced, and leave its size open",
        complete.spec());
  }
  return chain;
}

}  // namespace formats

SizeLimit::SizeLimit(std::string_view text) {
  if (text.ends_with('%')) {
    share_ = parse_share(text).value_or(0);
  } else {
    bytes_ = parse_size(text);
  }
  // A bare "0.4" is most likely meant as a share.
  const bool fraction = parse_real(text).has_value() && !parse_count(text) && bytes_ < 2U;
  if (bytes_ ? fraction : !(share_ > 0 && share_ <= 1)) {
    fail_usage("--size cannot be {}; it takes bytes, such as 2G, or a percentage, such as 40%",
               quote(text));
  }
}

SizedGraph compress_to_size(Context& context, const Store& graph, const SizeLimit& limit,
                            const std::vector<std::string>& schemes, const fs::path& output,
                            const ExportOptions& options) {
  std::vector<Scheme> chain = formats::chain_with_open_size(schemes);
  const formats::OutputMeter meter(context, output, options);
  prepare_chain(context, graph.info(), chain);
  chain.pop_back();
  Store input = graph;
  for (const Scheme& scheme : chain)
    input = resumable(context, scheme.spec(), [&] { return scheme.apply(context, input); });

  formats::SizeCurve curve(input.info().edges, formats::coding_of(meter, output));
  u64 bytes = limit.bytes().value_or(0);
  if (!limit.bytes()) {
    // Counted in full: with an estimate, the output could be above the true percentage.
    const formats::OutputSize whole = meter.count(graph);
    bytes = static_cast<u64>(limit.share() * static_cast<double>(whole.bytes));
    if (chain.empty()) curve.add_exact(graph.info().edges, whole);
  }
  return formats::SizeSearch(context, input, schemes.back(), meter, curve, bytes).run();
}

}  // namespace slim
