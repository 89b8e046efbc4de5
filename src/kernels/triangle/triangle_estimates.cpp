// Each edge has a weight x whose expected value is 1 if the original has the edge: the inverse of
// its chance. So a triangle counts as the product of its three weights, and a wedge as that of two.
// And d = x^2 - x estimates the variance of x without bias.
//
// Both estimates are polynomials Z in the weights, linear in each. With Z_e for the derivative by
// the weight of edge e, an unbiased estimate of the variance is, by inclusion and exclusion,
//
//     sum of d_e Z_e^2  -  sum of d_e d_f Z_ef^2  +  sum of d_e d_f d_g Z_efg^2
//
// over edges, pairs and triples; likewise for a covariance. Only edges that share a triangle or a
// wedge add to the last two sums. This holds even if chances depend on what earlier stages kept.
#include "kernels/triangle/triangle_estimates.hpp"

#include <mutex>

#include "base/exact_sum.hpp"
#include "cluster/cluster.hpp"
#include "kernels/triangle/edge_results.hpp"
#include "kernels/triangle/listing.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

double variance_of_weight(double x) { return x * (x - 1); }

/// Calls `visit(u, v, weight, the edge's value in column)` for each edge in order, with the
/// positions of its ends.
template <typename Visit>
void for_each_oriented_edge(const OrientedGraph& graph, const Array& column, Visit visit) {
  Vec<u32> length_space;
  Vec<u32> target_space;
  Vec<double> weight_space;
  Vec<double> value_space;
  const auto& pieces = graph.pieces();
  for (size_t piece = 0; piece + 1 < pieces.size(); ++piece) {
    check_cancelled(graph.context());
    const auto [first_row, first_edge] = pieces[piece];
    const u32 rows = pieces[piece + 1].first_row - first_row;
    const u64 count = pieces[piece + 1].first_edge - first_edge;
    const u32* lengths = graph.lengths().fetch(first_row, rows, length_space);
    const u32* target = graph.targets().fetch(first_edge, count, target_space);
    const double* weight = graph.weights().fetch(first_edge, count, weight_space);
    const double* value = column.fetch(first_edge, count, value_space);
    for (u32 row = 0; row < rows; ++row) {
      for (u32 i = 0; i < lengths[row]; ++i) visit(first_row + row, *target++, *weight++, *value++);
    }
  }
}

/// The terms that each triangle adds.
template <typename Number>
struct TriangleTerms {
  Number product{};
  Number variance{};
  Number covariance{};
};

class TriangleEstimator {
 public:
  TriangleEstimator(Context& context, const Store& sample, InverseChances chances, bool wedges)
      : graph_(context, sample,
               {.weights = OrientedGraph::Weights::inverse_chances,
                .vertices = false,
                .vertex_bytes = wedges ? sizeof(double) : 0,
                .edge_bytes = sizeof(double),
                .chances = chances}),
        derivatives_(graph_.new_column(sizeof(double))) {
    double squares = 1;
    for_each_oriented_edge(graph_, derivatives_,
                           [&](u32, u32, double x, double) { squares += x * x; });
    // No derivative exceeds half the sum of the squares, so all stay below 2^53 units.
    unit_ = std::ldexp(1.0, std::ilogb(squares) - 52);
    add_triangles();
    if (wedges) add_wedges();
  }

  [[nodiscard]] const TriangleEstimates& found() const { return found_; }

 private:
  TriangleTerms<double> add_step(ListingTask& task, const ListingStep& step, u64& count) const {
    const auto in_units = [per_unit = 1 / unit_](double value) {
      return static_cast<double>(static_cast<i64>(value * per_unit));
    };
    TriangleTerms<double> terms;
    const double a = task.low.weights[step.uv];
    const double da = variance_of_weight(a);
    task.for_each_fan(step, [&](const Fan& fan) {
      for (u32 i = 0; i < fan.size; ++i) {
        const double b = task.low.weights[fan.uw[i]];
        const double c = task.high.weights[fan.vw[i]];
        const double db = variance_of_weight(b);
        const double dc = variance_of_weight(c);
        task.low.factors[fan.uv] += in_units(b * c);
        task.low.factors[fan.uw[i]] += in_units(a * c);
        task.high.factors[fan.vw[i]] += in_units(a * b);
        terms.product += a * b * c;
        terms.variance += da * db * dc - da * db * c * c - da * dc * b * b - db * dc * a * a;
        terms.covariance -= da * db * c + da * dc * b + db * dc * a;
      }
      count += fan.size;
      return true;
    });
    return terms;
  }

  void add_triangles() {
    Context& context = graph_.context();
    TriangleTerms<ExactSum> total;
    std::mutex mutex;
    list_triangles(graph_, {.phase = "estimating triangles", .factors = &derivatives_},
                   [&](ListingTask& task) {
                     TriangleTerms<ExactSum> sums;
                     u64 count = 0;
                     task.for_each_step([&](const ListingStep& step) {
                       const TriangleTerms<double> terms = add_step(task, step, count);
                       sums.product.add(terms.product);
                       sums.variance.add(terms.variance);
                       sums.covariance.add(terms.covariance);
                     });
                     const std::lock_guard lock(mutex);
                     total.product += sums.product;
                     total.variance += sums.variance;
                     total.covariance += sums.covariance;
                     found_.in_sample += count;
                   });
    found_.in_sample = sum_across(context, found_.in_sample);
    for (ExactSum* sum : {&total.product, &total.variance, &total.covariance})
      sum_across(context, sum->words());
    sum_whole_numbers_across(context, derivatives_);

    found_.triangles = total.product.value();
    found_.triangle_variance = total.variance.value();
    triangle_covariance_ = total.covariance.value();
    for_each_oriented_edge(graph_, derivatives_, [&](u32, u32, double x, double units) {
      found_.triangle_variance += variance_of_weight(x) * (units * unit_) * (units * unit_);
    });
  }

  void add_wedges() {
    const Buffer<double> sums(graph_.context(), graph_.rows(), "estimating wedges");
    // Adds up `value(weight)` at each vertex, and returns the sum of the products over all wedges.
    const auto sum_over_wedges = [&](double (*value)(double)) {
      std::ranges::fill(sums.span(), 0.0);
      double total = 0;
      for_each_oriented_edge(graph_, derivatives_, [&](u32 u, u32 v, double x, double) {
        total += value(x) * (sums[u] + sums[v]);
        sums[u] += value(x);
        sums[v] += value(x);
      });
      return total;
    };
    found_.wedge_variance = -sum_over_wedges(variance_of_weight);
    found_.wedges = sum_over_wedges([](double x) { return x; });
    found_.covariance = triangle_covariance_;
    for_each_oriented_edge(graph_, derivatives_, [&](u32 u, u32 v, double x, double units) {
      const double adjacent = sums[u] + sums[v] - 2 * x;  // The derivative of the wedges.
      found_.wedge_variance += variance_of_weight(x) * adjacent * adjacent;
      found_.covariance += variance_of_weight(x) * adjacent * (units * unit_);
    });
  }

  OrientedGraph graph_;
  /// The derivative of the triangles by each edge's weight, as a whole number of `unit_`s, so that
  /// the ranks' parts add up without rounding.
  Array derivatives_;
  double unit_ = 1;
  double triangle_covariance_ = 0;  ///< The part of the covariance that comes from pairs of edges.
  TriangleEstimates found_;
};

}  // namespace

TriangleEstimates estimate_triangles(Context& context, const Store& sample, InverseChances chances,
                                     bool wedges) {
  return TriangleEstimator(context, sample, chances, wedges).found();
}

}  // namespace slim
