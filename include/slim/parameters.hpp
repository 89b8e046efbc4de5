#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace slim {

/// One `key=value` of a spec such as "spectral:p=0.3,base=log".
struct Parameter {
  enum class Type { share, real, count, choice, text };

  std::string name;
  Type type;
  std::string help;
  std::string fallback{};  ///< Empty when there is no default.
  double low = 0;
  double high = std::numeric_limits<double>::infinity();
  std::vector<std::string> choices{};

  /// From 0 to 1, or a percentage.
  static Parameter share(std::string name, std::string help, std::string fallback = {});
  static Parameter real(std::string name, double low, double high, std::string help,
                        std::string fallback = {});
  static Parameter count(std::string name, double low, double high, std::string help,
                         std::string fallback = {});
  /// The first choice is the default.
  static Parameter choice(std::string name, std::vector<std::string> choices, std::string help);
  static Parameter flag(std::string name, bool fallback, std::string help);
  static Parameter text(std::string name, std::string help);

  /// The valid values, in words.
  [[nodiscard]] std::string range() const;
};

/// A spec's values, checked, in canonical form and with the defaults filled in.
class Arguments {
 public:
  /// Throws a usage error that gives the valid names or range.
  Arguments(std::string_view spec, const std::vector<Parameter>& parameters);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::map<std::string, std::string>& values() const { return values_; }
  /// The spec in canonical form.
  [[nodiscard]] std::string spec() const;

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] const std::string& text(const std::string& key) const;
  [[nodiscard]] double real(const std::string& key) const;
  [[nodiscard]] std::uint64_t count(const std::string& key) const;
  [[nodiscard]] bool flag(const std::string& key) const { return text(key) == "yes"; }

  /// Throws a usage error unless exactly one of the keys has a value.
  void require_one_of(const std::vector<std::string>& keys) const;

 private:
  std::string name_;
  std::map<std::string, std::string> values_;
};

}  // namespace slim
