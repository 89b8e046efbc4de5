#pragma once

#include "formats/row_tap.hpp"
#include "formats/stream/digits.hpp"
#include "formats/stream/output_stream.hpp"
#include "jobs/filter/edge_join.hpp"

namespace slim::formats {

/// Writes the rows of text that stay, as they were, each with its factor if there are factors.
class RowCopier {
 public:
  /// `head` is what goes above the rows.
  RowCopier(OutputStream& out, std::string head) : out_(out), head_(std::move(head)) {}

  void copy(const RowTap& tap, const Verdicts& verdicts);
  void finish() { write_head(); }

 private:
  /// A cache entry: there are few distinct factors, and formatting a double is slow.
  struct Printed {
    double factor = 0;
    u8 size = 0;
    std::array<char, kNumberRoom> digits{};
  };
  static constexpr size_t kPrinted = 4096;

  void write_head();
  void copy_plainly(const RowTap& tap, const Verdicts& verdicts, char delimiter);
  void append_with_factor(const RowTap& tap, std::string_view row, double factor);
  const Printed& print(double factor, const RowSyntax& syntax);

  OutputStream& out_;
  std::string head_;
  std::string_view line_end_;  ///< That of the first row; empty before it.
  std::string text_;
  Vec<char> room_;
  Vec<u32> kept_;
  std::vector<Printed> printed_{kPrinted};
};

/// The header with one more name, for the factors.
std::string with_factor_name(std::string_view header, const RowSyntax& syntax);

}  // namespace slim::formats
