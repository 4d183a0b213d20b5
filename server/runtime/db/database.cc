#include "server/runtime/db/database.h"

#include <sqlite3.h>
#include <unistd.h>

#include <thread>

#include "common/strings.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

constexpr size_t kMostDeferred = 50000;
constexpr int kBusyTimeoutMs = 5000;
constexpr char kSettings[] =
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
    "PRAGMA cache_size = -16000; PRAGMA wal_autocheckpoint = 4000;"
    "PRAGMA journal_size_limit = 16777216;";

bool IsDamage(int code) {
  return code == SQLITE_CORRUPT || code == SQLITE_NOTADB;
}

// Switching to WAL does not wait for another process doing the same.
int Execute(sqlite3* connection, const char* sql) {
  int code = SQLITE_BUSY;
  for (int tries = 0; code == SQLITE_BUSY && tries < 3; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20 * tries));
    code = sqlite3_exec(connection, sql, nullptr, nullptr, nullptr);
  }
  return code;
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

Database::Database(Path path) : path_(std::move(path)) {
  schema_.push_back(kSettings);
  Open();
}

Database::~Database() {
  Flush();
  Close();
}

void Database::Open() {
  const auto connect = [&](const char* name) {
    Close();
    int code = sqlite3_open_v2(
        name, &connection_,
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
        nullptr);
    sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
    for (const char* sql : schema_) {
      if (code == SQLITE_OK) code = Execute(connection_, sql);
    }
    return code;
  };
  int code = connect(path_.c_str());
  if (IsDamage(code)) {
    Recover(code);
  } else if (code != SQLITE_OK) {
    Log(Cat("cannot open ", path_, " (", sqlite3_errstr(code),
            "); nothing will be remembered across restarts"));
    connect(":memory:");
  }
}

void Database::Close() {
  for (const auto& [sql, statement] : prepared_) sqlite3_finalize(statement);
  prepared_.clear();
  sqlite3_close(std::exchange(connection_, nullptr));
}

void Database::Recover(int code) {
  if (code == SQLITE_OK) return;
  if (std::exchange(last_logged_error_, code) != code) {
    Log(Cat(path_, ": ", sqlite3_errstr(code),
            IsDamage(code) ? "; starting an empty one" : ""));
  }
  if (!IsDamage(code)) return;
  Close();
  unlink(Cat(path_, "-wal").c_str());
  unlink(Cat(path_, "-shm").c_str());
  // A file that cannot be removed would be found damaged again, for ever.
  if (unlink(path_.c_str()) == 0 || errno == ENOENT) Open();
}

void Database::DefineTables(const char* sql) {
  const std::lock_guard lock(mutex_);
  schema_.push_back(sql);
  Recover(Execute(connection_, sql));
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

void Database::WriteDeferred() {
  if (deferred_.empty()) return;
  int code = Run({"BEGIN IMMEDIATE"});
  for (const Statement& statement : deferred_) {
    if (code == SQLITE_OK) code = Run(statement);
  }
  deferred_.clear();
  if (code == SQLITE_OK) code = Run({"COMMIT"});
  if (code != SQLITE_OK) Run({"ROLLBACK"});
  Recover(code);
}

}  // namespace cabin
