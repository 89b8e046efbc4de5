// Results in the user's own ids.
#pragma once

#include "slim/algorithms.hpp"
#include "slim/ids.hpp"

namespace slim {

/// Appends the id, with its tabs and line breaks written as \t, \n and \r.
void append_id(std::string_view id, std::string& out);

/// Writes a line for each vertex: its id, and its value in each column called `name`. A value that
/// is a vertex is written as its id, or as "-" for none. Fields are
/// separated by a space, or by a tab if the ids are names.
void write_columns(Context& context, const Store& graph, const AlgorithmResult& result,
                   std::string_view name, const std::function<void(std::string_view)>& write);

}  // namespace slim
