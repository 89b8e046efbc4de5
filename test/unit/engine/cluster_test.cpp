// Ranks as threads of one process, on stores of many small shards.
#include "cluster/cluster.hpp"

#include <barrier>
#include <random>
#include <thread>

#include "base/fail.hpp"
#include "cluster/messages.hpp"
#include "cluster/rank_group.hpp"
#include "external/run_partitioner.hpp"
#include "external/sorter.hpp"
#include "import/graph_sink.hpp"
#include "slim/edge_kernel.hpp"
#include "slim/schemes.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

struct Post {
  explicit Post(unsigned ranks) : boxes(ranks), gate(ranks) {}
  std::vector<const std::vector<std::string_view>*> boxes;
  std::barrier<> gate;
};

class ThreadTransport final : public Transport {
 public:
  ThreadTransport(Post& post, unsigned rank) : post_(post), rank_(rank) {}

  [[nodiscard]] unsigned rank() const override { return rank_; }
  [[nodiscard]] unsigned size() const override { return static_cast<unsigned>(post_.boxes.size()); }
  bool all_to_all(const std::vector<std::string_view>& out, std::vector<std::string>& in,
                  const std::atomic<bool>& /*cancelled*/) override {
    post_.boxes[rank_] = &out;
    post_.gate.arrive_and_wait();
    for (unsigned from = 0; from < size(); ++from) in[from] = (*post_.boxes[from])[rank_];
    post_.gate.arrive_and_wait();
    return true;
  }

 private:
  Post& post_;
  unsigned rank_;
};

/// What each rank returns, or the message of its error. The ranks have different budgets.
std::vector<std::string> on_ranks(unsigned ranks,
                                  const std::function<std::string(Context&)>& work) {
  Post post(ranks);
  std::vector<std::string> results(ranks);
  std::vector<std::thread> threads;
  for (unsigned rank = 0; rank < ranks; ++rank) {
    threads.emplace_back([&, rank] {
      Job job({.threads = 2, .working_memory = (10 + 3 * rank) * kMiB});
      Context& context = job;
      join_ranks(context, std::make_unique<ThreadTransport>(post, rank), 0);
      std::optional<Error> failure;
      try {
        results[rank] = work(context);
      } catch (const Error& error) {
        failure = error;
      }
      if ((failure = leave_ranks(context, failure))) results[rank] = failure->what();
    });
  }
  for (std::thread& thread : threads) thread.join();
  return results;
}

enum class IdStyle { dense, sparse, huge, one_name };

/// Imports this rank's share of seeded batches, with repeated edges and loops among them.
Store import_share(Context& context, IdStyle style, bool directed, WeightKind weights) {
  ImportReport report;
  return build_store(context, {}, report, [&](GraphSink& sink) {
    std::mt19937_64 random(7);
    constexpr u64 kBatches = 4;
    for (u64 number = 0; number < kBatches; ++number) {
      EdgeBatch batch;
      for (int edge = 0; edge < 12000; ++edge) {
        for (int end = 0; end < 2; ++end) {
          const u64 id = random() % 900;
          batch.ends.push_back(style == IdStyle::huge     ? Random::mix(id)
                               : style == IdStyle::sparse ? id * 7
                                                          : id);
        }
        if (weights != WeightKind::none) batch.weights.push_back(static_cast<double>(random() % 5));
      }
      if (style == IdStyle::one_name && number == 1) {
        batch.clear();
        batch.named = true;
        batch.vertices = {batch.add_name("alone")};
      }
      if (number % rank_count(context) != rank_of(context)) continue;
      // Only the first file says which way its edges point.
      sink.begin({"part", number == 0 ? std::optional(directed) : std::nullopt, weights});
      if (number == 2) sink.declare_vertices(895, 20);
      sink.add(batch);
    }
  });
}

TEST_CASE("ranks import and compress to the bytes of one process") {
  const auto [style, directed, weights, ranks] =
      GENERATE(table<IdStyle, bool, WeightKind, unsigned>({
          {IdStyle::dense, false, WeightKind::none, 2},
          {IdStyle::sparse, true, WeightKind::strengths, 3},
          {IdStyle::huge, false, WeightKind::lengths, 3},
          {IdStyle::one_name, true, WeightKind::none, 5},
      }));
  const auto work = [style = style, directed = directed, weights = weights](Context& context) {
    const Store imported = import_share(context, style, directed, weights);
    const Store sampled = Scheme("spectral:keep=0.5").apply(context, imported);
    const Store own = run_edge_kernel(context, sampled, {"own"}, [](Edge& edge) {
      if (edge.source() < 40) edge.reweight(2);
      if (edge.random() * edge.target_degree() > 20) edge.remove();
    });
    return store_bytes(imported) + store_bytes(own);
  };
  Job alone;
  const bool same = on_ranks(ranks, work) == std::vector(ranks, work(alone));
  CHECK(same);
}

TEMPLATE_TEST_CASE("ranks that sort together each get a range of whole groups", "", u64, Pair) {
  // Few groups leave ranks without any, and few keys make whole blocks equal.
  const auto [keys, group_width] =
      GENERATE(table<u64, u64>({{u64{1} << 40, u64{1} << 33}, {7, 1}, {1000, 600}}));
  constexpr unsigned kRanks = 4;
  const auto key_of = [](const auto& record) {
    if constexpr (std::is_same_v<TestType, Pair>) {
      return record.key;
    } else {
      return record;
    }
  };
  std::array<std::vector<TestType>, kRanks> given;
  std::vector<TestType> expected;
  std::mt19937_64 random(3);
  for (unsigned rank = 0; rank < kRanks; ++rank) {
    for (u64 count = std::array{400'000, 0, 5, 150'000}[rank]; count > 0; --count) {
      if constexpr (std::is_same_v<TestType, Pair>) {
        given[rank].push_back(Pair::of(random() % keys, count % 3));
      } else {
        given[rank].push_back(random() % keys);
      }
      expected.push_back(given[rank].back());
    }
  }
  std::sort(expected.begin(), expected.end());

  const KeyGroups groups{ceil_div(keys, group_width),
                         [width = group_width](u64 key) { return key / width; }};
  std::vector<TestType> found;
  for (const std::string& bytes : on_ranks(kRanks, [&](Context& context) {
         Sorter<TestType> sorter(context, Sorter<TestType>::kLeastBytes);
         sorter.add(given[rank_of(context)]);
         sorter.finish(&groups);
         std::vector<TestType> mine(sorter.size());
         mine.resize(sorter.read(mine));
         return std::string(bytes_of(std::span(mine)));
       })) {
    const auto part = items_of<TestType>(bytes);
    if (!found.empty() && !part.empty()) {
      CHECK(groups.group_of(key_of(found.back())) < groups.group_of(key_of(part.front())));
    }
    if (groups.count > 100) CHECK(part.size() > expected.size() / kRanks / 2);
    found.insert(found.end(), part.begin(), part.end());
  }
  CHECK((found == expected));
}

TEST_CASE("one rank's failure reaches all") {
  const auto results = on_ranks(3, [](Context& context) {
    if (rank_of(context) == 1) fail("no luck");
    return std::to_string(sum_across(context, 1));
  });
  CHECK(results == std::vector<std::string>(3, "rank 1: no luck"));
}

TEST_CASE("long arrays are combined piece by piece") {
  const auto results = on_ranks(3, [](Context& context) {
    std::vector<u64> values(400001);
    for (size_t i = 0; i < values.size(); ++i) values[i] = i * (rank_of(context) + 1);
    sum_across(context, std::span(values));
    size_t wrong = 0;
    for (size_t i = 0; i < values.size(); ++i) wrong += static_cast<size_t>(values[i] != 6 * i);
    return std::to_string(wrong);
  });
  CHECK(results == std::vector<std::string>(3, "0"));
}

}  // namespace
}  // namespace slim::test
