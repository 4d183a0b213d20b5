#include "server/build/execute/ledger.h"

#include <unistd.h>

#include "common/strings.h"

namespace cabin {

Ledger::Ledger(Database& database, std::string directory)
    : database_(database), directory_(std::move(directory)) {}

void Ledger::DefineTables(Database& database) {
  // Signatures are apart because they are large and seldom read.
  database.DefineTables(R"(
    CREATE TABLE IF NOT EXISTS outputs (
      directory BLOB, name BLOB, seal BLOB, list BLOB, milliseconds INTEGER,
      PRIMARY KEY (directory, name)) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS signatures (
      directory BLOB, name BLOB, signature BLOB,
      PRIMARY KEY (directory, name)) WITHOUT ROWID)");
}

std::vector<Digest> Ledger::Prune(Database& database) {
  std::vector<Database::Statement> deletions;
  database.Query(
      {"SELECT DISTINCT directory FROM outputs"},
      [&](const Database::Row& row) {
        const std::string directory(row.Bytes(0));
        if (access(directory.c_str(), F_OK) == 0) return;
        deletions.push_back(
            {"DELETE FROM outputs WHERE directory = ?", {directory}});
        deletions.push_back(
            {"DELETE FROM signatures WHERE directory = ?", {directory}});
      });
  database.Write(std::move(deletions));

  std::vector<Digest> lists;
  database.Query(
      {"SELECT DISTINCT list FROM outputs"},
      [&](const Database::Row& row) { lists.push_back(row.DigestAt(0)); });
  return lists;
}

std::string_view Ledger::NameOf(std::string_view output) const {
  return ShortenedPath(output, directory_);
}

OutputRecord& Ledger::RecordOf(std::string_view output) {
  if (!std::exchange(loaded_, true)) {
    database_.Query(
        {"SELECT name, seal, list, milliseconds FROM outputs "
         "WHERE directory = ?",
         {directory_}},
        [&](const Database::Row& row) {
          records_[AbslView(row.Bytes(0))] = {
              .seal = row.DigestAt(1),
              .list_id = row.DigestAt(2),
              .milliseconds = static_cast<uint32_t>(row.Integer(3))};
        });
  }
  return records_[AbslView(NameOf(output))];
}

const std::vector<OutputRecord*>& Ledger::RecordsOf(
    const Shared<ActionGraph>& graph) {
  if (graph == graph_) return records_of_graph_;
  graph_ = nullptr;
  records_of_graph_.clear();
  for (const Action& action : graph->actions) {
    OutputRecord& record = RecordOf(action.output);
    const size_t hash =
        absl::HashOf(action.inputs, graph->root.native(), graph->source_cache);
    if (std::exchange(record.inputs_hash, hash) != hash) record.trace = nullptr;
    records_of_graph_.push_back(&record);
  }
  graph_ = graph;
  return records_of_graph_;
}

void Ledger::AddTracesTo(std::vector<Shared<Trace>>& traces) const {
  for (const auto& [output, record] : records_) {
    if (record.trace != nullptr) traces.push_back(record.trace);
  }
}

void Ledger::Store(std::string_view output, const OutputRecord& record,
                   std::string signature) {
  const std::string name(NameOf(output));
  database_.Defer({"INSERT OR REPLACE INTO outputs VALUES (?, ?, ?, ?, ?)",
                   {directory_, name, Database::ValueOf(record.seal),
                    Database::ValueOf(record.list_id), record.milliseconds}});
  database_.Defer({"INSERT OR REPLACE INTO signatures VALUES (?, ?, ?)",
                   {directory_, name, std::move(signature)}});
}

std::string Ledger::StoredSignature(std::string_view output) {
  std::string signature;
  database_.Query(
      {"SELECT signature FROM signatures WHERE directory = ? AND name = ?",
       {directory_, std::string(NameOf(output))}},
      [&](const Database::Row& row) { signature = row.Bytes(0); });
  return signature;
}

bool Ledger::Completed::StandsFor(const Shared<BuildPlan>& wanted,
                                  View& view) const {
  if (plan != wanted || !view.IsCurrent(*trace)) return false;
  view.Use(trace);
  return true;
}

}  // namespace cabin
