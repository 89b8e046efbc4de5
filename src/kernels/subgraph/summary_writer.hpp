#pragma once

#include "kernels/subgraph/supervertices.hpp"
#include "slim/stage.hpp"
#include "store/tables/store_writer.hpp"

namespace slim {

/// Refuses a graph that a summary cannot stand for.
void require_summarisable(const StoreInfo& info);

/// The least memory that `write_summary` takes: 8 bytes a vertex, and a few sorters'.
u64 summary_writer_bytes(u64 vertices);

/// Writes `graph` to `output` as a summary over these supervertices, and enters its sizes in
/// the facts of `stage`.
///
/// Two supervertices get a superedge if that and its removals are fewer than the edges between
/// them. Corrections, and then superedges that need none, are dropped in the order of their keys as
/// long as no vertex's neighbourhood is off in more than `error` x degree places.
void write_summary(StoreWriter& output, const Store& graph, const Supervertices& supervertices,
                   double error, Stage& stage);

}  // namespace slim
