// WebGraph's BV format (Boldi and Vigna, 2004). Each vertex's list of successors is coded as its
// length, then as parts copied from one of the last few lists, runs of consecutive ids
// ("intervals"), and the gaps between the remaining ids ("residuals").
#pragma once

#include "formats/stream/bit_reader.hpp"

namespace slim::formats::webgraph {

enum class Code { unary, gamma, delta, zeta, golomb, nibble };

/// What the .properties file says.
struct Coding {
  u64 vertices = 0;
  u64 arcs = 0;
  u64 window = 0;  ///< How many lists back a list may copy from.
  u64 least_interval = 0;
  u64 k = 3;  ///< The parameter of zeta codes, and the modulus of Golomb's.
  Code degrees = Code::gamma;
  Code references = Code::unary;
  Code block_count = Code::gamma;
  Code blocks = Code::gamma;
  Code intervals = Code::gamma;
  Code residuals = Code::zeta;
  Code offsets = Code::gamma;

  [[gnu::always_inline]] u64 read(BitReader& bits, Code code) const {
    if (code == Code::gamma) return bits.gamma();
    if (code == Code::zeta) return bits.zeta(k);
    if (code == Code::unary) return bits.unary();
    if (code == Code::delta) return bits.delta();
    return code == Code::golomb ? bits.golomb(k) : bits.nibbles();
  }
};

Coding read_coding(Input properties_file);

struct ListHead {
  u64 vertex;
  u64 degree;
  u64 back;  ///< The reference: how many lists back it copies from, or 0 for none.
};

/// These two throw `BadBits` for a list that no graph with this coding can have.
ListHead read_head(BitReader& bits, const Coding& coding, u64 vertex);
/// Reads the rest of a list, and puts its successors into `out` in ascending order. `model` is the
/// list that it copies from. `out` and `spare` each have room for the list.
void read_successors(BitReader& bits, const Coding& coding, const ListHead& head,
                     std::span<const u32> model, u32* out, u32* spare);

}  // namespace slim::formats::webgraph
