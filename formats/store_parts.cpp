#include "formats/store_parts.hpp"

#include "formats/stream/output_stream.hpp"
#include "formats/text/row_writer.hpp"
#include "store/tables/summary.hpp"
#include "store/tables/vertex_mapping.hpp"
#include "system/progress.hpp"
#include "traverse/export/endpoint_join.hpp"

namespace slim::formats {
namespace {

class PartsFile {
 public:
  PartsFile(Context& context, const fs::path& path, const ExportOptions& options,
            std::string_view csv_header)
      : out_(context, path, options.overwrite) {
    const fs::path plain = compression_by_name(path) == Compression::none ? path : path.stem();
    const bool csv = plain.extension() == ".csv";
    style_ = {.separator = csv ? ',' : '\t', .guard_formulas = csv && options.formula_guard};
    if (csv) out_.write(csv_header);
  }

  void write_row(std::initializer_list<std::string_view> fields) {
    row_.clear();
    for (const std::string_view field : fields) {
      append_name(row_, field, style_);
      row_ += style_.separator;
    }
    row_.back() = '\n';
    out_.write(row_);
  }

  void commit() {
    out_.close();
    out_.commit();
  }

 private:
  OutputStream out_;
  RowStyle style_;
  std::string row_;
};

/// Passes on the ids at both ends of some keys, with no memory per vertex. `open` starts a reading
/// of the keys, whose sources ascend.
void for_each_id_pair(Context& context, const Store& store, const std::function<NextKey()>& open,
                      const std::function<void(std::string_view, std::string_view)>& visit) {
  constexpr size_t kKeysAtOnce = 512;
  constexpr u64 kMostDigits = 20;
  const auto scan = [&](const std::function<void(const EdgeBlock&)>& take) {
    const NextKey next = open();
    Phase phase(context, "writing", 0, "lines");
    EdgeBlock block;
    do {
      block.clear();
      for (u64 key = 0; block.size() < kKeysAtOnce && next(key);) block.keys.push_back(key);
      take(block);
      phase.advance(block.size());
    } while (block.size() == kKeysAtOnce);
  };
  const auto read_ids = [&]() -> VertexRecords::Reader {
    return [ids = std::make_shared<IdCursor>(store)] {
      ids->next();
      return ids->text();
    };
  };
  const Manifest& manifest = manifest_of(store);
  const u64 bytes = store.info().named ? manifest.ids.name_bytes : manifest.vertices * kMostDigits;
  EndpointJoin join(context, {manifest.vertices, bytes, 0, read_ids}, scan);
  Endpoints ends;
  scan([&](const EdgeBlock& block) {
    join.take(block, ends);
    join.finish(block, ends);
    for (size_t i = 0; i < block.size(); ++i) visit(ends.records[2 * i], ends.records[2 * i + 1]);
  });
}

}  // namespace

void export_summary(Context& context, const Store& summary, const fs::path& output,
                    const ExportOptions& options) {
  PartsFile file(context, output, options, "kind,a,b\n");
  const auto write = [&](std::string_view kind, const std::function<NextKey()>& open) {
    for_each_id_pair(context, summary, open, [&](std::string_view a, std::string_view b) {
      file.write_row({kind, a, b});
    });
  };
  write("member", [&]() -> NextKey {
    return [&, supervertex = supervertex_reader(summary), vertex = Vertex{0}](u64& key) mutable {
      if (vertex == summary.info().vertices) return false;
      key = edge_key(vertex, supervertex(vertex));
      ++vertex;
      return true;
    };
  });
  write("superedge", [&] { return keys_of({summary, kSuperedgeTable}); });
  write("add", [&] { return keys_of({summary, kAdditionTable}); });
  write("remove", [&] { return keys_of({summary, kRemovalTable}); });
  write("loop", [&] { return keys_of({summary, kLoopTable}); });
  file.commit();
}

void export_mapping(Context& context, const Store& graph, const fs::path& output,
                    const ExportOptions& options) {
  PartsFile file(context, output, options, "id,cluster\n");
  IdCursor own(graph);
  bool more = own.next();
  const auto write_own = [&] {
    const std::string_view id = own.text();
    file.write_row({id, id});
    more = own.next();
  };
  const auto open_hosts = [&]() -> NextKey {
    return [hosts = std::make_shared<MergedCursor>(graph)](u64& key) {
      if (!hosts->next()) return false;
      key = edge_key(0, hosts->into());
      return true;
    };
  };
  IdCursor merged(graph, kMergedIdTable);
  for_each_id_pair(context, graph, open_hosts, [&](std::string_view, std::string_view host) {
    merged.next();
    while (more &&
           (graph.info().named ? own.text() < merged.text() : own.number() < merged.number())) {
      write_own();
    }
    file.write_row({merged.text(), host});
  });
  for (; more; write_own()) check_cancelled(context);
  file.commit();
}

}  // namespace slim::formats
