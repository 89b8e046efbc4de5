// The pieces of a report. Every function takes plain text, and escapes it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slim::html {

std::string escape(std::string_view text);

/// `<name attributes>text</name>`.
std::string element(std::string_view name, std::string_view text, std::string_view attributes = {});

/// The first row is the head, and a row of one cell heads a group. `alignment` has an 'l' or an 'r'
/// for each column, and its last letter holds for the rest.
std::string table(const std::vector<std::vector<std::string>>& rows, std::string_view alignment);

/// The whole document around `body`, which is HTML.
std::string page(std::string_view title, std::string_view body);

struct Axis {
  std::string label;
  bool logarithmic = false;
  std::string_view unit{};
};

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points{};  ///< In ascending order of x.
};

/// A line chart with a legend. Series differ by marker as well as colour, and get theirs by their
/// position. Points that an axis cannot show are left out.
std::string chart(std::string_view title, std::string_view note, const Axis& x, const Axis& y,
                  const std::vector<Series>& series);

}  // namespace slim::html
