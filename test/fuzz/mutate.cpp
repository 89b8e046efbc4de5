// The mutation test: every target must accept its sound inputs and survive seeded damage to them.
// With a folder as its argument, it writes those inputs there, as the fuzzers' first corpus.
#include <fmt/core.h>

#include <fstream>
#include <random>
#include <sstream>

#include "formats/format.hpp"
#include "slim/index.hpp"
#include "slim/io.hpp"
#include "slim/schemes.hpp"
#include "store/index/index_format.hpp"
#include "store/tables/store_data.hpp"
#include "targets.hpp"

namespace slim::fuzz {
namespace {

using Seeds = std::multimap<std::string, std::string>;

std::string content_of(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

std::string pack_store(const Store& store) {
  Files files;
  for (const auto& entry : fs::directory_iterator(store.data().folder))
    files[entry.path().filename()] = content_of(entry.path());
  return pack(files);
}

std::string tar_of(const std::string& name, const std::string& content) {
  std::string header(512, '\0');
  header.replace(0, name.size(), name);
  header.replace(124, 11, fmt::format("{:011o}", content.size()));
  header.replace(148, 9, "        0")
      .replace(257, 8,
               "ustar\0"
               "00",
               8);
  unsigned sum = 0;
  for (const char c : header) sum += static_cast<u8>(c);
  header.replace(148, 6, fmt::format("{:06o}", sum));
  return header + content + std::string(1536 - content.size() % 512, '\0');
}

Seeds handwritten_seeds() {
  const std::string bv =
      "graphclass=BVGraph\nversion=0\nnodes=3\narcs=3\nwindowsize=7\nminintervallength=4\n";
  const std::string bv_with_copies =
      "graphclass=BVGraph\nversion=0\nnodes=7\narcs=17\nwindowsize=2\nminintervallength=2\n";
  return {
      {"snap", "A title\r\nFrom;To;Weight;Note\r\n1;2;0,5;\"a\r\nb\"\r\n2;3;1e3;\r\n"},
      {"snap", "#x,\"a \"\"b\"\"\"\n'=1,Zo\xeb\n007,7\n7,#x\n"},
      {"snap", "4 3\n1 2 1\n2 3 1\n3 4 1"},
      {"snap", std::string("\xff\xfe"
                           "1\0 \0"
                           "2\0\n\0",
                           10)},
      {"mtx",
       "%MatrixMarket matrix coordinate real skew-symmetric\n% 3 3 2\n3 3 2\n2 1 -.5\n3 1 4\n"},
      {"mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 3\n2 1\n"},
      {"dimacs", "c x\np col 3 2\nn 1 4\ne 1 2\ne 2 3\n"},
      {"mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n1\n0\n.5\n"},
      {"dimacs", "p tw 3 2\n1 2\n2 3\n"},
      {"metis", "% c\n3 1 111 2\n1 2 3 3 5\n1 2 3\n1 2 3 1 5\n"},
      {"konect", "% bip positive\n% 3 2 2\n1 1\n2 2 3 1247658439\n1 1 2\n"},
      {"konect", "% bip posweighted\n1 1 0.5\n2 1 3\n"},
      {"adjacency", "1 2 3\n2 1\n3\n4 1 2 3\n"},
      {"graph-txt", "3\n1 2\n\n0\n"},
      {"graphalytics", pack({{"graph", "1 2 0.5\n"},
                             {"graph.v", "1\n2\n7\n"},
                             {"graph.properties", "graph.g.directed = true\n"}})},
      {"bv", pack({{"graph", "\x7d\xca\xf0"},
                   {"graph.properties", bv + "compressionflags=RESIDUALS_ZETA\n"}})},
      {"bv", pack({{"graph", {"\x2d\x34\x94\xab\x5d\x4c\x5b\xea\xd7\x1b\xa2\x5a\x00", 13}},
                   {"graph.offsets", "\x85\xc2\x88\x32\x24\x78\xd0"},
                   {"graph.properties", bv_with_copies}})},
      {"bv",
       pack({{"graph", "\x2d\x34\x11\x56\xbd\x31\x6f\xdd\x73\x71\x2c\xc0"},
             {"graph.offsets", "\x95\x8a\x68\x57\x20\x25\x23"},
             {"graph.properties",
              bv_with_copies + "zetak=3\ncompressionflags=RESIDUALS_GOLOMB | OFFSETS_DELTA\n"}})},
      {"snap", "a b {'weight': 4, 'kind': 'x, y'}\na c {}\n"},
      {"snap", "('a', ('b', 0.5))\n('b', ('c', 2))\n"},
      {"snap", "1::2::3.5\n2::3::1\n"},
      {"snap", "\"from\" \"to\"\n\"1\" 10 11\n\"2\" 11 12\n\"3\" 10 12\n"},
      {"snap", "Id,Source,Type,Target\n1,a,Directed,b\n2,b,Undirected,c\n"},
      {"snap", "when,user1,kind,user2\n2020-01-01,1,x,2\n2020-01-02,2,x,3\n"},
      {"adjacency", "a,b,c\nb,c\n"},
      {"graphml",
       "<graphml><key id='k' attr.name='weight'><default>2</default></key><graph>"
       "<node id='n0'><data key='name'>a&amp;</data><graph/></node>"
       "<edge source='n0' target='n0' directed='true'/></graph></graphml>"},
      {"gml",
       "graph [ directed 1 node [ id 1 label \"a&#233;\" x [ y 1 ] ] node [ id 2 label \"b\" ]\n"
       "edge [ source 1 target 2 weight 0.5 ] ]"},
      {"pajek", "*Vertices 2\n1 \"a b\"\n2 c\n*Arcs\n1 2 3\n*Edgeslist\n2 1\n*Matrix\n0 1\n1 0\n"},
      {"sif", "a\tpp\tb\tc\nd\n"},
      {"nt", "<a:\\u00e9> <p:p> _:b <g:g> .\n_:b <p:p> \"x\\\"\"^^<t:t> .\n"},
      {"filter", "# c\n1 2\n3 2\n4 1\n1 3\n3 4"},
      {"filter", "from,to,note\r\nann,bob,\"a\r\nb\"\r\nbob,cy,\r\ncy,ann,x\r\n"},
      {"filter", "% sym unweighted\n2 1\n3 2\n3 1\n4 3\n4 1\n"},
      {"mapping", "id cluster\n1 a\n2;a\n# c\n3\tb c\n"},
      {"mapping", "\xef\xbb\xbf\"ann\",\"x \"\"y\"\"\"\r\nbob,1"},
      {"labels", "id,label\n1,a\n2,\"b, c\"\n# c\n3,NA\n9,a\n"},
      {"labels", "ann x\r\nbob\r\ncy y"},
      {"id-map", "1\t10\n2\t20\n3\t300\n4\t18446744073709551615\n"},
      {"id-map", "0\ta\n1\t\"b\tc\"\n2\tc\n3\td\n4\te\n"},
      {"table", pack({{"graph", "slim.directed=true\nslim.weights=lengths"},
                      {"a", "C source\n\1\2\3"},
                      {"b", "S target\naabbcc"},
                      {"c", "f weight\n   A   B   C"}})},
      {"table", pack({{"a", "tsu: when\n..."},
                      {"b", "u user1\nann\nbob"},
                      {"c", "vu user2\ncy\na name that lies apart"},
                      {"d", "?d:9,2,32 weight\n////1111"}})},
      {"table", pack({{"a", {"*U x\n\1\n\0", 8}}, {"b", "w:16 y\n0123456789abcdef"}})},
      {"spec", "spectral:keep=30%,base=average,connected=yes"},
      {"spec", "uniform:edges=1000"},
      {"spec", "summary:epsilon=1e-1,iterations=3,mapping=a.txt"},
      {"spec", "rmat:scale=22,edge-factor=16"},
      {"spec", "grid:rows=3,columns=4"},
      {"spec", "pagerank.kl<=0.05"},
      {"spec", "1.5GiB"},
      {"any", tar_of("k/out.k", "% sym unweighted\n1 2\n")},
  };
}

/// Bad inputs on which a fuzzer has found a fault. Some faults show only under the sanitizers.
Seeds findings() {
  return {
      {"labels", ""},                                               // A join with no entries.
      {"table", pack({{"a", "u x\nann\nbob"}, {"b", "u y\n\n"}})},  // Text without a buffer.
  };
}

Seeds make_seeds() {
  Context context({.memory = 64 * kMiB, .threads = 1, .scratch = fs::temp_directory_path()});
  const WorkFolder work(fs::temp_directory_path());
  Seeds seeds = handwritten_seeds();
  const auto import = [&](const std::string& text) {
    std::ofstream(work.path() / "in") << text;
    return load_graph(context, {work.path() / "in"});
  };
  const Store plain = generate_graph(context, "rmat:scale=5,edge-factor=3");
  const Store weighted =
      import("# Directed graph\nfrom to weight\n1 5 2\n5 1 3\n5 5 1\n90000000000 1 7\n");
  const Store named = import("from,to,weight\nann,bob,1\nbob,cy,2\ncy,ann,3\n");
  for (const Store& graph : {plain, weighted, named}) {
    const auto written = [&](const std::string& name, const std::string& format) {
      export_graph(context, graph, work.path() / name, {.overwrite = true, .format = format});
      return content_of(work.path() / name);
    };
    for (const formats::Format& format : formats::format_table()) {
      if (format.name == "parquet") continue;  // Arrow parses it, in a process of its own.
      if (format.read == nullptr) continue;
      // Formats that share a reader share the target of the first.
      const auto& table = formats::format_table();
      const auto first = std::find_if(table.begin(), table.end(),
                                      [&](const auto& other) { return other.read == format.read; });
      if (format.write != nullptr) seeds.emplace(first->name, written("out", format.name));
    }
    for (const char* suffix : {"gz", "bz2", "xz", "zst"})
      seeds.emplace("any", written(std::string("out.") + suffix, "tsv"));
    for (const char* format : {"csv", "mtx", "dimacs", "ligra", "sg", "npy", "npz", "graphml"})
      seeds.emplace("any", written("out", format));
    seeds.emplace("store", pack_store(graph));
  }
  for (const char* spec : {"spectral:keep=0.5", "summary:epsilon=0", "collapse:p=1"})
    seeds.emplace("store", pack_store(Scheme(spec).apply(context, plain)));
  const Store indexed = indexed_graph(context, work.path());
  write_index(context, indexed);
  std::string pages = content_of(index_path(indexed));
  pages.resize(pages.size() / (kIndexPageBytes + sizeof(u64)) * kIndexPageBytes);
  seeds.emplace("index", pages.substr(0, pages.find_last_not_of('\0') + 16));
  return seeds;
}

std::string mutated(std::string bytes, std::mt19937_64& random) {
  const std::vector<std::string> words{"\n",
                                       "\r",
                                       "\"",
                                       " ",
                                       ",",
                                       "#",
                                       "-",
                                       "0",
                                       "nan",
                                       "4294967296",
                                       "18446744073709551615",
                                       std::string(8, '\xff'),
                                       std::string(1, '\0')};
  for (u64 count = 1 + random() % 3; count > 0 && !bytes.empty(); --count) {
    const size_t at = random() % bytes.size();
    const std::string& word = words[random() % words.size()];
    switch (random() % 6) {
      case 0:
        bytes.resize(at);
        break;
      case 1:
        bytes.erase(at, 1 + random() % 8);
        break;
      case 2:
        bytes.insert(at, word);
        break;
      case 3:
        bytes.replace(at, word.size(), word);
        break;
      case 4:
        bytes.insert(random() % bytes.size(), bytes.substr(at, 20));
        break;
      default:
        bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
    }
  }
  return bytes;
}

int run_mutations(const Seeds& seeds) {
  for (const auto& [name, input] : findings()) {
    if (Target(name).run(input))
      throw std::logic_error(fmt::format("{} accepts a bad input:\n{}", name, input));
  }
  constexpr int kMutations = 150;
  std::mt19937_64 random(1);
  u64 refused = 0;
  for (const auto& [name, seed] : seeds) {
    Target target(name);
    if (!target.run(seed))
      throw std::logic_error(fmt::format("{} refuses its sound input:\n{}", name, seed));
    for (int round = 0; round < kMutations; ++round)
      refused += target.run(mutated(seed, random)) ? 0 : 1;
  }
  fmt::print("{} of {} damaged inputs were refused\n", refused, kMutations * seeds.size());
  return refused > 0 ? 0 : 1;
}

void write_corpus(const Seeds& seeds, const fs::path& folder) {
  size_t number = 0;
  for (const auto& [name, seed] : seeds) {
    fs::create_directories(folder / name);
    std::ofstream(folder / name / std::to_string(number++), std::ios::binary) << seed;
  }
}

}  // namespace
}  // namespace slim::fuzz

int main(int argc, char** argv) try {
  auto seeds = slim::fuzz::make_seeds();
  if (argc == 1) return slim::fuzz::run_mutations(seeds);
  seeds.merge(slim::fuzz::findings());
  slim::fuzz::write_corpus(seeds, argv[1]);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
