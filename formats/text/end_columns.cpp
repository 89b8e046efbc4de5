// The header decides if it names the ends. Otherwise the columns that cannot be ends are set aside:
// row names, dates, weights. The first two of the rest are chosen, unless one looks like something
// else or another pair shares its ids. Sharing no ids is not enough to reject them: the two sides
// of a bipartite graph share none, and the first rows of a large graph may not either.
#include "formats/text/end_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/stream/input.hpp"
#include "formats/text/column_values.hpp"

namespace slim::formats {
namespace {

/// From this many rows on, a column does not count up by chance.
constexpr size_t kLongRun = 20;
/// Ratings and small weights are equal to some ids by chance.
constexpr u64 kGreatestRating = 10;

class EndFinder {
 public:
  explicit EndFinder(const SampledTable& table) : table_(table) {
    constexpr size_t kMostColumns = 256;
    const size_t width = std::min(std::max(table.width, table.names.size()), kMostColumns);
    for (size_t column = 0; column < std::max<size_t>(width, 2); ++column) {
      values_.emplace_back(table.rows, column);
      meanings_.push_back(column < table.names.size() ? meaning_of(table.names[column].text)
                                                      : Meaning::unknown);
    }
    for (size_t column = 0; column < values_.size() && candidates_.size() < 16; ++column) {
      if (!cannot_be_end(column)) candidates_.push_back(column);
    }
  }

  [[nodiscard]] EndChoice find() const {
    if (const auto named = by_names()) return *named;
    if (candidates_.size() < 2) return with_too_few();
    EndChoice choice = by_values();
    if (const auto lone = against_lone_end(choice.ends); lone && choice.doubt.empty()) return *lone;
    if (meanings_[choice.ends.source] == Meaning::target ||
        meanings_[choice.ends.target] == Meaning::source) {
      std::swap(choice.ends.source, choice.ends.target);
    }
    return choice;
  }

 private:
  [[nodiscard]] bool headed() const { return !table_.names.empty(); }
  [[nodiscard]] Ends first_two() const { return {candidates_[0], candidates_[1]}; }
  [[nodiscard]] Overlap overlap(Ends ends) const {
    return {values_[ends.source], values_[ends.target]};
  }
  [[nodiscard]] bool shares(Ends ends) const { return overlap(ends).of_smaller > 0.05; }
  [[nodiscard]] bool alike(size_t a, size_t b) const {
    return values_[a].words == values_[b].words;
  }

  [[nodiscard]] bool is_row_name(size_t column) const {
    const ColumnValues& values = values_[column];
    if (meanings_[column] == Meaning::row_name)
      return column == 0 || !table_.names[column].text.empty();
    // R quotes its row numbers, and no other numbers.
    return column == 0 && values_.size() > 2 && values.counter && values.least == 1 &&
           values.quoted && (values_[1].words || !values_[1].quoted);
  }

  [[nodiscard]] bool cannot_be_end(size_t column) const {
    const ColumnValues& values = values_[column];
    const Meaning meaning = meanings_[column];
    return column == table_.weight || is_row_name(column) || values.filled == 0 || values.dates ||
           (values.fractions && !table_.any_text) || meaning == Meaning::relation ||
           (!values.words && (meaning == Meaning::weight || meaning == Meaning::measure));
  }

  /// Whether the column looks like an attribute of the edge, and not like one of its ends.
  [[nodiscard]] bool is_attribute(size_t column) const {
    const ColumnValues& values = values_[column];
    if (meanings_[column] == Meaning::category || meanings_[column] == Meaning::measure)
      return true;
    if (values.words) return values.few() || (column == 0 && values.all_differ());
    return values.years() || values.times() ||
           (values.counter && (headed() || values.least <= 1)) ||
           (meanings_[column] == Meaning::serial && values.all_differ());
  }

  [[nodiscard]] std::string describe(size_t column) const {
    return fmt::format(
        "column {}{}", column + 1,
        column < table_.names.size() ? " (" + quote(table_.names[column].text) + ")" : "");
  }
  [[nodiscard]] EndChoice doubt(size_t column, std::string_view what) const {
    return {.doubt = fmt::format("{} {}", describe(column), what)};
  }
  [[nodiscard]] EndChoice doubt_between(Ends one, Ends other) const {
    return {.doubt = fmt::format("the ends may be columns {} and {}, or {} and {}", one.source + 1,
                                 one.target + 1, other.source + 1, other.target + 1)};
  }

  [[nodiscard]] std::optional<EndChoice> by_names() const {
    if (const auto ends = recognise_columns(table_.names).ends; ends && !is_period(*ends))
      return EndChoice{*ends};
    std::vector<Ends> pairs = paired_columns(table_.names);
    std::erase_if(pairs, [&](Ends ends) {
      return cannot_be_end(ends.source) || cannot_be_end(ends.target) || is_period(ends);
    });
    if (pairs.empty()) return std::nullopt;
    const Ends first = first_two();
    const auto in_front = [&](Ends ends) {
      return first.has(ends.source) && first.has(ends.target);
    };
    if (const auto found = std::ranges::find_if(pairs, in_front); found != pairs.end())
      return EndChoice{*found};
    // "feature1" and "feature2" may follow the ends, whose own names say nothing.
    const Ends ends = pairs[0];
    const bool rivalled =
        std::ranges::none_of(std::array{first.source, first.target}, [&](size_t at) {
          return !ends.has(at) && (is_attribute(at) || meanings_[at] == Meaning::serial);
        });
    if (rivalled && shares(first) && (!first.has(ends.source) || !shares(ends)))
      return std::nullopt;
    if (rivalled && !first.has(ends.source) && !first.has(ends.target))
      return doubt_between(first, ends);
    const auto is_by_id = [&](Ends pair) {
      return lower_case(table_.names[pair.source].text).ends_with("id");
    };
    // Of "from_bank, from_account, to_bank, to_account", either pair may be meant.
    const size_t last = std::max(ends.source, ends.target);
    for (const Ends other : pairs) {
      if (!ends.has(other.source) && !ends.has(other.target) && is_by_id(other) == is_by_id(ends) &&
          std::min(other.source, other.target) < last) {
        return doubt_between(other, ends);
      }
    }
    return EndChoice{ends};
  }

  /// "from" and "to", or "start" and "end", may be a time interval if they follow the ends.
  [[nodiscard]] bool is_period(Ends ends) const {
    const size_t first = std::min(ends.source, ends.target);
    if (first < 2 || std::max(ends.source, ends.target) >= values_.size() ||
        candidates_.size() < 2 || candidates_[1] >= first) {
      return false;
    }
    const ColumnValues& values = values_[ends.source];
    const std::string name = lower_case(table_.names[ends.source].text);
    if (name != "start" && name != "from") return values.dates;
    return values.dates || values.fractions || values.years() || values.times() ||
           (name == "start" && !values.words && shares(first_two()) &&
            !is_attribute(candidates_[0]));
  }

  /// "drug,target" has both its ends, and "target,weight,note" has one.
  [[nodiscard]] std::optional<EndChoice> against_lone_end(Ends ends) const {
    for (const auto& [end, other] :
         {std::pair{ends.source, ends.target}, {ends.target, ends.source}}) {
      if (meanings_[end] != Meaning::source && meanings_[end] != Meaning::target) continue;
      const bool apart =
          ends.target > ends.source + 1 && meanings_[ends.source + 1] != Meaning::relation;
      if (!shares(ends) && (apart || meanings_[other] == Meaning::category))
        return lacks_partner(end);
    }
    return std::nullopt;
  }

  [[nodiscard]] EndChoice lacks_partner(size_t column) const {
    return {.doubt = meanings_[column] == Meaning::source ? "the header has no target"
                                                          : "the header has no source"};
  }

  [[nodiscard]] EndChoice with_too_few() const {
    // Ids may look like fractions, as arXiv's do, and a date may be one side of a bipartite graph.
    for (const size_t column : {0, 1}) {
      if (table_.rows.empty() || !cannot_be_end(column) || values_[column].filled == 0) continue;
      const Meaning other = meanings_[1 - column];
      if (other == Meaning::source || other == Meaning::target) return lacks_partner(1 - column);
      if (is_row_name(column)) return doubt(column, "has the names of the rows");
      if (meanings_[column] == Meaning::weight) return doubt(column, "has weights");
      if (values_[column].fractions && !values_[1 - column].fractions && values_.size() > 2)
        return doubt(column, "has fractions");
    }
    return {};
  }

  [[nodiscard]] EndChoice by_values() const {
    const Ends first = first_two();
    const size_t start = is_row_name(0) ? 1 : 0;
    const bool moved = first.target != start + 1;
    if (candidates_.size() > 2) {
      if (const auto counted = against_counter()) return *counted;
      if (const auto rival = best_rival()) {
        if (const auto choice = against_rival(*rival)) return *choice;
      }
      if (const auto odd = against_odd_column()) return *odd;
    }
    const bool only_two = candidates_.size() == 2 &&
                          (headed() || table_.bipartite ||
                           (values_[candidates_[0]].words && values_[candidates_[1]].words));
    if (!moved || only_two || shares(first)) return {first};
    return doubt(first.source == start ? start + 1 : start, "does not look like ids");
  }

  /// Row numbers are equal to small ids by chance, and a path or a tree may count up as they do.
  [[nodiscard]] std::optional<EndChoice> against_counter() const {
    const ColumnValues& counter = values_[candidates_[0]];
    const Ends next{candidates_[1], candidates_[2]};
    const ColumnValues& third = values_[next.target];
    if (!counter.counter || third.negative || third.times()) return std::nullopt;
    const bool serial = meanings_[candidates_[0]] == Meaning::serial;
    const double with_second = overlap(first_two()).of_both;
    const double without = overlap(next).of_both;
    if (serial && with_second == 0 && candidates_.size() == 3) return EndChoice{next};
    if (!alike(next.source, next.target) || (with_second == 0 && without > 0)) return std::nullopt;
    const size_t second_ids = values_[next.source].distinct.size();
    const bool like_ids = third.words || third.most > kGreatestRating ||
                          (without > 0.5 && 2 * third.distinct.size() >= second_ids);
    const bool suspect = serial ? without > 0 || with_second == 0
                         : counter.filled >= kLongRun
                             ? like_ids && second_ids > 1 && with_second < std::max(0.3, without)
                             : counter.filled >= 6 && like_ids && without > with_second + 0.2;
    if (!suspect) return std::nullopt;
    return doubt(candidates_[0], "counts the rows");
  }

  /// The pair that shares most of its ids, if they are far more than the first two share.
  [[nodiscard]] std::optional<Ends> best_rival() const {
    if (table_.bipartite) return std::nullopt;
    const Ends first = first_two();
    std::optional<Ends> best;
    double best_share = 4 * overlap(first).of_both;
    for (size_t j = 2; j < candidates_.size(); ++j) {
      for (size_t i = 0; i < j; ++i) {
        const Ends ends{candidates_[i], candidates_[j]};
        const ColumnValues& target = values_[ends.target];
        if (!alike(ends.source, ends.target) || target.negative || target.times()) continue;
        // Two columns after two that may well be the ends are taken to describe those.
        const bool kinds = target.distinct.size() <= 3 && target.filled >= 5;
        if (i >= 2 && alike(first.source, first.target) &&
            (kinds ||
             (!is_clearly_attribute(first.source) && !is_clearly_attribute(first.target)))) {
          continue;
        }
        const Overlap common = overlap(ends);
        const bool enough =
            target.words ? common.count >= 2 || common.of_smaller >= 0.1 : common.of_both >= 0.2;
        if (!enough || common.of_both <= best_share) continue;
        best = ends;
        best_share = 2 * common.of_both;  // A later pair must do clearly better.
      }
    }
    return best;
  }

  [[nodiscard]] bool is_clearly_attribute(size_t column) const {
    return is_attribute(column) &&
           (meanings_[column] != Meaning::unknown || values_[column].counter ||
            (values_[column].years() &&
             !values_[candidates_[0] + candidates_[1] - column].years()));
  }

  [[nodiscard]] std::optional<EndChoice> against_rival(Ends rival) const {
    const Ends first = first_two();
    const ColumnValues& third = values_[rival.target];
    const auto explained = [&](size_t column) { return rival.has(column) || is_attribute(column); };
    const bool clear = explained(first.source) && explained(first.target);
    const bool triples =
        !headed() && values_.size() == 3 && rival.source == 0 && values_[1].words && !shares(first);
    if (third.words) return clear || triples ? EndChoice{rival} : doubt_between(first, rival);
    const ColumnValues& odd = values_[rival.has(first.source) ? first.target : first.source];
    const size_t fewest = std::min(values_[rival.source].distinct.size(), third.distinct.size());
    // Sorted sources are few and small, like weights; then it is the middle that has many values.
    if (rival.has(first.source) && odd.distinct.size() > fewest) return std::nullopt;
    if (!shares(first) && clear) {
      const bool ratings =
          third.most <= kGreatestRating && values_[rival.source].most > 2 * third.most;
      return ratings ? doubt_between(first, rival) : EndChoice{rival};
    }
    // An edge's own id occurs once.
    if (!shares(first) && odd.all_differ() && !rival.has(first.source) && odd.filled >= 3 &&
        overlap(rival).of_both >= 0.6 &&
        (third.most > kGreatestRating || odd.least > 2 * kGreatestRating)) {
      return doubt_between(first, rival);
    }
    if (third.most <= kGreatestRating || overlap(rival).count < 2) return std::nullopt;
    if (shares(first) &&
        ((odd.ascending && odd.distinct.size() > 1) || 4 * odd.distinct.size() > fewest))
      return std::nullopt;
    return doubt_between(first, rival);
  }

  /// Triples and logs of a large graph show no shared ids in their first rows.
  [[nodiscard]] std::optional<EndChoice> against_odd_column() const {
    const ColumnValues& left = values_[candidates_[0]];
    const ColumnValues& middle = values_[candidates_[1]];
    const ColumnValues& right = values_[candidates_[2]];
    // Two columns of small numbers, such as a season and an episode, share values without being the
    // ends. So the choice is in doubt if two columns of names follow that share their ids.
    if (candidates_.size() > 3 && !left.words && !middle.words && right.words && left.few() &&
        middle.few() &&
        right.distinct.size() > std::max(left.distinct.size(), middle.distinct.size()) &&
        overlap({candidates_[2], candidates_[3]}).of_both >= 0.2) {
      return doubt_between(first_two(), {candidates_[2], candidates_[3]});
    }
    if (shares(first_two()) || right.times() || right.negative) return std::nullopt;
    const bool many = right.words || right.most > kGreatestRating;
    if (middle.words && middle.few() && alike(candidates_[0], candidates_[2]) && many &&
        2 * middle.distinct.size() <= right.distinct.size() && !table_.bipartite) {
      return doubt(candidates_[1], "has few words, as the middle of a triple does");
    }
    const bool log = left.times() && left.ascending && !left.few() && !middle.times();
    if (alike(candidates_[1], candidates_[2]) && many && (log || (middle.words && left.years())))
      return doubt(candidates_[0], "looks like times");
    return std::nullopt;
  }

  const SampledTable& table_;
  std::vector<ColumnValues> values_;
  std::vector<Meaning> meanings_;
  std::vector<size_t> candidates_;  ///< The columns that can be ends.
};

}  // namespace

EndChoice choose_ends(const SampledTable& table) {
  if (table.width <= 2 && table.names.empty()) return {};
  return EndFinder(table).find();
}

std::optional<bool> has_row_names(const SampleRow& header, SampleRows rows) {
  const ColumnValues first(rows, 0);
  if (!first.all_differ()) return false;
  if (first.quoted && header.fields[0].quoted) return true;
  const ColumnValues second(rows, 1);
  const double with_second = Overlap(first, second).of_both;
  const double without = Overlap(second, ColumnValues(rows, 2)).of_both;
  if (!first.counter || first.least > 1) return first.ascending && with_second == 0 && without > 0;
  if (without > with_second || with_second == 0) return true;
  if (without == 0 && first.filled < kLongRun) return false;
  return std::nullopt;
}

}  // namespace slim::formats
