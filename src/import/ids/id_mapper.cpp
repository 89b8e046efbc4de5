#include "import/ids/id_mapper.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "import/ids/vertex_numbers.hpp"
#include "system/parallel.hpp"
#include "system/progress.hpp"

namespace slim {
namespace {

constexpr size_t kPieceIds = Dictionary::kPieceIds;
/// The batch size for reading and writing edges and the arrays of a run.
constexpr u64 kPartItems = 1 << 13;

}  // namespace

IdMapper::LocalState::LocalState(Context& context, u64 memory, bool named, bool weighted)
    : edges(context, memory / 8, weighted),
      dictionary(std::in_place, context, memory - memory / 8, named) {}

IdMapper::IdMapper(Context& context, u64 memory, bool named, bool weighted)
    : context_(context), files_(context, named) {
  const u64 count =
      std::clamp<u64>(memory / (2 * Dictionary::kLeastBytes), 1, worker_count(context));
  for (u64 i = 0; i < count; ++i) states_.emplace_back(context, memory / count, named, weighted);
}

/// Prefers the worker's own state, which is in its cache. An application's threads are worker 0.
IdMapper::LocalState& IdMapper::lock_state() {
  const size_t own = this_worker() % states_.size();
  for (size_t i = 0; i < states_.size(); ++i) {
    LocalState& state = states_[(own + i) % states_.size()];
    if (state.mutex.try_lock()) return state;
  }
  states_[own].mutex.lock();
  return states_[own];
}

void IdMapper::number(LocalState& state, const EdgeBatch& batch, std::span<const u64> ids,
                      u32* numbers) {
  constexpr size_t kDigits = 20;
  std::array<std::string_view, kPieceIds> strings;
  std::array<char, kPieceIds * kDigits> text;
  for (size_t i = 0; i < ids.size(); ++i) {
    char* const place = &text[i * kDigits];
    if (batch.named) {
      strings[i] = batch.name(ids[i]);
    } else if (files_.named) {
      strings[i] = {place, std::to_chars(place, place + kDigits, ids[i]).ptr};
    } else {
      store_at(place, __builtin_bswap64(ids[i]));
      strings[i] = {place, kNumberIdBytes};
    }
  }
  while (!state.dictionary->number(std::span(strings).first(ids.size()), numbers)) {
    close_run(state);
    state.dictionary->clear();
  }
}

void IdMapper::add(const EdgeBatch& batch) {
  LocalState& state = lock_state();
  const std::lock_guard lock(state.mutex, std::adopt_lock);
  std::array<u32, kPieceIds> numbers;
  const auto piece = [](const Vec<u64>& ids, size_t first) {
    return std::span(ids).subspan(first, std::min(kPieceIds, ids.size() - first));
  };
  for (size_t first = 0; first < batch.vertices.size(); first += kPieceIds)
    number(state, batch, piece(batch.vertices, first), numbers.data());
  for (size_t first = 0; first < batch.ends.size(); first += kPieceIds) {
    const auto ends = piece(batch.ends, first);
    number(state, batch, ends, numbers.data());
    for (size_t i = 0; i < ends.size(); i += 2)
      state.edges.put(edge_key(numbers[i], numbers[i + 1]), batch.weights, (first + i) / 2);
  }
}

void IdMapper::close_run(LocalState& state) {
  const IdList& ids = state.dictionary->ids();
  if (ids.size == 0) return;
  const auto order = state.dictionary->sort();
  IdRunWriter writer(files_, ids.size, ids.text_bytes());
  const u64 numbers = files_.numbers.allocate(ids.size * sizeof(u32));
  Vec<u32> part;
  for (u64 first = 0; first < ids.size; first += kPartItems) {
    part.resize(std::min(kPartItems, ids.size - first));
    for (size_t i = 0; i < part.size(); ++i) {
      ids.prefetch_ahead(order, first + i);
      part[i] = static_cast<u32>(order[first + i]);
      writer.add(ids[part[i]]);
    }
    files_.numbers.write_at(numbers + first * sizeof(u32), part.data(), part.size() * sizeof(u32));
  }
  const Run run{writer.finish(), numbers, &state.edges, state.first_edge, state.edges.size()};
  state.first_edge = run.end_edge;
  const std::lock_guard lock(runs_mutex_);
  runs_.push_back(run);
}

void IdMapper::close(bool may_keep) {
  parallel_for(context_, states_.size(), [&](size_t index) {
    LocalState& state = states_[index];
    close_run(state);
    state.dictionary.reset();
    state.edges.close(may_keep);
  });
}

void IdMapper::write_ids(IdWriter& ids) {
  std::vector<IdRun> runs(runs_.size());
  for (size_t i = 0; i < runs.size(); ++i) runs[i] = runs_[i].ids;
  number_vertices(context_, files_, std::move(runs), ids);
}

u64 IdMapper::most_ids() const {
  u64 most = 0;
  for (const Run& run : runs_) most = std::max(most, run.ids.count);
  return most;
}

void IdMapper::read_part(const Run& run, u64 array, u64 first, Vec<u32>& part) const {
  part.resize(std::min(kPartItems, run.ids.count - first));
  files_.numbers.read_at(array + first * sizeof(u32), part.data(), part.size() * sizeof(u32));
}

void IdMapper::translate(EdgeSorter& sorter) {
  u64 edges = 0;
  for (const Run& run : runs_) edges += run.end_edge - run.first_edge;
  Phase phase(context_, "numbering edges", edges);
  // A task loads its run's table by itself, so only a run with many edges is shared out.
  std::vector<Run> tasks;
  for (const Run& run : runs_) {
    const u64 share = std::max(edges / (4 * states_.size()), 2 * run.ids.count);
    for (u64 first = run.first_edge; first < run.end_edge; first += share)
      tasks.push_back(
          {run.ids, run.numbers, run.edges, first, std::min(first + share, run.end_edge)});
  }
  std::atomic<size_t> next{0};
  parallel_for(context_, std::min(states_.size(), tasks.size()), [&](size_t /*thread*/) {
    const Buffer<u32> table(context_, most_ids(), "numbering the ids");
    Vec<u32> numbers;
    Vec<u32> vertices;
    EdgeBatch batch;
    for (size_t task = next++; task < tasks.size(); task = next++) {
      const Run& run = tasks[task];
      for (u64 first = 0; first < run.ids.count; first += kPartItems) {
        read_part(run, run.numbers, first, numbers);
        read_part(run, run.ids.vertices, first, vertices);
        for (size_t i = 0; i < numbers.size(); ++i) table[numbers[i]] = vertices[i];
      }
      for (u64 first = run.first_edge; first < run.end_edge; first += kPartItems) {
        run.edges->read(first, std::min(first + kPartItems, run.end_edge), batch);
        for (u64& end : batch.ends) end = table[end];
        sorter.add(batch.ends, batch.weights);
        phase.advance(batch.ends.size() / 2);
      }
    }
  });
}

void IdMapper::replay(IdMapper& other) {
  const Buffer<u64> table(context_, most_ids(), "numbering the ids");
  Vec<u32> numbers;
  for (const Run& run : runs_) {
    auto reader = IdRunReader::of_records(files_, run.ids);
    for (u64 first = 0; first < run.ids.count; first += kPartItems) {
      read_part(run, run.numbers, first, numbers);
      for (size_t i = 0; i < numbers.size() && reader.next(); ++i)
        table[numbers[i]] = number_of_id(reader.id());
    }
    // Some of the ids may have no edge.
    parallel_ranges(context_, run.ids.count, kPartItems, [&](u64 begin, u64 end) {
      other.add({.vertices = {table.data() + begin, table.data() + end}});
    });
    parallel_ranges(context_, run.end_edge - run.first_edge, kPartItems, [&](u64 begin, u64 end) {
      EdgeBatch batch;
      run.edges->read(run.first_edge + begin, run.first_edge + end, batch);
      for (u64& id : batch.ends) id = table[id];
      other.add(batch);
    });
  }
}

}  // namespace slim
