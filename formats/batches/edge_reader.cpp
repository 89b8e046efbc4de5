// `stream_edges` pushes, and the callers of an `EdgeReader` pull. So it runs on a thread of its
// own, which fills one batch while the caller has the one before.
#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/fail.hpp"
#include "formats/batches/edges.hpp"
#include "store/tables/store_data.hpp"
#include "system/fork.hpp"
#include "system/memory.hpp"

namespace slim {
namespace {

void clear(Edges& edges) {
  edges.sources.clear();
  edges.targets.clear();
  edges.source_names.clear();
  edges.target_names.clear();
  edges.weights.clear();
  edges.factors.clear();
}

}  // namespace

void append_edges(const ExportBatch& from, size_t begin, size_t end, Edges& to) {
  for (size_t i = begin; i < end && !from.names.empty(); ++i) {
    to.source_names.emplace_back(from.names[2 * i]);
    to.target_names.emplace_back(from.names[2 * i + 1]);
  }
  if (from.names.empty()) {
    const size_t held = to.sources.size();
    to.sources.resize(held + end - begin);
    to.targets.resize(held + end - begin);
    for (size_t i = begin, at = held; i < end; ++i, ++at) {
      to.sources[at] = from.ids.empty() ? source_of(from.keys[i]) : from.ids[2 * i];
      to.targets[at] = from.ids.empty() ? target_of(from.keys[i]) : from.ids[2 * i + 1];
    }
  }
  const auto copy = [&](const Vec<double>& values, std::vector<double>& out) {
    if (!values.empty()) out.insert(out.end(), values.data() + begin, values.data() + end);
  };
  copy(from.weights, to.weights);
  copy(from.factors, to.factors);
}

class EdgeReader::State {
 public:
  State(Context& context, Store graph, const ReadOptions& options)
      : context_(context), graph_(std::move(graph)), options_(options) {
    if (options.batch_edges == 0) fail_usage("a batch has at least one edge");
  }

  ~State() {
    change([&] { abandoned_ = true; });
    if (thread_.joinable()) thread_.join();
  }

  [[nodiscard]] bool is_inherited() const { return origin_.is_inherited(); }

  bool next(Edges& edges) {
    if (is_inherited())
      fail_usage("this reading of edges began before a fork; start a new one in the child");
    if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return offered_ != nullptr || ended_; });
    if (failure_) std::rethrow_exception(failure_);
    clear(edges);
    if (offered_ == nullptr) return false;
    std::swap(edges, *std::exchange(offered_, nullptr));
    changed_.notify_all();
    return true;
  }

 private:
  template <typename Change>
  void change(Change how) {
    const std::lock_guard lock(mutex_);
    how();
    changed_.notify_all();
  }

  void run() {
    std::exception_ptr failure;
    try {
      read_all();
    } catch (...) {
      failure = std::current_exception();
    }
    change([&] {
      failure_ = failure;
      offered_ = nullptr;
      ended_ = true;
    });
  }

  void read_all() {
    // Two batches exist at a time, and a growing vector may take twice its size.
    const u64 name_bytes = manifest_of(graph_).ids.longest_name + 2 * sizeof(std::string);
    const u64 edge_bytes = 4 * (4 * sizeof(u64) + (graph_.info().named ? 2 * name_bytes : 0));
    const u64 size =
        std::clamp<u64>(available_memory(context_) / 4 / edge_bytes, 1, options_.batch_edges);
    const Reservation memory(context_, size * edge_bytes, "a batch of edges");
    const ExportPlan plan{.weights = options_.weights,
                          .ids = !options_.renumber,
                          .both_directions = options_.both_directions,
                          .factors = options_.factors};
    const auto gather = [&](ExportBatch& batch) {
      for (size_t begin = 0; begin < batch.keys.size();) {
        const size_t end = std::min(batch.keys.size(), begin + size - filling_.size());
        append_edges(batch, begin, end, filling_);
        begin = end;
        if (filling_.size() == size) offer();
      }
    };
    const auto complete = [&](ExportBatch& batch) {
      if (options_.factors) batch.factors.resize(batch.keys.size(), 1);
    };
    stream_edges(context_, graph_, plan, complete, gather);
    if (filling_.size() > 0) offer();
  }

  /// Waits until the caller has swapped the batch for an empty one.
  void offer() {
    std::unique_lock lock(mutex_);
    offered_ = &filling_;
    changed_.notify_all();
    changed_.wait(lock, [&] { return offered_ == nullptr || abandoned_; });
    if (abandoned_) throw Error(Error::Kind::interrupted, "the reader is gone");
  }

  const Origin origin_;
  Context& context_;
  const Store graph_;
  const ReadOptions options_;
  Edges filling_;

  std::mutex mutex_;
  std::condition_variable changed_;
  Edges* offered_ = nullptr;
  bool ended_ = false;
  bool abandoned_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

EdgeReader::EdgeReader(Context& context, const Store& graph, const ReadOptions& options)
    : state_(std::make_unique<State>(context, graph, options)) {}

EdgeReader::~EdgeReader() {
  // A forked child lacks the thread, and would wait for it forever.
  if (state_->is_inherited()) std::ignore = state_.release();
}

bool EdgeReader::next(Edges& edges) { return state_->next(edges); }

}  // namespace slim
