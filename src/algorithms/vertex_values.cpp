#include "algorithms/vertex_values.hpp"

#include "base/fail.hpp"
#include "system/memory.hpp"
#include "system/progress.hpp"
#include "system/scratch.hpp"

namespace slim {

struct VertexValues::Data {
  u64 size = 0;
  Buffer<double> held;
  std::optional<ScratchFile> file;
};

VertexValues::VertexValues(Context& context, u64 size, const std::function<double(Vertex)>& value)
    : data_(std::make_shared<Data>()) {
  // A check keeps dozens of these while the algorithms need the budget for themselves.
  constexpr u64 kBudgetParts = 128;
  data_->size = size;
  if (size * sizeof(double) <= available_memory(context) / kBudgetParts) {
    data_->held = Buffer<double>(context, size, "holding a result");
    for (Vertex vertex = 0; vertex < size; ++vertex) data_->held[vertex] = value(vertex);
    return;
  }
  ScratchFile& file = data_->file.emplace(context);
  Vec<double> piece;
  for (u64 first = 0; first < size; first += kValuesPerRead) {
    check_cancelled(context);
    piece.resize(std::min(kValuesPerRead, size - first));
    for (size_t i = 0; i < piece.size(); ++i) piece[i] = value(static_cast<Vertex>(first + i));
    file.append(piece.data(), piece.size() * sizeof(double));
  }
}

u64 VertexValues::size() const { return data_->size; }

void VertexValues::read(u64 first, std::span<double> out) const {
  if (first > size() || out.size() > size() - first) {
    fail_usage("cannot read {} values from vertex {} on; there are {}", out.size(), first, size());
  }
  if (out.empty()) return;
  if (const auto& file = data_->file) {
    file->read_at(first * sizeof(double), out.data(), out.size_bytes());
  } else {
    std::copy_n(data_->held.data() + first, out.size(), out.data());
  }
}

}  // namespace slim
