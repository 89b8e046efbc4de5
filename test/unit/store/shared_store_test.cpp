// `tools/run sanitize thread` runs this under ThreadSanitizer too.
#include <future>

#include "slim/schemes.hpp"
#include "slim/stage.hpp"
#include "support/catch.hpp"

namespace slim::test {

TEST_CASE("several threads use one store at once") {
  const std::string scheme = GENERATE("summary", "spectral:keep=0.7");
  Job owner;
  const auto make = [&] {
    return Scheme(scheme).apply(owner, to_store(owner, random_graph(2, 400, 4000)));
  };
  const auto work = [](const Store& store, bool save_first) {
    Job job({.threads = 2});
    if (save_first) store.save(job, job.path("copy.slim"));
    std::string digest = Scheme("balanced:keep=0.6").apply(job, store).info().digest;
    store.verify(job);
    digest += with_facts(job, store, {{"tried", 1}}).info().digest;
    return digest;
  };
  const std::string expected = work(make(), false);

  // Each copy that is saved vanishes with its job, while the other threads still read.
  const Store shared = make();
  std::vector<std::future<std::string>> digests(6);
  for (size_t i = 0; i < digests.size(); ++i)
    digests[i] = std::async(std::launch::async, work, shared, i % 2 == 0);
  for (auto& digest : digests) CHECK(digest.get() == expected);
  CHECK(work(shared, true) == expected);
}

}  // namespace slim::test
