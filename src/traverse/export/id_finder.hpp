#pragma once

#include <optional>

#include "slim/store.hpp"
#include "traverse/export/endpoint_join.hpp"

namespace slim {

/// A store's ids for an `EndpointJoin`: names as they are, and numbers as their 8 bytes.
VertexRecords id_records(const Store& store);

/// The ids, as text, of a long series of vertices in any order, in any amount of memory.
class IdFinder {
 public:
  using Ask = std::function<void(std::span<const Vertex>)>;

  /// `series` passes the whole series to its argument, in parts; it is called at most once.
  IdFinder(Context& context, const Store& graph, const std::function<void(const Ask&)>& series);

  /// Takes the next part of the series, for each vertex of which `next` is then called.
  void find(std::span<const Vertex> vertices);
  /// Valid until the next call.
  std::string_view next();

 private:
  Store graph_;
  std::optional<EndpointJoin> join_;  ///< Not needed if the ids are consecutive.
  EdgeBlock block_;
  Endpoints found_;
  size_t at_ = 0;
  std::string text_;
};

}  // namespace slim
