#pragma once

#include "import/ids/id_run.hpp"
#include "store/tables/ids.hpp"

namespace slim {

/// Gives `writer` the distinct ids of all ranks' runs, and fills in each run's `vertices`. There
/// may be any number of runs. Collective.
void number_vertices(Context& context, IdFiles& files, std::vector<IdRun> runs, IdWriter& writer);

}  // namespace slim
