#include "formats/text/column_names.hpp"

#include <algorithm>

#include "formats/stream/input.hpp"

namespace slim::formats {
namespace {

/// Words with a space between them.
using WordList = std::string_view;

/// Pairs of names for source and target, the most reliable first.
constexpr WordList kEndNames =
    "source target source destination source dest src dst src dest src tgt src trg src target "
    "from to origin destination origin dest start end 1 2 a b sender receiver sender recipient "
    "follower followee citing cited parent child user item user friend person friend "
    "subject object subj obj head tail";
/// Less reliable pairs: they are also parts of words, or names of vertices.
constexpr WordList kPairedParts =
    "orig dest source sink caller callee payer payee follower followed follower following "
    "left right first second home away winner loser u v i j s t s o h t x y row col row column 0 1";
constexpr WordList kFillers = "numeric node vertex id name index protein gene";
constexpr WordList kWeightNames = "weight weights edgeweight wt w strength";
constexpr WordList kMeasures =
    "time timestamp ts date datetime creationdate year month day hour at epoch duration count "
    "freq frequency amount score rating value price cost distance length capacity probability "
    "pvalue similarity correlation qty quantity age size bytes packets port lat lon lng latitude "
    "longitude degree sign";
constexpr WordList kRelations = "relation relationship rel predicate pred interaction";
constexpr WordList kCategories = "type label labels kind category class";
constexpr WordList kActors =
    "user customer author actor person reviewer buyer student member visitor session drug patient";
constexpr WordList kItems =
    "item movie film product book song track artist paper article page business game video ad "
    "tag course venue repo anime recipe disease store shop merchant";
/// What both ends of a graph with one kind of vertex are called, or one end after the other.
constexpr WordList kPeers =
    "node vertex entity account protein gene word term concept city airport station team player "
    "compound species character company country employee friend follower followee followed "
    "following parent child manager neighbor neighbour contact other";

bool listed(WordList list, std::string_view word) {
  return std::ranges::count(words_of(list, 256), word) > 0;
}

bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }

/// Without what Neo4j and Neptune add: "weight" for "weight:int", "start_id" for "x:START_ID(y)".
std::string_view without_type(std::string_view name) {
  const size_t colon = name.rfind(':');
  if (colon == std::string_view::npos) return name;
  const std::string_view type =
      name.substr(colon + 1, name.find_first_of("({[", colon) - colon - 1);
  if (listed("start_id end_id type", lower_case(type))) return type;
  return listed("int long float double short byte string boolean date datetime", lower_case(type))
             ? name.substr(0, colon)
             : name;
}

/// "person", "1" and "id" for "Person1Id".
std::vector<std::string> name_parts(std::string_view name) {
  std::vector<std::string> parts;
  char last = ' ';
  for (const char c : without_type(name)) {
    const bool goes_on = is_digit(c)   ? is_digit(last)
                         : is_upper(c) ? is_upper(last)
                                       : is_upper(last) || is_lower(last);
    last = c;
    if (!is_digit(c) && !is_lower(c) && !is_upper(c)) continue;
    if (!goes_on) parts.emplace_back();
    parts.back() += lower_case({&c, 1});
  }
  return parts;
}

/// In lower case, and with nothing but letters and digits.
std::string bare_name(std::string_view text) {
  std::string name;
  for (const std::string& part : name_parts(text)) name += part;
  return name;
}

/// "from" for "FromNodeId", and "1" for "node_1".
std::string role_of(std::string_view text) {
  const std::string name = bare_name(text);
  std::string role = name;
  for (const std::string_view filler : words_of(kFillers)) {
    if (const size_t at = role.find(filler); at != std::string::npos) role.erase(at, filler.size());
  }
  return role.size() == 1 && role == name ? "" : role;
}

std::optional<size_t> place_of(const std::vector<std::string>& names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

/// "score1" and "start_time" come in pairs too.
bool tells_of_an_end(std::string_view name) {
  const std::vector<std::string> parts = name_parts(name);
  return std::ranges::any_of(parts, [](const std::string& part) {
    return listed(kMeasures, part) || listed(kCategories, part) || part == "weight";
  });
}

/// The columns whose names differ only in that one has `from` where the other has `to`.
void add_pairs(const std::vector<std::string>& names, std::string_view from, std::string_view to,
               std::vector<Ends>& pairs) {
  for (size_t column = 0; column < names.size(); ++column) {
    const std::string& name = names[column];
    for (size_t at = name.find(from); at != std::string::npos; at = name.find(from, at + 1)) {
      const auto other = place_of(names, std::string(name).replace(at, from.size(), to));
      if (other) pairs.push_back({column, *other});
    }
  }
}

}  // namespace

NamedColumns recognise_columns(const std::vector<Field>& row) {
  NamedColumns columns;
  std::vector<std::string> roles;
  for (const Field& field : row) {
    if (is_numeral(field.text)) return {};
    if (!columns.weight && listed(kWeightNames, bare_name(field.text)))
      columns.weight = roles.size();
    roles.push_back(role_of(field.text));
  }
  const auto names = words_of(kEndNames, 256);
  for (size_t i = 0; i < names.size() && !columns.ends; i += 2) {
    const auto from = place_of(roles, names[i]);
    const auto to = place_of(roles, names[i + 1]);
    if (!from || !to) continue;
    // A triple goes from its head to its tail, and an arc from its tail to its head.
    const bool arc = names[i] == "head" && from == 1 && to == 0;
    columns.ends = arc ? Ends{} : Ends{*from, *to};
  }
  return columns;
}

std::vector<Ends> paired_columns(const std::vector<Field>& row) {
  constexpr size_t kMostColumns = 256;
  std::vector<std::string> names;
  std::vector<std::string> roles;
  for (const Field& field : std::span(row).first(std::min(row.size(), kMostColumns))) {
    names.push_back(tells_of_an_end(field.text) ? "" : bare_name(field.text).substr(0, 64));
    roles.push_back(role_of(field.text));
  }
  std::vector<Ends> pairs;
  for (const WordList list : {kEndNames, kPairedParts}) {
    const auto parts = words_of(list, 256);
    for (size_t i = 0; i < parts.size(); i += 2) add_pairs(names, parts[i], parts[i + 1], pairs);
  }
  for (size_t column = 0; column < names.size(); ++column) {
    for (size_t other = 0; other < names.size() && !names[column].empty(); ++other) {
      // LDBC gives both ends one name, and pandas then adds ".1" to the second.
      const bool twin =
          other > column && (names[other] == names[column] || names[other] == names[column] + "1");
      if (twin || (listed(kActors, roles[column]) && listed(kItems, roles[other])))
        pairs.push_back({column, other});
    }
  }
  std::stable_partition(pairs.begin(), pairs.end(),
                        [&](Ends ends) { return names[ends.source].ends_with("id"); });
  return pairs;
}

Meaning meaning_of(std::string_view name) {
  const std::vector<std::string> parts = name_parts(name);
  const std::string bare = bare_name(name);
  const std::string role = role_of(name);
  if (name.empty() || (bare.starts_with("unnamed") && parts.size() == 2) || name == "...1" ||
      listed("rownames rowname indexlevel0", bare)) {
    return Meaning::row_name;
  }
  if (parts.empty()) return name == "#" ? Meaning::serial : Meaning::unknown;
  if (listed("source src from", role) || bare == "startid") return Meaning::source;
  if (listed("target dst dest destination to", role) || bare == "endid") return Meaning::target;
  if (listed("id index idx x no nr n row rowid key eid edge edgeid linkid", bare))
    return Meaning::serial;
  if (bare != "w" && listed(kWeightNames, bare)) return Meaning::weight;
  if (listed(kMeasures, parts.back()) || listed(kMeasures, bare)) return Meaning::measure;
  if (listed(kRelations, parts[0]) || bare == "edgetype") return Meaning::relation;
  return listed(kCategories, parts.back()) ? Meaning::category : Meaning::unknown;
}

bool has_header_words(const std::vector<Field>& row) {
  const auto is_header_word = [](const Field& field) {
    std::vector<std::string> parts = name_parts(field.text);
    if (parts.size() == 2 && listed("0 1 2 a b", parts[1])) {
      if (listed("V X Var _c col column Column", field.text.substr(0, field.text.size() - 1)))
        return true;
      parts.pop_back();
    }
    if (parts.empty()) return field.text.empty();
    const std::string& last = parts.back();
    return (field.text.size() > 1 && meaning_of(field.text) != Meaning::unknown) ||
           listed("id name title", last) || listed(kActors, last) || listed(kItems, last) ||
           listed(kPeers, last);
  };
  const auto count = static_cast<size_t>(std::ranges::count_if(row, is_header_word));
  return count >= 2 && 2 * count >= row.size();
}

bool name_two_kinds(std::string_view source, std::string_view target) {
  const std::string one = role_of(source);
  const std::string other = role_of(target);
  if (one == other || one.empty() || other.empty()) return false;
  if (listed(kItems, one) != listed(kItems, other) &&
      (listed(kActors, one) || listed(kActors, other))) {
    return true;
  }
  const std::vector<Field> names{{source}, {target}};
  return bare_name(source).ends_with("id") && bare_name(target).ends_with("id") &&
         !recognise_columns(names).ends && paired_columns(names).empty() && !listed(kPeers, one) &&
         !listed(kPeers, other) && !other.ends_with(one) && !one.ends_with(other);
}

std::string_view id_space_of(std::string_view name) {
  const size_t open = name.find('(');
  if (open == std::string_view::npos || !lower_case(name.substr(0, open)).ends_with("_id") ||
      name.find(':') > open) {
    return {};
  }
  return name.substr(open + 1, name.find(')', open) - open - 1);
}

std::optional<size_t> find_column(const std::vector<Field>& row, std::string_view name) {
  for (size_t i = 0; i < row.size(); ++i) {
    if (row[i].value() == name) return i;
  }
  for (size_t i = 0; i < row.size(); ++i) {
    const std::string lower = lower_case(row[i].value());
    if (lower == lower_case(name) || without_type(lower) == lower_case(name)) return i;
  }
  return std::nullopt;
}

}  // namespace slim::formats
