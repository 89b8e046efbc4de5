#include "traverse/solvers/metis_cut.hpp"

#include <metis.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/fail.hpp"
#include "system/heap_reservation.hpp"

namespace slim {
namespace {

/// The graph and all its coarser versions, which shrink slowly when degrees are skewed.
u64 metis_bytes(const Adjacency& lists) { return 100 * lists.arcs() + 200 * lists.vertices(); }

}  // namespace

bool metis_fits(Context& context, const Adjacency& lists, double share) {
  return lists.arcs() < (1U << 29) && lists.vertices() < (1U << 30) &&
         static_cast<double>(metis_bytes(lists)) <=
             share * static_cast<double>(available_memory(context));
}

void cut_with_metis(Context& context, const Adjacency& lists, int imbalance, u64 seed,
                    std::span<u8> sides) {
  const HeapReservation room(context, metis_bytes(lists), "finding a cut");
  double total = 0;
  lists.reader().visit_range(0, lists.vertices(), [&](const Neighbours& list) {
    for (size_t i = 0; i < list.targets.size(); ++i) total += std::abs(list.value(i));
  });
  // METIS takes positive integers, whose sum must fit its own.
  const double scale = total > 0 ? 0x1p29 / total : 0;
  std::vector<idx_t> starts(lists.vertices() + 1);
  std::vector<idx_t> targets(lists.arcs());
  std::vector<idx_t> weights(lists.arcs());
  lists.visit_all([&](const Neighbours& list) {
    for (size_t i = 0; i < list.targets.size(); ++i) {
      targets[list.first_arc + i] = static_cast<idx_t>(list.targets[i]);
      weights[list.first_arc + i] =
          static_cast<idx_t>(std::max(1.0, std::abs(list.value(i)) * scale));
    }
    starts[list.vertex + 1] = static_cast<idx_t>(list.first_arc + list.targets.size());
  });

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = imbalance;
  options[METIS_OPTION_SEED] = static_cast<idx_t>(seed >> 34);
  auto vertices = static_cast<idx_t>(lists.vertices());
  idx_t constraints = 1;
  idx_t parts = 2;
  idx_t weight = 0;
  std::vector<idx_t> found(lists.vertices());
  const int status = METIS_PartGraphRecursive(
      &vertices, &constraints, starts.data(), targets.data(), nullptr, nullptr, weights.data(),
      &parts, nullptr, nullptr, options.data(), &weight, found.data());
  if (status != METIS_OK)
    fail("METIS failed with code {}; a smaller --memory does without it", status);
  std::ranges::transform(found, sides.begin(), [](idx_t side) { return side != 0; });
}

}  // namespace slim
