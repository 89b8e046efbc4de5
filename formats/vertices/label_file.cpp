// A file of `id label` rows, joined to a graph's vertices in any budget.
#include <cmath>
#include <map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/key_join.hpp"
#include "formats/text/fields.hpp"
#include "formats/vertices/pair_file.hpp"
#include "slim/algorithms.hpp"
#include "store/tables/ids.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

class LabelJoin {
 public:
  LabelJoin(Context& context, Store graph, fs::path path)
      : context_(context),
        graph_(std::move(graph)),
        path_(std::move(path)),
        join_(context, available_memory(context) / 4, graph_.info().vertices,
              graph_.info().vertices * sizeof(u16)) {}

  VertexValues run() {
    formats::read_pairs(context_, path_, {"an id and a label"},
                        [&](const formats::Input& input, const std::string& id,
                            const std::string& label) { add(input, id, label); });
    for (IdCursor ids(graph_); ids.next();) join_.ask(key_of_text(ids.text()));
    join_.solve();
    report(join_.totals());

    // Classes are numbered in the order of their names, whatever the order of the rows.
    std::vector<double> numbers(classes_.size());
    double next = 0;
    for (const auto& entry : classes_) numbers[entry.second] = next++;
    return {context_, graph_.info().vertices, [&](Vertex) {
              const auto found = join_.answer();
              return found ? numbers[load<u16>(found->data())] : std::nan("");
            }};
  }

 private:
  void add(const formats::Input& input, const std::string& id, const std::string& label) {
    const bool first_row = std::exchange(first_row_, false);
    std::string key = id;
    if (!graph_.info().named) {
      const auto number = formats::parse_id(id);
      if (!number && first_row) return;  // A header.
      if (!number) {
        fail_line(input, input.line,
                  fmt::format("{} is not an id of this graph, whose ids are numbers", quote(id)));
      }
      key = std::to_string(*number);
    }
    if (label.empty() || formats::is_missing({label}, formats::Missing::usual)) {
      ++unlabelled_;
      return;
    }
    const u16 place = classes_.emplace(label, static_cast<u16>(classes_.size())).first->second;
    if (classes_.size() > AlgorithmOptions::kMostClasses) {
      fail_line(input, input.line,
                fmt::format("there are more than {} different labels; the id comes first, and "
                            "then its class",
                            format_count(AlgorithmOptions::kMostClasses)));
    }
    join_.put(key_of_text(key), {reinterpret_cast<const char*>(&place), sizeof place});
  }

  void report(const KeyJoin::Totals& totals) const {
    const std::string file = path_.string();
    if (totals.repeats > 0) {
      fail("{}: an id has several rows, {} too many in all; give each vertex one label", file,
           format_count(totals.repeats));
    }
    if (totals.found == 0)
      fail("{} labels no vertex of the graph; a row is an id and then its label", file);
    if (totals.unused > 0) {
      notice(context_, fmt::format("{}: rows whose id the graph lacks are left out: {}", file,
                                   format_count(totals.unused)));
    }
    if (unlabelled_ > 0) {
      notice(context_, fmt::format("{}: rows without a label are left out: {}", file,
                                   format_count(unlabelled_)));
    }
  }

  Context& context_;
  Store graph_;
  fs::path path_;
  KeyJoin join_;
  std::map<std::string, u16> classes_;  ///< Each with its place in the order of the rows.
  bool first_row_ = true;
  u64 unlabelled_ = 0;
};

}  // namespace

LabelSource labels_in(const std::filesystem::path& file) {
  return [file](Context& context, const Store& graph) {
    return LabelJoin(context, graph, file).run();
  };
}

}  // namespace slim
