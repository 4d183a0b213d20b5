#include "server/runtime/db/database.h"

#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "common/ownership.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

constexpr size_t kMostDeferred = 50000;
constexpr int kBusyTimeoutMs = 2000;
constexpr char kSettings[] =
    "PRAGMA synchronous = NORMAL;"
    "PRAGMA cache_size = -16000; PRAGMA wal_autocheckpoint = 4000;"
    "PRAGMA journal_size_limit = 16777216;";

// Not one of SQLite's own.
constexpr int kIndexCutShort = -1;

// Our statements are fixed and right, so one that is refused tells of a damaged
// header or schema.
bool IsDamage(int code) {
  const int kind = code & 0xFF;
  return kind == SQLITE_CORRUPT || kind == SQLITE_NOTADB ||
         kind == SQLITE_ERROR || kind == SQLITE_CONSTRAINT ||
         kind == SQLITE_MISMATCH || code == SQLITE_READONLY ||
         code == SQLITE_IOERR_SHORT_READ;
}

bool IsBusy(int code) { return (code & 0xFF) == SQLITE_BUSY; }

// Switching to WAL does not wait for another process doing the same.
int Execute(sqlite3* connection, const char* sql) {
  int code = SQLITE_BUSY;
  for (int tries = 0; IsBusy(code) && tries < 3; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20 * tries));
    code = sqlite3_exec(connection, sql, nullptr, nullptr, nullptr);
  }
  return code;
}

struct Attempt {
  sqlite3* connection = nullptr;  // Null on failure.
  int code = SQLITE_OK;
};

Attempt Connect(const char* name, const std::vector<const char*>& schema) {
  Attempt attempt;
  attempt.code = sqlite3_open_v2(
      name, &attempt.connection,
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
      nullptr);
  sqlite3_extended_result_codes(attempt.connection, 1);
  sqlite3_busy_timeout(attempt.connection, kBusyTimeoutMs);
  for (const char* sql : schema) {
    if (attempt.code == SQLITE_OK)
      attempt.code = Execute(attempt.connection, sql);
  }
  if (attempt.code != SQLITE_OK)
    sqlite3_close(std::exchange(attempt.connection, nullptr));
  return attempt;
}

bool IsInMemory(sqlite3* connection) {
  const char* name = sqlite3_db_filename(connection, "main");
  return name == nullptr || *name == '\0';
}

bool HasMoved(sqlite3* connection) {
  int moved = 0;
  sqlite3_file_control(connection, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
  return moved != 0;
}

// SQLite maps its -shm file, and touching a part that someone has cut off would
// end the process. It hands out a region past the end of the file only if it
// has that region mapped.
int CheckIndex(sqlite3* connection) {
  constexpr int kRegionBytes = 32768;
  struct stat index;
  if (IsInMemory(connection) ||
      stat(Cat(sqlite3_db_filename(connection, "main"), "-shm").c_str(),
           &index) != 0) {
    return SQLITE_OK;
  }
  sqlite3_file* file = nullptr;
  sqlite3_file_control(connection, "main", SQLITE_FCNTL_FILE_POINTER,
                       static_cast<void*>(&file));
  volatile void* region = nullptr;
  file->pMethods->xShmMap(file, static_cast<int>(index.st_size / kRegionBytes),
                          kRegionBytes, /*extend=*/0, &region);
  return region == nullptr ? SQLITE_OK : kIndexCutShort;
}

void Discard(const Path& path, int damage) {
  unlink(Cat(path, "-wal").c_str());
  unlink(Cat(path, "-shm").c_str());
  if (unlink(path.c_str()) != 0) return;
  Log(Cat(path, ": ", sqlite3_errstr(damage), "; starting an empty one"));
}

}  // namespace

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Row::Bytes(int column) const {
  const void* bytes = sqlite3_column_blob(statement_, column);
  return {static_cast<const char*>(bytes),
          static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

Digest Database::Row::DigestAt(int column) const {
  return Digest::FromBytes(Bytes(column)).value_or(Digest());
}

Database::Database(Path path, Journal journal) : path_(std::move(path)) {
  schema_.push_back(journal == Journal::kWriteAhead
                        ? "PRAGMA journal_mode = WAL"
                        : "PRAGMA journal_mode = TRUNCATE");
  schema_.push_back(kSettings);
  Open();
}

Database::~Database() {
  if (HasMoved(connection_)) deferred_.clear();
  sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
  Flush();
  Close();
}

// Settles for memory, or stays there, if the file cannot be had.
void Database::Open() {
  Attempt attempt = Connect(path_.c_str(), schema_);
  if (IsDamage(attempt.code)) {
    Discard(path_, attempt.code);
    attempt = Connect(path_.c_str(), schema_);
  }
  last_logged_error_ = attempt.code;
  if (attempt.code != SQLITE_OK) {
    if (connection_ != nullptr) return;
    Log(Cat("cannot open ", path_, " (", sqlite3_errstr(attempt.code),
            "); until it opens, nothing is remembered across restarts"));
    attempt = Connect(":memory:", schema_);
  }
  Close();
  connection_ = attempt.connection;
  for (const char* suffix : {"", "-wal", "-shm", "-journal"})
    InheritOwner(Cat(path_, suffix));
}

void Database::Close() {
  for (const auto& [sql, statement] : prepared_) sqlite3_finalize(statement);
  prepared_.clear();
  sqlite3_close(std::exchange(connection_, nullptr));
}

void Database::Recover(int code) {
  if (code == SQLITE_OK) return;
  // Whoever keeps a lock that long is not waited for again, until it is free.
  if (IsBusy(code)) sqlite3_busy_timeout(connection_, 0);
  if (code != kIndexCutShort && !IsDamage(code)) {
    if (std::exchange(last_logged_error_, code) != code)
      Log(Cat(path_, ": ", sqlite3_errstr(code)));
    return;
  }
  // Otherwise the path leads to another daemon's new file.
  const bool is_ours = !HasMoved(connection_);
  sqlite3_db_config(connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  Close();
  if (is_ours && code != kIndexCutShort) Discard(path_, code);
  Open();
}

void Database::DefineTables(const char* sql) {
  const std::lock_guard lock(mutex_);
  Recover(CheckIndex(connection_));
  schema_.push_back(sql);
  if (Execute(connection_, sql) == SQLITE_OK) return;
  Close();
  Open();
}

int Database::Run(const Statement& statement,
                  absl::FunctionRef<void(const Row&)> on_row) {
  sqlite3_stmt*& prepared = prepared_[statement.sql];
  if (prepared == nullptr) {
    const int code =
        sqlite3_prepare_v2(connection_, statement.sql, -1, &prepared, nullptr);
    if (code != SQLITE_OK) return code;
  }
  int index = 0;
  for (const Value& value : statement.values) {
    if (const auto* bytes = std::get_if<std::string>(&value)) {
      sqlite3_bind_blob64(prepared, ++index, bytes->data(), bytes->size(),
                          SQLITE_STATIC);
    } else {
      sqlite3_bind_int64(prepared, ++index, std::get<int64_t>(value));
    }
  }
  int code = sqlite3_step(prepared);
  for (; code == SQLITE_ROW; code = sqlite3_step(prepared)) {
    on_row(Row(prepared));
  }
  sqlite3_reset(prepared);
  return code == SQLITE_DONE ? SQLITE_OK : code;
}

int Database::Run(const Statement& statement) {
  return Run(statement, [](const Row&) {});
}

void Database::Query(const Statement& query,
                     absl::FunctionRef<void(const Row&)> on_row) {
  const std::lock_guard lock(mutex_);
  Recover(CheckIndex(connection_));
  Recover(Run(query, on_row));
}

void Database::Write(std::vector<Statement> statements) {
  const std::lock_guard lock(mutex_);
  for (Statement& statement : statements) {
    deferred_.push_back(std::move(statement));
  }
  WriteDeferred();
}

void Database::Defer(Statement statement) {
  const std::lock_guard lock(mutex_);
  deferred_.push_back(std::move(statement));
  if (deferred_.size() >= kMostDeferred) WriteDeferred();
}

void Database::ReplaceIfDeleted() {
  if (!IsInMemory(connection_) && !HasMoved(connection_)) return;
  CreateDirectories(path_.parent_path(), 0700).IgnoreError();
  if (IsInMemory(connection_)) return;
  Log(Cat(path_, " was deleted; starting an empty one"));
  sqlite3_db_config(connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  Close();
  Open();
}

void Database::WriteDeferred() {
  if (!deferred_.empty()) ReplaceIfDeleted();
  Recover(CheckIndex(connection_));
  // The disk may have been full. To wait for a lock again would take too long.
  if (IsInMemory(connection_) && !IsBusy(last_logged_error_)) Open();
  if (deferred_.empty()) return;
  int code = Run({"BEGIN IMMEDIATE"});
  for (size_t i = 0; code == SQLITE_OK && i < deferred_.size(); ++i) {
    code = Run(deferred_[i]);
  }
  if (code == SQLITE_OK) code = Run({"COMMIT"});
  if (code == SQLITE_OK) {
    sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
  } else {
    Run({"ROLLBACK"});
  }
  if (IsBusy(code)) ++postponements_;
  if (!IsBusy(code) || deferred_.size() >= kMostDeferred) deferred_.clear();
  Recover(code);
}

}  // namespace cabin
