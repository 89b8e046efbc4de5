#include "check/report/report_html.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace slim::html {
namespace {

constexpr std::string_view kStyle = R"(
body{font:16px/1.45 system-ui,sans-serif;color:#1b1b1b;background:#fff;max-width:70rem;
margin:0 auto;padding:1rem 1rem 3rem}
h1{font-size:1.15rem;font-weight:600}
h2{font-size:1.15rem;margin:2rem 0 .5rem}
h1,h2,p,li,strong{overflow-wrap:anywhere}
.verdict{border-left:.4rem solid #0072b2;background:#eef6fb;padding:.7rem 1rem}
.verdict.failed{border-color:#d55e00;background:#fdf1e8}
.verdict.middling{border-color:#e69f00;background:#fdf8e8}
.verdict strong{font-size:1.25rem}
.verdict p{margin:.4rem 0 0}
pre{background:#f3f3f3;padding:.6rem;overflow-x:auto}
.scroll{overflow-x:auto}
table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums}
th,td{padding:.25rem .6rem;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}
thead th{border-bottom:2px solid #555;vertical-align:bottom}
tbody th{background:#f3f3f3}
.r{text-align:right}
td.r{white-space:nowrap}
.note,small{color:#555;font-size:.85rem}
.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(20rem,100%),1fr));gap:1.5rem}
figure{margin:0;max-width:30rem}
figcaption{font-weight:600}
figcaption small{display:block;font-weight:400}
figure>svg{width:100%;height:auto;font-size:12px}
.legend{display:flex;flex-wrap:wrap;gap:0 .9rem;list-style:none;margin:0;padding:0;font-size:.85rem}
@media(max-width:30rem){table{font-size:.8rem}th,td{padding:.25rem .3rem}}
)";

}  // namespace

std::string escape(std::string_view text) {
  std::string out;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      out += fmt::format("&#{};", int{c});
    } else if (static_cast<unsigned char>(c) < ' ') {
      out += fmt::format("\\x{:02x}", int{c});
    } else {
      out += c;
    }
  }
  return out;
}

std::string element(std::string_view name, std::string_view text, std::string_view attributes) {
  return fmt::format("<{0}{1}{2}>{3}</{0}>", name, attributes.empty() ? "" : " ", attributes,
                     escape(text));
}

std::string table(const std::vector<std::vector<std::string>>& rows, std::string_view alignment) {
  std::string out = "<div class=\"scroll\"><table><thead>";
  const size_t columns = rows[0].size();
  for (size_t r = 0; r < rows.size(); ++r) {
    out += "<tr>";
    if (rows[r].size() == 1) {
      out += element("th", rows[r][0], fmt::format("colspan=\"{}\"", columns));
    } else {
      for (size_t c = 0; c < columns; ++c) {
        const bool right = alignment[std::min(c, alignment.size() - 1)] == 'r';
        out += element(r == 0 ? "th" : "td", c < rows[r].size() ? rows[r][c] : "",
                       right ? "class=\"r\"" : "");
      }
    }
    out += r == 0 ? "</tr></thead><tbody>\n" : "</tr>\n";
  }
  return out + "</tbody></table></div>\n";
}

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
{}<style>{}</style></head>
<body>{}
{}</body></html>
)",
                     element("title", title), kStyle, element("h1", title), body);
}

}  // namespace slim::html
