// Every instruction set that this CPU offers, against plain loops.
#include <algorithm>
#include <random>

#include "base/simd.hpp"
#include "slim/io.hpp"
#include "slim/random.hpp"
#include "slim/schemes.hpp"
#include "store/codec/tokens.hpp"
#include "support/catch.hpp"
#include "support/fixture.hpp"

namespace slim::test {
namespace {

void on_each_instruction_set(const std::function<void()>& action) {
  const std::unique_ptr<const char, void (*)(const char*)> lift(
      "", [](const char*) { restrict_simd(0); });
  for (const i64 target : simd_targets()) {
    CAPTURE(target);
    restrict_simd(target);
    action();
  }
}

TEST_CASE("compact and sum_of_mixes equal plain loops at every length") {
  on_each_instruction_set([] {
    std::mt19937_64 random(1);
    for (size_t size = 0; size < 140; ++size) {
      std::vector<u64> keys;
      std::vector<u8> flags;
      std::vector<u64> kept;
      u64 sum = 0;
      for (size_t i = 0; i < size; ++i) {
        keys.push_back(random());
        flags.push_back(random() % 4 < size % 5 ? static_cast<u8>(1 + random() % 255) : 0);
        if (flags[i] == 0) kept.push_back(keys[i]);
        sum += Random::mix(keys[i]);
      }
      REQUIRE(sum_of_mixes(keys.data(), size) == sum);
      std::vector<double> reals(keys.begin(), keys.end());
      reals.resize(compact(reals.data(), flags.data(), size));
      REQUIRE(reals == std::vector<double>(kept.begin(), kept.end()));
      keys.resize(compact(keys.data(), flags.data(), size));
      REQUIRE(keys == kept);
    }
  });
}

TEST_CASE("number_keys gives positions in the sorted list of the bits that are set") {
  std::mt19937_64 random(2);
  std::vector<u32> members;
  std::vector<u64> bits(20);
  std::vector<u32> counts;
  for (u32 id = 0; id < 64 * bits.size(); ++id) {
    if (id % 64 == 0) counts.push_back(static_cast<u32>(members.size()));
    if (random() % 4 >= id / 64 % 5) continue;
    members.push_back(id);
    bits[id / 64] |= u64{1} << id % 64;
  }
  on_each_instruction_set([&] {
    std::vector<u64> keys;
    std::vector<u64> ranks;
    for (u32 a = 0; a < members.size(); ++a) {
      const auto b = static_cast<u32>(random() % members.size());
      keys.push_back(edge_key(members[a], members[b]));
      ranks.push_back(edge_key(a, b));
    }
    number_keys(keys.data(), keys.size(), bits.data(), counts.data());
    CHECK(keys == ranks);
  });
}

TEST_CASE("tokens and extra bytes are those of the specification's table") {
  struct Class {
    u32 first_token;
    u32 tokens;
    u32 first_value;
  };
  constexpr std::array<Class, 5> kClasses{
      {{0, 128, 0}, {128, 96, 128}, {224, 28, 24704}, {252, 3, 1859712}, {255, 1, 0}}};
  std::mt19937_64 random(3);
  std::vector<u32> values;
  std::vector<u8> tokens;
  std::vector<u8> extras;
  while (values.size() < 20011) {
    const u64 bytes = random() % 100 == 0 ? 4 : random() % 4;
    const u64 step = u64{1} << (8 * bytes);
    const u64 token = random() % kClasses[bytes].tokens;
    const u64 extra = bytes == 4 ? step - 1 - random() % (step / 2)
                                 : std::array{u64{0}, step - 1, random() % step}[random() % 3];
    values.push_back(static_cast<u32>(kClasses[bytes].first_value + token * step + extra));
    tokens.push_back(static_cast<u8>(kClasses[bytes].first_token + token));
    for (u64 i = 0; i < bytes; ++i) extras.push_back(static_cast<u8>(extra >> (8 * i)));
  }
  on_each_instruction_set([&] {
    std::vector<u8> coded_tokens(values.size());
    std::vector<u8> coded_extras(4 * values.size() + kExtraPadding);
    std::vector<u32> back(values.size());
    CHECK(to_tokens(values, coded_tokens.data(), coded_extras.data()) == extras.size());
    CHECK((coded_tokens == tokens));
    CHECK(std::equal(extras.begin(), extras.end(), coded_extras.begin()));
    CHECK(from_tokens(tokens.data(), coded_extras.data(), back) == extras.size());
    CHECK((back == values));
  });
}

TEST_CASE("sorting, coding and sampling give the same bytes on every instruction set") {
  std::vector<std::string> results;
  on_each_instruction_set([&] {
    Job job({.working_memory = 3 * kMiB, .tiny_layout = false});
    const Store weighted = to_store(job, random_graph(1, 900, 9000, true, WeightKind::strengths));
    std::string& bytes = results.emplace_back();
    for (const Store& graph : {generate_graph(job, "rmat:scale=15"), weighted}) {
      const Store half = Scheme("uniform:keep=0.5").apply(job, graph);
      bytes += store_bytes(graph) + store_bytes(Scheme("spectral:keep=0.5").apply(job, half));
    }
    CHECK((bytes == results.front()));
  });
  CHECK(!results.empty());
}

}  // namespace
}  // namespace slim::test
