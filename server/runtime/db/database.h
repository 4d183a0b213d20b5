#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "common/path.h"
#include "server/runtime/crypto/sha256.h"

struct sqlite3;
struct sqlite3_stmt;

namespace cabin {

// A SQLite file that holds only what can be computed again. Nothing here fails:
// an error is logged, a read then finds nothing, and a damaged or deleted file
// is replaced by an empty one. While another process keeps it locked, writes
// are put off.
//
// Thread-safe. Several processes may open the same file.
class Database {
 public:
  // Strings are stored as blobs, so any bytes will do.
  using Value = std::variant<int64_t, std::string>;

  struct Statement {
    const char* sql;  // A literal: it is prepared once, by address.
    std::vector<Value> values;
  };

  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;
    // All zeros if the column holds anything else.
    Digest DigestAt(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  static Value ValueOf(const Digest& digest) {
    return std::string(digest.raw());
  }

  enum class Journal {
    kWriteAhead,  // Quicker, but needs memory that all its users share.
    kRollback,
  };

  explicit Database(Path path, Journal journal = Journal::kWriteAhead);
  ~Database();

  // Runs CREATE ... IF NOT EXISTS statements, now and after any replacement.
  void DefineTables(const char* sql);

  // `on_row` must not call back into the database.
  void Query(const Statement& query,
             absl::FunctionRef<void(const Row&)> on_row);

  // One transaction, which also takes in the deferred statements.
  void Write(std::vector<Statement> statements);

  // Queues a write that no query needs to see until the next Flush.
  void Defer(Statement statement);
  void Flush() { Write({}); }

  const Path& path() const { return path_; }
  // How often another process's lock has put writes off. Never waits.
  uint64_t postponements() const { return postponements_; }

 private:
  void Open();
  void Close();
  int Run(const Statement& statement,
          absl::FunctionRef<void(const Row&)> on_row);
  int Run(const Statement& statement);
  void Recover(int code);
  void ReplaceIfDeleted();
  void WriteDeferred();

  const Path path_;
  std::mutex mutex_;
  sqlite3* connection_ = nullptr;
  std::vector<const char*> schema_;
  absl::flat_hash_map<const void*, sqlite3_stmt*> prepared_;
  std::vector<Statement> deferred_;
  int last_logged_error_ = 0;
  std::atomic<uint64_t> postponements_ = 0;
};

}  // namespace cabin
