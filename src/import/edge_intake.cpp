#include "import/edge_intake.hpp"

#include "cluster/cluster.hpp"
#include "system/parallel.hpp"

namespace slim {

EdgeIntake::EdgeIntake(Context& context, SmallIds& small_ids, bool directed, bool weighted)
    : context_(context), small_ids_(small_ids), directed_(directed), weighted_(weighted) {
  const u64 memory = available_memory(context);
  small_ids.reserve(memory / 10);
  small_edges_.emplace(context, std::min(memory / 32, 256 * kKiB), weighted);
  memory_ = available_memory(context) - small_ids.index_bytes();
  start_sorter(small_ids.index_bytes());
}

void EdgeIntake::start_sorter(u64 spare) {
  // The writer of self-loops starts while the sorter still has all its memory.
  const u64 memory = available_memory(context_);
  sorter_.emplace(context_, memory - std::min(memory, spare + 64 * kKiB), directed_, weighted_);
}

void EdgeIntake::add(const EdgeBatch& batch) {
  while (!try_add(batch)) widen(batch.named ? Form::names : Form::numbers);
}

bool EdgeIntake::try_add(const EdgeBatch& batch) {
  std::unique_lock turn(turnstile_);
  const std::shared_lock lock(form_mutex_);
  turn.unlock();
  if (failure_) std::rethrow_exception(failure_);
  if (form_ == Form::small ? !small_ids_.note(batch) : batch.named && form_ != Form::names)
    return false;
  if (form_ == Form::small) {
    sorter_->add(batch.ends, batch.weights);
  } else {
    mapper_->add(batch);
  }
  return true;
}

void EdgeIntake::widen(Form form) {
  const std::lock_guard turn(turnstile_);
  const std::lock_guard lock(form_mutex_);
  if (failure_) std::rethrow_exception(failure_);
  if (form <= form_) return;
  try {
    if (form_ == Form::small) {
      set_sorted_aside();
      memory_ += small_ids_.free_if_unused();
    } else {
      numbered_edges_ = std::move(mapper_);
      numbered_edges_->close(false);
      memory_ -= numbered_edges_->replay_bytes();
    }
    mapper_ = std::make_unique<IdMapper>(context_, memory_, form == Form::names, weighted_);
    form_ = form;
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

void EdgeIntake::set_sorted_aside() {
  if (sorter_->size() > 0) {
    sorter_->finish();
    for (EdgeBlock block; sorter_->read(block);) {
      for (size_t i = 0; i < block.size(); ++i) small_edges_->put(block.keys[i], block.weights, i);
    }
  }
  sorter_.reset();
  small_edges_->close(true);
}

void EdgeIntake::add_earlier_edges() {
  small_ids_.hand_over([&](const EdgeBatch& vertices) { mapper_->add(vertices); });
  parallel_ranges(context_, small_edges_->size(), kMaxBlockItems / 4, [&](u64 begin, u64 end) {
    EdgeBatch batch;
    small_edges_->read(begin, end, batch);
    mapper_->add(batch);
  });
  small_edges_.reset();
  if (numbered_edges_) numbered_edges_->replay(*mapper_);
  numbered_edges_.reset();
}

Renumber EdgeIntake::finish(StoreWriter& store) {
  if (failure_) std::rethrow_exception(failure_);
  const auto form = static_cast<Form>(max_across(context_, static_cast<u64>(form_)));
  if (form == Form::small && small_ids_.can_number()) return small_ids_.write(store);
  widen(std::max(form, Form::numbers));
  add_earlier_edges();
  mapper_->close(true);
  IdWriter ids(store, form == Form::names);
  mapper_->write_ids(ids);
  ids.finish();
  start_sorter(mapper_->translation_bytes());
  mapper_->translate(*sorter_);
  mapper_.reset();
  return {};
}

}  // namespace slim
