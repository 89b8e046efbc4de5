// Finding and reading the graph inside a tar or zip file.
#pragma once

#include <vector>

#include "formats/stream/input.hpp"

namespace slim::formats {

/// Whether these first bytes, after any decompression, are those of an archive.
bool is_archive(std::string_view head);

/// Whether the archive is one of SciPy's sparse matrices, and so a graph as a whole.
bool is_sparse_matrix(Input archive);

/// Whether a folder's or an archive's file is one that tools leave beside the data.
bool is_auxiliary_file(const fs::path& name);

/// The members that make up the graph: `wanted`, if that is given; else the one that SuiteSparse
/// or KONECT would mean, the only one that can be a graph, or a set of part files.
std::vector<std::string> choose_members(Input archive, const std::string& wanted,
                                        bool (*has_graph_name)(const fs::path&));

/// Null if there is no such member. Reading it to its end also checks the rest of the archive.
/// `chosen` says that nobody asked for this member by name, so a second candidate is an error.
std::unique_ptr<Source> open_member(Input archive, const std::string& member, bool chosen);

}  // namespace slim::formats
