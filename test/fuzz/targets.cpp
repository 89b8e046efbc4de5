#include "targets.hpp"

#include <algorithm>
#include <cmath>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "formats/read_graph.hpp"
#include "formats/vertices/id_map.hpp"
#include "formats/writing.hpp"
#include "import/generators.hpp"
#include "jobs/filter/filter.hpp"
#include "kernels/subgraph/mappings.hpp"
#include "slim/algorithms.hpp"
#include "slim/check.hpp"
#include "slim/schemes.hpp"
#include "store/codec/block_file.hpp"
#include "store/index/index_file.hpp"
#include "traverse/export/export_stream.hpp"
#include "traverse/lists/adjacency.hpp"
#include "typed_table.hpp"

namespace slim::fuzz {
namespace {

constexpr std::string_view kFileMark = "\n@@";

void require(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

Files unpack(std::string_view input) {
  Files files;
  for (std::string name = "graph";;) {
    const size_t mark = input.find(kFileMark);
    files[name] = input.substr(0, mark);
    const size_t end = mark == std::string_view::npos ? mark : input.find('\n', mark + 1);
    if (end == std::string_view::npos) return files;
    name =
        input.substr(mark + kFileMark.size(), std::min<size_t>(end - mark - kFileMark.size(), 60));
    std::erase_if(name, [](char c) { return c < '-' || c == '/'; });
    if (name.empty() || name[0] == '.') name = "graph";
    input.remove_prefix(end + 1);
  }
}

/// Puts a shard's checksums right, so that damage gets as far as the decoders.
void reseal_shard(std::string& bytes, Shard& shard) {
  constexpr size_t kFooterBytes = 16;
  shard.bytes = bytes.size();
  if (bytes.size() < kFooterBytes) return;
  const size_t index_end = bytes.size() - kFooterBytes;
  const auto blocks = load<u64>(&bytes[index_end]);
  if (blocks > index_end / sizeof(BlockEntry)) return;
  const size_t index = index_end - blocks * sizeof(BlockEntry);
  for (size_t at = index, offset = 0; at < index_end; at += sizeof(BlockEntry)) {
    auto entry = load<BlockEntry>(&bytes[at]);
    // The last block takes up what a mutation has added or removed.
    if (at + sizeof entry == index_end || entry.size > index - offset)
      entry.size = static_cast<u32>(index - offset);
    entry.checksum = checksum(&bytes[offset], entry.size);
    store_at(&bytes[at], entry);
    offset += entry.size;
  }
  shard.checksum = checksum(&bytes[index], index_end - index);
}

void reseal_store(Files& files) {
  files.erase("graph");
  std::string& text = files[kManifestFile];
  text.resize(std::min(text.size(), text.rfind(" \"checksum\": ")));
  text += " \"checksum\": \"" + format_hex(checksum(text.data(), text.size())) + "\"\n}\n";
  Manifest manifest = parse_manifest(text, kManifestFile);
  for (auto& [name, table] : manifest.tables) {
    for (Shard& shard : table.shards)
      reseal_shard(files[shard_file_name(name, shard.number)], shard);
  }
  text = format_manifest(manifest);
}

class CheckingSink final : public GraphSink {
 public:
  void begin(const GraphHeader& header) override { weighted_ = header.weights != WeightKind::none; }
  void declare_vertices(u64 first, u64 count) override {
    require(weighted_.has_value() && count <= kMaxVertices, "a bad declaration of vertices");
    declared_ = {first, count};
  }
  void add(const EdgeBatch& batch) override {
    require(weighted_.has_value() && batch.ends.size() % 2 == 0,
            "a batch out of turn, or half an edge");
    require(batch.weights.size() == (weighted_ == true ? batch.ends.size() / 2 : 0),
            "weights missing or to spare");
    for (const double weight : batch.weights)
      require(std::isfinite(weight), "a weight that is not finite");
    for (const u64 id : batch.ends) {
      require(!declared_ || id - declared_->first < declared_->second,
              "an id that was not declared");
      if (!batch.named) continue;
      const std::string_view name = batch.name(id);
      require(!name.empty() && name.size() <= kMaxNameBytes &&
                  name.find('\0') == std::string_view::npos,
              "a bad name");
    }
  }

 private:
  std::optional<bool> weighted_;
  std::optional<std::pair<u64, u64>> declared_;
};

/// 1 if the input is about the small graph with names, and else 0.
size_t has_names(std::string_view input) {
  return input.find("ann") == std::string_view::npos ? 0 : 1;
}

ImportOptions varied_options(u64 variant) {
  ImportOptions options{.skip_bad_lines = variant % 2 == 1};
  if (variant % 3 == 0) options.directed = true;
  options.ignore_weights = variant % 7 == 0;
  return options;
}

/// A word of a command line. Throws unless some parser accepts it.
void parse_spec(const std::string& text) {
  require(quote(text).size() < kKiB, "a quotation that is not shortened");
  if (parse_size(text) || parse_share(text)) return;
  if (text.find_first_of("<>") != std::string::npos || text.find("==") != std::string::npos) {
    require(!std::isnan(Requirement(text).bound()), "a bound that is no number");
    return;
  }
  try {
    make_generator(text, 1);
    return;
  } catch (const Error&) {  // Then it may be a scheme.
  }
  const std::string spec = Scheme(text).spec();
  try {
    require(Scheme(spec).spec() == spec, "a spec that changes when it is read again");
  } catch (const Error&) {
    require(false, "a spec that is refused when it is read again");
  }
}

}  // namespace

std::string pack(const Files& files) {
  std::string packed = files.contains("graph") ? files.at("graph") : "";
  for (const auto& [name, bytes] : files) {
    if (name != "graph") packed.append(kFileMark).append(name).append("\n").append(bytes);
  }
  return packed;
}

Target::Target(std::string name)
    : name_(std::move(name)),
      context_({.memory = 64 * kMiB, .threads = 1, .scratch = fs::temp_directory_path()}),
      work_(fs::temp_directory_path()),
      folder_(work_.make_subfolder()) {
  for (const char* text : {"1 2\n2 3\n1 3\n3 4\n", "from,to\nann,bob\nbob,cy\ncy,ann\n"}) {
    write_files({{"graph", text}});
    graphs_.push_back(load_graph(context_, {folder_ / "graph"}));
    samples_.push_back(Scheme("uniform:edges=2,reweight=yes").apply(context_, graphs_.back()));
  }
}

bool Target::run(std::string_view input) {
  try {
    if (name_ == "spec") {
      parse_spec(std::string(input.substr(0, input.find('\0'))));
      return true;
    }
    if (name_ == "index") {
      read_index(input);
      return true;
    }
    Files files = unpack(input);
    if (name_ == "table") {
      read_table(files, input.size());
      return true;
    }
    if (name_ == "store") reseal_store(files);
    write_files(files);
    if (name_ == "store") {
      read_store();
    } else if (name_ == "filter") {
      filter_rows(input);
    } else if (name_ == "mapping") {
      read_mapping_file(context_, graph_for(input), folder_ / "graph");
    } else if (name_ == "labels") {
      read_labels(graph_for(input));
    } else if (name_ == "id-map") {
      read_id_map(input.size() % 2 == 1);
    } else {
      read_graph_file(input.size());
    }
    return true;
  } catch (const Error&) {
    return false;
  }
}

void Target::write_files(const Files& files) const {
  for (const auto& entry : fs::directory_iterator(folder_)) remove_tree(entry.path());
  for (const auto& [name, bytes] : files)
    File::create(folder_ / name).write(bytes.data(), bytes.size());
}

void Target::read_graph_file(u64 variant) {
  ImportOptions options = varied_options(variant);
  if (name_ != "any") options.format = name_;
  CheckingSink sink;
  ImportReport report;
  formats::read_graph(context_, {folder_ / "graph"}, options, sink, report);
}

void Target::read_table(const Files& files, u64 variant) {
  ImportOptions options = varied_options(variant);
  if (variant % 5 == 0) options.named = variant % 4 < 2;
  CheckingSink sink;
  typed::TableLoader(context_, options, sink).add(table_of(files));
}

void Target::read_labels(const Store& graph) {
  std::vector<double> labels(graph.info().vertices);
  labels_in(folder_ / "graph")(context_, graph).read(0, labels);
  const auto is_class = [](double label) {
    return label >= 0 && label < AlgorithmOptions::kMostClasses && label == std::floor(label);
  };
  require(std::ranges::any_of(labels, is_class), "labels for no vertex");
  for (const double label : labels) require(is_class(label) || std::isnan(label), "a bad class");
}

void Target::read_id_map(bool prefer_names) {
  const fs::path file = folder_ / "export";
  fs::rename(folder_ / "graph", formats::id_map_path(file));
  formats::renumbering_of(context_, file);
  const Store restored = formats::restore_ids(context_, graphs_[0], file, prefer_names);
  require(restored.info().vertices == graphs_[0].info().vertices, "a map that loses vertices");
  try {
    restored.verify(context_);
  } catch (const Error&) {
    require(false, "a map that gives an unsound store");
  }
}

const Store& Target::graph_for(std::string_view input) const { return graphs_[has_names(input)]; }

void Target::filter_rows(std::string_view input) {
  const Store& graph = input.size() % 4 < 2 ? graph_for(input) : samples_[has_names(input)];
  const formats::FilterReport report =
      formats::filter_rows(context_, {folder_ / "graph"}, {.skip_bad_lines = input.size() % 2 == 1},
                           graph, {folder_ / "kept rows", folder_ / "kept rows.npy"});
  require(report.rows_kept <= report.rows_read, "more rows kept than read");
}

Store indexed_graph(Context& context, const fs::path& folder) {
  std::string text;
  for (int i = 0; i < 150; ++i)
    text += fmt::format("hub v{} {}\nv{} v{} 2\n", i, i % 5 + 1, i % 20, i * i % 23);
  File::create(folder / "indexed.el").write(text.data(), text.size());
  return Scheme("spectral:keep=0.9")
      .apply(context, load_graph(context, {folder / "indexed.el"}, {.directed = true}));
}

void Target::read_index(std::string_view input) {
  if (!indexed_) indexed_ = indexed_graph(context_, folder_);
  const Store graph = indexed_.value();
  std::string bytes(input);
  const u64 pages = ceil_div(bytes.size() + 1, kIndexPageBytes);
  bytes.resize(pages * (kIndexPageBytes + sizeof(u64)));
  for (u64 page = 0; page < pages; ++page) {
    store_at(&bytes[pages * kIndexPageBytes + page * sizeof(u64)],
             page_checksum(reinterpret_cast<const u8*>(&bytes[page * kIndexPageBytes]), page,
                           digest_number(graph.info())));
  }
  File::create(index_path(graph)).write(bytes.data(), bytes.size());
  const auto check = [&](std::span<const Vertex> targets) {
    for (const Vertex target : targets)
      require(target < graph.info().vertices, "a neighbour beyond the vertices");
  };
  const auto index = IndexFile::of(context_, graph, {input.size() % 2 * kMiB});
  for (Vertex vertex = 0; vertex < graph.info().vertices; ++vertex) {
    std::ignore = index->find(index->id(vertex));
    const IndexList list = index->list(vertex, Arcs::in);
    if (list.size == 0) continue;
    Vertex last = 0;
    const IndexFile::Pick pick{0, list.size - 1};
    index->select({&list, 1}, {&pick, 1}, &last);
    check({&last, 1});
  }
  for (const Direction direction : {Direction::out, Direction::both}) {
    Adjacency(context_, graph, direction, Adjacency::Values::strengths, 0)
        .visit_all([&](const Neighbours& part) { check(part.targets); });
  }
}

void Target::read_store() {
  const Store store = Store::open(folder_);
  // A few bytes can rightly stand for a huge graph, which would only be slow.
  if (store.info().vertices > kMiB || store.info().edges > kMiB) return;
  const auto check = [&](ExportBatch& batch) {
    for (const u64 key : batch.keys)
      require(std::max(source_of(key), target_of(key)) < store.info().vertices,
              "an edge beyond the vertices");
  };
  stream_edges(context_, store, {}, check, [](ExportBatch&) {});
  store.verify(context_);
}

}  // namespace slim::fuzz
