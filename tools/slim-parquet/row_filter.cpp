#include "slim-parquet/row_filter.hpp"

#include <arrow/array.h>
#include <arrow/builder.h>
#include <arrow/compute/api_vector.h>
#include <arrow/compute/cast.h>
#include <arrow/util/key_value_metadata.h>

#include <numeric>

#include "slim-parquet/channel.hpp"

namespace slim::helper {
namespace {

/// A partition's values are text if any of them is.
std::shared_ptr<arrow::Schema> agree_on_text(std::shared_ptr<arrow::Schema> schema,
                                             const arrow::Schema& other) {
  for (int i = 0; i < schema->num_fields(); ++i) {
    const auto theirs = other.GetFieldByName(schema->field(i)->name());
    if (theirs && theirs->type()->id() == arrow::Type::STRING &&
        schema->field(i)->type()->id() == arrow::Type::INT64)
      schema = checked(schema->SetField(i, theirs));
  }
  return schema;
}

std::shared_ptr<arrow::Schema> common_schema(const std::vector<std::string>& paths,
                                             const std::string& added) {
  std::shared_ptr<arrow::Schema> schema;
  std::vector<std::shared_ptr<arrow::Schema>> kinds;
  for (const std::string& path : paths) {
    const auto own = InputFile(path, InputFile::Types::as_written).schema();
    if (!schema) schema = own;
    const auto both =
        arrow::UnifySchemas({agree_on_text(schema, *own), agree_on_text(own, *schema)},
                            arrow::Field::MergeOptions::Permissive());
    if (!both.ok()) {
      throw Refusal("the columns of " + path + " do not go with those of " + paths[0] + ": " +
                    both.status().message());
    }
    schema = *both;
    if (kinds.empty() || !kinds.back()->Equals(*own)) kinds.push_back(own);
  }
  // A column that some file lacks is null in that file's rows.
  for (int i = 0; i < schema->num_fields(); ++i) {
    for (const auto& kind : kinds) {
      if (kind->GetFieldIndex(schema->field(i)->name()) < 0)
        schema = checked(schema->SetField(i, schema->field(i)->WithNullable(true)));
    }
  }
  if (schema->metadata()) {
    // Spark would believe its own list of the columns, and not see the added ones.
    const auto notes = schema->metadata()->Copy();
    notes->Delete("org.apache.spark.sql.parquet.row.metadata").ok();
    schema = schema->WithMetadata(notes);
  }
  if (added.empty()) return schema;
  if (schema->GetFieldIndex(added) >= 0)
    throw Refusal("the input already has a column " + added + "; rename or drop it first");
  return checked(
      schema->AddField(schema->num_fields(), arrow::field(added, arrow::float64(), false)));
}

}  // namespace

RowFilter::RowFilter(std::vector<std::string> paths, const std::string& added)
    : paths_(std::move(paths)), adds_(!added.empty()), output_(common_schema(paths_, added)) {}

bool RowFilter::fetch() {
  constexpr std::int64_t kMostRows = 1 << 15;
  while (!rest_ || rest_->num_rows() == 0) {
    if (input_ && (rest_ = input_->next())) continue;
    if (opened_ == paths_.size()) return false;
    input_.emplace(paths_[opened_++], InputFile::Types::as_written);
    std::vector<int> all(static_cast<size_t>(input_->schema()->num_fields()));
    std::iota(all.begin(), all.end(), 0);
    input_->start(all, kMostRows);
  }
  return true;
}

void RowFilter::take(std::string_view stays, std::string_view values) {
  for (size_t at = 0; at < stays.size();) {
    if (!fetch()) throw Refusal("the input changed while it was being read");
    const auto rows = std::min(static_cast<std::int64_t>(stays.size() - at), rest_->num_rows());
    arrow::Int32Builder places;
    arrow::DoubleBuilder added;
    check(places.Reserve(rows));
    check(added.Reserve(rows));
    for (int row = 0; row < rows; ++row, ++at) {
      if (stays[at] == 0) continue;
      places.UnsafeAppend(row);
      if (!adds_) continue;
      double value = 0;
      values.copy(reinterpret_cast<char*>(&value), sizeof value, at * sizeof value);
      added.UnsafeAppend(value);
    }
    const auto chosen = checked(places.Finish());
    arrow::ArrayVector columns;
    for (int i = 0; i < output_.schema()->num_fields() - (adds_ ? 1 : 0); ++i) {
      const arrow::Field& field = *output_.schema()->field(i);
      auto column = rest_->GetColumnByName(field.name());
      if (column && !column->type()->Equals(field.type()))
        column = checked(arrow::compute::Cast(*column->Slice(0, rows), field.type()));
      columns.push_back(column ? checked(arrow::compute::Take(*column, *chosen))
                               : checked(arrow::MakeArrayOfNull(field.type(), chosen->length())));
    }
    if (adds_) columns.push_back(checked(added.Finish()));
    output_.write(columns, chosen->length());
    rest_ = rest_->Slice(rows);
  }
}

void RowFilter::finish() {
  if (fetch()) throw Refusal("the input changed while it was being read");
  output_.finish();
}

}  // namespace slim::helper
