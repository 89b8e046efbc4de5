#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "slim/parameters.hpp"
#include "slim/stage.hpp"

namespace slim {

/// A built-in or registered scheme with its parameters.
class Scheme {
 public:
  /// Takes a spec such as "spectral:keep=0.5". A wrong one is a usage error that gives the valid
  /// names or range; no graph is needed to find it. `edges=N` may stand for `keep=F`.
  explicit Scheme(std::string_view spec);

  /// The spec with its defaults filled in.
  [[nodiscard]] const std::string& spec() const { return spec_; }

  /// Compresses the graph into a temporary store.
  [[nodiscard]] Store apply(Context& context, const Store& input) const;

 private:
  std::string spec_;
};

/// The bytes of one value of each type together.
template <typename... Values>
inline constexpr std::uint64_t kSizeOf = (0 + ... + sizeof(Values));

/// What a scheme keeps while it runs.
struct Needs {
  /// Bytes for each vertex and for each edge, in arrays and sorts that can move to scratch space.
  /// The estimate of scratch space that the user is shown comes from these.
  std::uint64_t per_vertex = 0;
  std::uint64_t per_edge = 0;
  /// The bytes that must be in memory. A smaller budget is refused before any work.
  std::uint64_t memory = 0;
};

struct SchemeDefinition {
  std::string name;
  std::string summary;
  std::string guarantee;  ///< In words.
  /// A scheme with a share called "keep" takes `edges=N` too, and a sweep chooses its size.
  std::vector<Parameter> parameters;
  /// Refuses values that do not go together, before any input is read. May be null.
  std::function<void(const Arguments&)> validate;
  std::function<Store(Context&, const Store&, const Arguments&)> run;
  /// Whether MPI ranks can share the work under these arguments. Null means never.
  std::function<bool(const Arguments&)> distributed{};
  /// The scheme's needs on a graph of at most this size, with so many threads. Null means that they
  /// are negligible.
  std::function<Needs(const StoreInfo&, const Arguments&, unsigned threads)> needs{};
};

/// Makes a scheme known to `Scheme` and `sweep` in this process. A name that is taken, or has other
/// characters than a-z, 0-9 and -, is a usage error.
void register_scheme(SchemeDefinition definition);

/// A stage that records the scheme's name and arguments.
inline Stage stage_of(const Arguments& arguments) { return {arguments.name(), arguments.values()}; }

}  // namespace slim
