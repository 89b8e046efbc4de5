// An export numbers the vertices in the order of their ids. So the edges stay as they are, and only
// the table of ids is written anew.
#include "formats/vertices/id_map.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "external/key_join.hpp"
#include "formats/text/fields.hpp"
#include "formats/vertices/pair_file.hpp"
#include "formats/writing.hpp"
#include "store/tables/ids.hpp"
#include "store/tables/store_writer.hpp"

namespace slim::formats {
namespace {

constexpr std::string_view kMapRow = "a vertex's number and its id";

/// Calls `visit(number, id)` for each row of the map. The numbers ascend.
void read_id_map(Context& context, const fs::path& map,
                 const std::function<void(u64, const std::string&)>& visit) {
  std::optional<u64> last;
  read_pairs(context, map, {kMapRow},
             [&](const Input& input, const std::string& first, const std::string& id) {
               const auto number = parse_plain_number(first);
               if (!number || id.empty() || id.size() > kMaxNameBytes ||
                   id.find('\0') != std::string::npos) {
                 fail_line(input, input.line, fmt::format("a row should be {}", kMapRow));
               }
               if (number <= last) fail_line(input, input.line, "the numbers do not ascend");
               last = number;
               visit(*number, id);
             });
}

bool has_names(Context& context, const fs::path& map, bool prefer_names) {
  bool as_numbers = true;
  bool as_names = true;
  std::string last;
  read_id_map(context, map, [&](u64, const std::string& id) {
    as_numbers = as_numbers && parse_plain_number(id) > parse_plain_number(last);
    as_names = as_names && id > last;
    last = id;
  });
  if (!as_numbers && !as_names) {
    fail("{} does not have its ids in ascending order, as an export writes them; export again",
         map.string());
  }
  return as_names && (prefer_names || !as_numbers);
}

}  // namespace

u64 renumbering_of(Context& context, const fs::path& file) {
  const fs::path map = id_map_path(file);
  if (std::error_code error; !fs::is_regular_file(map, error)) return 0;
  u64 digest = 0;
  read_id_map(context, map, [&](u64 number, const std::string& id) {
    if (parse_plain_number(id) != number)
      digest = Random::mix(Random::mix(digest + number) + key_of_text(id).low);
  });
  return digest;
}

Store restore_ids(Context& context, const Store& graph, const fs::path& file, bool prefer_names) {
  const fs::path map = id_map_path(file);
  const auto fail_unlisted = [&](std::string_view vertex) {
    fail("{} has the vertex {}, which {} lacks; remove that map if it belongs to an earlier file",
         file.string(), quote(vertex), map.string());
  };
  IdCursor numbers(graph);
  bool more = numbers.next();
  if (more && graph.info().named) fail_unlisted(numbers.text());

  StoreWriter store(context, StoreShape::like(graph.info()));
  const bool named = has_names(context, map, prefer_names);
  IdWriter ids(store, named);
  read_id_map(context, map, [&](u64 number, const std::string& id) {
    if (!more || numbers.number() != number) return;
    if (named) {
      ids.add(id);
    } else {
      ids.add(parse_plain_number(id).value_or(0));
    }
    more = numbers.next();
  });
  if (more) fail_unlisted(numbers.text());
  ids.finish();
  for (const std::string& table : {kEdgeTable, kLoopTable}) store.copy_table(graph, table);
  return store.finish();
}

}  // namespace slim::formats
