// The Laplacian L of the absolute strengths, ignoring direction. The quadratic form x'Lx is taken
// on eight seeded vectors in one pass: a vertex's entries are the bytes of a hash, spread over
// [-1, 1]. The largest eigenvalue comes from Lanczos steps, which approach it from below. Each is
// an ordered pass over two vectors.
#include <array>

#include "algorithms/algorithm_table.hpp"
#include "base/fail.hpp"
#include "traverse/strength_sums.hpp"

namespace slim {
namespace {

std::vector<double> quadratic_forms(const EdgePasses& edges, Random random) {
  using Entries = std::array<u8, 8>;
  std::array<double, 8> sums{};
  edges.for_each_in_order({.name = "quadratic forms", .strengths = true}, [&](const Edge& edge) {
    const auto a = std::bit_cast<Entries>(random.bits(edge.source()));
    const auto b = std::bit_cast<Entries>(random.bits(edge.target()));
    const double strength = std::abs(edge.strength());
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += strength * ((a[i] - b[i]) * (a[i] - b[i]));
  });
  for (double& sum : sums) sum /= 127.5 * 127.5;
  return {sums.begin(), sums.end()};
}

/// A symmetric tridiagonal matrix without negative entries.
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> off_diagonal{0};  ///< Entry i joins the rows i - 1 and i.

  /// By bisection: x is above all eigenvalues exactly when x I - T has only positive pivots.
  [[nodiscard]] double largest_eigenvalue() const {
    double low = 0;
    double high = std::ranges::max(diagonal) + 2 * std::ranges::max(off_diagonal);
    for (int step = 0; step < 60; ++step) {
      const double x = (low + high) / 2;
      double pivot = 1;
      for (size_t i = 0; i < diagonal.size() && pivot > 0; ++i) {
        pivot = x - diagonal[i] - off_diagonal[i] * (off_diagonal[i] / pivot);
      }
      if (pivot > 0) {
        high = x;
      } else {
        low = x;
      }
    }
    return high;
  }
};

/// Returns the eigenvalue and the number of steps.
std::pair<double, size_t> largest_eigenvalue(Workspace& work) {
  constexpr size_t kMostSteps = 60;
  constexpr double kTolerance = 1e-7;
  Context& context = work.context;
  const VertexArray<double> now(context, work.vertices);
  // In a directed graph the targets have sums of their own, which join the sources' after a pass.
  const BothEnds<double> next(context, work.graph.info());
  double squares = for_each_vertex(
      context,
      [random = work.random("start")](Vertex vertex, double& entry) {
        entry = random.unit(vertex) - 0.5;
        return entry * entry;
      },
      next.out.updating());
  const auto multiply = [](const Edge& edge, double u, double v, double& at_source,
                           double& at_target) {
    const double flow = std::abs(edge.strength()) * (u - v);
    at_source += flow;
    at_target -= flow;
  };

  Tridiagonal matrix;
  double value = 0;
  for (double norm = std::sqrt(squares); matrix.diagonal.size() < kMostSteps;) {
    for_each_vertex(
        context,
        [norm, beta = matrix.off_diagonal.back()](Vertex, double& x, double& y) {
          y = -beta * std::exchange(x, y / norm);
        },
        now.updating(), next.out.updating());
    work.edges.for_each(
        {.name = fmt::format("Lanczos step {}", matrix.diagonal.size() + 1), .strengths = true},
        multiply, now.at_source(), now.at_target(), next.out.update_at_source(),
        next.in.update_at_target());
    if (work.graph.info().directed) {
      for_each_vertex(
          context, [](Vertex, double& y, double& more) { y += std::exchange(more, 0); },
          next.out.updating(), next.in.updating());
    }
    const double alpha = for_each_vertex(
        context, [](Vertex, double x, double y) { return x * y; }, now.reading(),
        next.out.reading());
    squares = for_each_vertex(
        context,
        [alpha](Vertex, double x, double& y) {
          y -= alpha * x;
          return y * y;
        },
        now.reading(), next.out.updating());
    if (!std::isfinite(squares))
      throw NotApplicable("the strengths are too large; scale the weights");
    norm = std::sqrt(squares);
    matrix.diagonal.push_back(alpha);
    const double before = std::exchange(value, matrix.largest_eigenvalue());
    if (std::min(value - before, norm) <= kTolerance * value) break;
    matrix.off_diagonal.push_back(norm);
  }
  return {value, matrix.diagonal.size()};
}

void run_laplacian(Workspace& work, Findings& findings) {
  work.expect_many_passes();
  const auto& forms = findings.result.samples = quadratic_forms(work.edges, work.random("vectors"));
  double mean = 0;
  for (const double form : forms) mean += share_of(form, forms.size());
  const auto [eigenvalue, steps] = largest_eigenvalue(work);
  findings.set_figures(mean, eigenvalue);
  findings.describe(Exactness::estimate,
                    fmt::format("{} seeded vectors; {} Lanczos steps", forms.size(), steps));
}

}  // namespace

AlgorithmEntry laplacian_algorithm() {
  return {"laplacian",
          "the quadratic form on seeded vectors, and the largest eigenvalue",
          AlgorithmEntry::kSamples | AlgorithmEntry::kUsesFactors,
          {{"value", "mean quadratic form"}, {"eigenvalue", "largest eigenvalue"}},
          {},
          run_laplacian,
          {kSizeOf<double, double>}};
}

}  // namespace slim
