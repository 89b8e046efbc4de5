#include <unistd.h>

#include "base/fail.hpp"
#include "cluster/cluster.hpp"
#include "formats/group_map.hpp"
#include "formats/network/vertex_attributes.hpp"
#include "formats/writing.hpp"
#include "system/tar.hpp"

namespace slim {

bool formats::names_a_store(const fs::path& output, const ExportOptions& options) {
  const fs::path name = output.has_filename() ? output : output.parent_path();
  return options.format.empty() ? name.extension() == ".slim" || names_a_tar_store(name)
                                : options.format == "slim";
}

void formats::check_export(const fs::path& output, const ExportOptions& options) {
  if (options.weight_scale && !(*options.weight_scale > 0))
    fail_usage("--weight-scale must be above 0");
  check_attributes(output, options);
  if (names_a_store(output, options)) {
    if (output == "-") fail_usage("a store is a folder, and cannot go to standard output");
    if (options.renumber || options.both_directions || options.weight_scale ||
        options.weights != ExportWeights::automatic) {
      fail_usage(
          "--weights, --weight-scale, --renumber and --both-directions shape a graph file, "
          "but {} is a store; give them to 'export'",
          output.string());
    }
    return;
  }
  const Format& format = output_format(output, options.format);
  if (output == "-" && format.binary && ::isatty(STDOUT_FILENO) != 0) {
    fail_usage("the {} format is binary, and standard output is a terminal; name a file",
               format.name);
  }
  if (format.name == "graphalytics" && (output == "-" || is_stream(output))) {
    fail_usage("a Graphalytics graph is two files; name an output that ends in .e");
  }
}

void export_graph(Context& context, const Store& graph, const fs::path& output,
                  const ExportOptions& options) {
  formats::check_export(output, options);
  if (formats::names_a_store(output, options))
    return graph.save(context, output, options.overwrite);
  const formats::Format& format = formats::output_format(output, options.format);
  on_leader(context, [&] {
    formats::with_group_map(context, graph, output, options, [&] {
      formats::Writing writing(context, graph, format, output, options);
      format.write(writing);
      writing.commit();
    });
  });
}

}  // namespace slim
