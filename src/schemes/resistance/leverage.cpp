#include "schemes/resistance/leverage.hpp"

#include <algorithm>
#include <cmath>

#include "traverse/both_ends.hpp"
#include "traverse/strength_sums.hpp"

namespace slim::resistance {
namespace {

constexpr size_t kProjections = Sketch().size();
constexpr u32 kOneBits = std::bit_cast<u32>(1.F);
constexpr int kClassShift = 22;  ///< Leaves a float's exponent and the first bit after it.

/// Both depend on the sum of the vertices' strengths, the volume, since a thin cut's conductance
/// can be as low as one over that.
struct Tolerances {
  /// Every vertex leaks this share of its strength to the ground, so that rounding errors cannot
  /// pile up in the Laplacian's null space. The leak must not bypass a thin cut.
  float leak;
  /// The solver stops at this weighted square of the residual. An unresolved cut leaves about its
  /// conductance there.
  double converged;

  explicit Tolerances(double volume)
      : leak(static_cast<float>(std::min(1e-6, 0.01 / volume))),
        converged(std::min(1e-4, 0.1 / volume)) {}
};

/// An edge's strength, within a range that floats can square and add.
struct Conductance {
  double unit;

  float operator()(const Edge& edge) const {
    const double size = std::abs(edge.strength()) * unit;
    return size > 0 ? static_cast<float>(std::clamp(size, 0x1p-40, 0x1p40)) : 0;
  }
};

/// What a pass needs of a vertex: potentials, and the currents that they drive out of it.
struct Probe {
  Sketch potential;
  Sketch current;
};

struct Unknown {
  Sketch solution;
  Sketch residual;
  float strength;
};

struct DotProducts {
  std::array<double, kProjections> sums{};

  void operator+=(const DotProducts& more) {
    for (size_t i = 0; i < kProjections; ++i) sums[i] += more.sums[i];
  }
  /// These sums divided by the divisor's, for each set of currents; 0 for a set that has converged.
  [[nodiscard]] Sketch over(const DotProducts& divisor) const {
    Sketch ratios{};
    for (size_t i = 0; i < kProjections; ++i) {
      if (divisor.sums[i] > 1e-30) ratios[i] = static_cast<float>(sums[i] / divisor.sums[i]);
    }
    return ratios;
  }
};

void add_to(Sketch& to, const Sketch& from) {
  for (size_t i = 0; i < kProjections; ++i) to[i] += from[i];
}

/// Conjugate gradients, with the vertices' strengths as the preconditioner.
class Solver {
 public:
  Solver(const EdgePasses& edges, Conductance conductance)
      : edges_(edges),
        context_(edges.context()),
        conductance_(conductance),
        tolerances_(2 * static_cast<double>(edges.graph().info().edges) + 1),
        unknowns_(context_, edges.graph().info().vertices),
        probes_(context_, unknowns_.size()) {}

  /// Leaves the potentials and their currents in `probes()`, and returns the rounds that it took.
  u64 solve(u64 most_rounds) {
    inject_currents();
    DotProducts residual = advance({});
    Sketch beta{};
    u64 rounds = 0;
    for (; rounds < most_rounds && std::ranges::max(residual.sums) > tolerances_.converged;
         ++rounds) {
      choose_direction(beta);
      apply_laplacian();
      const DotProducts next = advance(residual.over(energy()));
      beta = next.over(std::exchange(residual, next));
    }
    for_each_nonzero_vertex(
        context_,
        [](Vertex, const Unknown& at, Probe& probe) {
          probe = {at.solution, {}};
        },
        unknowns_.reading(), probes_.updating());
    apply_laplacian();
    return rounds;
  }

  [[nodiscard]] const VertexArray<Probe>& probes() const { return probes_; }

  [[nodiscard]] VertexArray<float> strengths() const {
    return map_array(context_, unknowns_, [](const Unknown& at) { return at.strength; });
  }

 private:
  /// Sets up the right-hand sides. For each set of currents, every edge carries a current of the
  /// square root of its strength, in a random direction.
  void inject_currents() {
    const auto inject = [conductance = conductance_](const Edge& edge, Unknown& a, Unknown& b) {
      const float strength = conductance(edge);
      const float size = std::sqrt(strength);
      const auto signs = static_cast<u32>(edge.random(1) * (1 << kProjections));
      for (size_t i = 0; i < kProjections; ++i) {
        const float current = size * (static_cast<float>(signs >> i & 1) * 2 - 1);
        a.residual[i] += current;
        b.residual[i] -= current;
      }
      a.strength += strength;
      b.strength += strength;
    };
    update_both_ends(edges_, {.name = "drawing currents", .strengths = true}, unknowns_, inject,
                     [](Unknown& at, const Unknown& more) {
                       add_to(at.residual, more.residual);
                       at.strength += more.strength;
                     });
  }

  void apply_laplacian() {
    const auto drive = [conductance = conductance_](const Edge& edge, Probe& a, Probe& b) {
      const float strength = conductance(edge);
      Sketch flow;
      for (size_t i = 0; i < kProjections; ++i)
        flow[i] = strength * (a.potential[i] - b.potential[i]);
      add_to(a.current, flow);
      for (size_t i = 0; i < kProjections; ++i) b.current[i] -= flow[i];
    };
    update_both_ends(edges_, {.name = "solving for resistances", .strengths = true}, probes_, drive,
                     [](Probe& at, const Probe& more) { add_to(at.current, more.current); });
  }

  void choose_direction(const Sketch& beta) {
    const auto choose = [beta, leak = tolerances_.leak](Vertex, const Unknown& at, Probe& probe) {
      if (at.strength == 0) return;
      for (size_t i = 0; i < kProjections; ++i) {
        probe.potential[i] = at.residual[i] / at.strength + beta[i] * probe.potential[i];
        probe.current[i] = leak * at.strength * probe.potential[i];
      }
    };
    for_each_nonzero_vertex(context_, choose, unknowns_.reading(), probes_.updating());
  }

  /// In a directed graph the leak counts at both ends' copies, which does no harm.
  [[nodiscard]] DotProducts energy() const {
    const auto multiply = [](Vertex, const Probe& probe) {
      DotProducts dots;
      for (size_t i = 0; i < kProjections; ++i)
        dots.sums[i] = double{probe.potential[i]} * probe.current[i];
      return dots;
    };
    return for_each_nonzero_vertex(context_, multiply, probes_.reading());
  }

  /// Goes `step` along the direction, and returns the weighted square of the residual.
  DotProducts advance(const Sketch& step) {
    const auto move = [step](Vertex, Unknown& at, const Probe& probe) {
      DotProducts dots;
      if (at.strength == 0) return dots;
      const double weight = 1 / double{at.strength};
      for (size_t i = 0; i < kProjections; ++i) {
        at.solution[i] += step[i] * probe.potential[i];
        at.residual[i] -= step[i] * probe.current[i];
        dots.sums[i] = weight * at.residual[i] * at.residual[i];
      }
      return dots;
    };
    return for_each_nonzero_vertex(context_, move, unknowns_.updating(), probes_.reading());
  }

  const EdgePasses& edges_;
  Context& context_;
  Conductance conductance_;
  Tolerances tolerances_;
  VertexArray<Unknown> unknowns_;
  VertexArray<Probe> probes_;
};

/// `rest_a` and `rest_b` are the strengths of the ends' other edges.
double leverage(double strength, double rest_a, double rest_b, const Probe& a, const Probe& b) {
  if (rest_a <= 0 || rest_b <= 0) return 1;
  const double scale = 1 / (rest_a * rest_b + strength * (rest_a + rest_b));
  double squares = 0;
  for (size_t i = 0; i < kProjections; ++i) {
    // The difference of potential across the edge, less the part that is known exactly from the two
    // ends' own currents and strengths.
    const double far = double{a.potential[i]} - b.potential[i] -
                       (rest_b * a.current[i] - rest_a * b.current[i]) * scale;
    squares += far * far;
  }
  return std::min(1.0, strength * ((rest_a + rest_b) * scale + squares / kProjections));
}

u8 class_of(double leverage) {
  const u32 below_one = kOneBits - std::bit_cast<u32>(static_cast<float>(leverage));
  const u32 nearest = (below_one + (1 << (kClassShift - 1))) >> kClassShift;
  return static_cast<u8>(std::min<u32>(nearest, Leverages::kNone - 1));
}

constexpr u8 kBridge = 4;

/// The bridges get the mark `kBridge`. Half of the edges at a time are searched.
EdgeArray<u8> mark_all_bridges(const EdgePasses& edges) {
  EdgeArray<u8> marks(edges.context(), edges.graph());
  edges.for_each(
      {"halving the edges"},
      [](const Edge& edge, u8& mark) { mark = edge.random(2) < 0.5 ? 1 : 2; }, marks.updating());
  for (const u8 half : {u8{1}, u8{2}}) std::ignore = edges.mark_bridges(marks, half, kBridge);
  return marks;
}

}  // namespace

double Leverages::of_class(size_t number) {
  if (number >= kNone) return 0;
  return std::bit_cast<float>(kOneBits - (static_cast<u32>(number) << kClassShift));
}

Leverages estimate_leverages(const EdgePasses& edges, double unit, u64 most_rounds) {
  const Conductance conductance{unit};
  // Across a bridge between large parts the solver converges slowly, but the leverage is known.
  const EdgeArray<u8> classes = mark_all_bridges(edges);
  Solver solver(edges, conductance);
  const u64 rounds = solver.solve(most_rounds);
  const VertexArray<float> strengths = solver.strengths();
  const Totals counts(edges.context(), Leverages::kNone + 1);
  edges.for_each(
      {.name = "estimating resistances", .strengths = true},
      [conductance](const Edge& edge, float at_a, float at_b, const Probe& a, const Probe& b,
                    u8& number, u64* count) {
        const float own = conductance(edge);
        const double found = number == kBridge ? 1 : leverage(own, at_a - own, at_b - own, a, b);
        number = own > 0 ? class_of(found) : Leverages::kNone;
        ++count[number];
      },
      strengths.at_source(), strengths.at_target(), solver.probes().at_source(),
      solver.probes().at_target(), classes.updating(), counts.adding());
  return {classes, counts.values(), rounds};
}

}  // namespace slim::resistance
