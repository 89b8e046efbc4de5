#include "import/generators.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "slim/io.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

std::vector<u64> drawn_ends(const std::string& spec, u64 seed = 1) {
  const Generator generator = make_generator(spec, seed);
  std::vector<u64> ends(2 * generator.edges);
  generator.draw(0, ends);
  return ends;
}

TEST_CASE("a grid joins the cells that are one step apart") {
  const u32 rows = GENERATE(1U, 2U, 19U);
  const u32 columns = GENERATE(1U, 2U, 23U);
  PlainGraph expected{rows * columns};
  for (u32 cell = 0; cell < expected.vertices; ++cell) {
    if ((cell + 1) % columns != 0) expected.edges.push_back({cell, cell + 1});
    if (cell + columns < expected.vertices) expected.edges.push_back({cell, cell + columns});
  }
  Job job;
  const auto spec = "grid:rows=" + std::to_string(rows) + ",columns=" + std::to_string(columns);
  CHECK((to_plain(job, generate_graph(job, spec)) == expected));
}

TEST_CASE("a complete graph has every pair once") {
  PlainGraph expected{GENERATE(1U, 2U, 3U, 64U, 300U)};
  for (u32 u = 0; u < expected.vertices; ++u) {
    for (u32 v = u + 1; v < expected.vertices; ++v) expected.edges.push_back({u, v});
  }
  Job job;
  const auto spec = "complete:vertices=" + std::to_string(expected.vertices);
  CHECK((to_plain(job, generate_graph(job, spec)) == expected));
}

TEST_CASE("the edges of a complete graph are numbered beyond 2^32") {
  const Generator generator = make_generator("complete:vertices=1000000000", 1);
  CHECK(generator.edges == 499999999500000000);
  std::vector<u64> ends(4);
  generator.draw(generator.edges - 2, ends);
  CHECK(ends == std::vector<u64>{999999997, 999999999, 999999998, 999999999});
}

TEST_CASE("random graphs depend on the seed, and not on the pieces they are drawn in") {
  const std::string spec = GENERATE("rmat:scale=11", "uniform:vertices=5000,edges=40000");
  const std::vector<u64> ends = drawn_ends(spec);
  CHECK((ends != drawn_ends(spec, 2)));
  std::vector<u64> piece(50);
  make_generator(spec, 1).draw(1234, piece);
  CHECK(std::equal(piece.begin(), piece.end(), ends.begin() + 2468));

  std::set<std::pair<u64, u64>> pairs;
  for (size_t i = 0; i < ends.size(); i += 2) pairs.insert(std::minmax(ends[i], ends[i + 1]));
  Job one({.threads = 1});
  Job five({.threads = 5, .working_memory = 3 * kMiB});
  const Store store = generate_graph(one, spec);
  CHECK(store.info().edges + store.info().self_loops == pairs.size());
  CHECK((store_bytes(store) == store_bytes(generate_graph(five, spec))));
}

TEST_CASE("the uniform generator passes a chi-squared test on pairs") {
  const std::vector<u64> ends = drawn_ends("uniform:vertices=30,edges=90000");
  std::vector<double> counts(900);
  for (size_t i = 0; i < ends.size(); i += 2) ++counts.at(30 * ends[i] + ends[i + 1]);
  double statistic = 0;
  for (const double count : counts) statistic += (count - 100) * (count - 100) / 100;
  CHECK(statistic == Approx(899).margin(5 * std::sqrt(2 * 899)));
}

TEST_CASE("R-MAT has the hub and the self-loops that Graph500's parameters predict") {
  const unsigned scale = GENERATE(1U, 4U, 7U, 12U);
  const std::vector<u64> ends = drawn_ends("rmat:scale=" + std::to_string(scale) +
                                           ",edge-factor=" + std::to_string(131072 >> scale));
  std::vector<double> out(size_t{1} << scale);
  double loops = 0;
  for (size_t i = 0; i < ends.size(); i += 2) {
    ++out.at(ends[i]);
    loops += ends[i] == ends[i + 1] ? 1 : 0;
  }
  const auto about = [&](double chance_per_level) {
    const double mean = 131072 * std::pow(chance_per_level, scale);
    return Approx(mean).margin(5 * std::sqrt(mean));
  };
  const auto hub = std::max_element(out.begin(), out.end());
  CHECK(*hub == about(0.57 + 0.19));
  CHECK(loops == about(0.57 + 0.05));
  if (scale == 12) CHECK(hub != out.begin());
  if (scale == 4) CHECK(std::count(out.begin(), out.end(), 0) == 0);
}

TEST_CASE("a wrong generator spec gives the valid names or range") {
  const auto complaint = [](const char* spec) {
    return error_of([&] { make_generator(spec, 1); });
  };
  CHECK(complaint("torus").find("grid") != std::string::npos);
  CHECK(complaint("rmat:scale=33").find("32") != std::string::npos);
  CHECK(complaint("rmat").find("scale") != std::string::npos);
  CHECK(complaint("grid:rows=70000").find("at most") != std::string::npos);
}

}  // namespace
}  // namespace slim::test
