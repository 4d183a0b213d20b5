#include "server/runtime/db/database.h"

#include <sqlite3.h>

#include "gmock/gmock.h"
#include "server/service/state_layout.h"
#include "tests/support/scratch_directory.h"

namespace cabin {
namespace {

class DatabaseTest : public ::testing::Test {
 protected:
  static void Add(Database& database, int64_t number) {
    database.DefineTables("CREATE TABLE IF NOT EXISTS t (n)");
    database.Write({{"INSERT INTO t VALUES (?)", {number}}});
  }

  // What a new connection finds.
  static int64_t SumIn(const Path& path) {
    int64_t sum = 0;
    Database database(path);
    database.DefineTables("CREATE TABLE IF NOT EXISTS t (n)");
    database.Query({"SELECT SUM(n) FROM t"},
                   [&](const Database::Row& row) { sum = row.Integer(0); });
    return sum;
  }

  test::ScratchDirectory scratch_;
  const Path path_ = scratch_.root() / "db";
};

TEST_F(DatabaseTest, ADamagedFileIsReplaced) {
  scratch_.Write("db", std::string(8192, 'x'));
  Database database(path_);
  Add(database, 7);
  EXPECT_EQ(SumIn(path_), 7);
  EXPECT_TRUE(scratch_.Read("db").starts_with("SQLite"));
}

TEST_F(DatabaseTest, ADeletedFileIsReplacedOnceForAllItsUsers) {
  const Path path = PrepareState(scratch_.root() / "state").DatabaseFile();
  Database first(path);
  Database second(path);
  Add(first, 1);
  Add(second, 2);
  scratch_.Remove("state");
  first.Flush();
  EXPECT_FALSE(scratch_.Exists("state"));
  first.Write({{"INSERT INTO t VALUES (4)"}});
  second.Write({{"INSERT INTO t VALUES (8)"}});
  EXPECT_EQ(SumIn(path), 12);
}

TEST_F(DatabaseTest, WritesWaitInMemoryForAnothersLock) {
  Database database(path_);
  Add(database, 1);
  sqlite3* holder = nullptr;
  sqlite3_open(path_.c_str(), &holder);
  EXPECT_EQ(sqlite3_exec(holder, "BEGIN IMMEDIATE", nullptr, nullptr, nullptr),
            SQLITE_OK);
  for (int i = 0; i < 500; ++i) database.Write({{"INSERT INTO t VALUES (2)"}});
  EXPECT_EQ(database.postponements(), 500U);
  sqlite3_close(holder);
  database.Flush();
  EXPECT_EQ(SumIn(path_), 1001);
}

TEST_F(DatabaseTest, HostsThatShareAHomeKeepApartAndTheFirstTakesOver) {
  const StateLayout local = PrepareState(scratch_.root());
  EXPECT_EQ(local.DatabaseFile(), scratch_.root() / "v1/state.sqlite");
  Database released(local.DatabaseFile());
  Add(released, 1);
  scratch_.Write(local.Blobs() / "blob", "");

  const StateLayout first = PrepareSharedState(scratch_.root(), "first");
  const StateLayout second = PrepareSharedState(scratch_.root(), "second");
  for (const StateLayout& host : {first, second}) {
    Database database(host.DatabaseFile(), host.journal);
    Add(database, 2);
    EXPECT_FALSE(scratch_.Exists(host.directory / "state.sqlite-shm"));
  }
  EXPECT_EQ(SumIn(local.DatabaseFile()), 1);
  EXPECT_EQ(SumIn(first.DatabaseFile()), 3);
  EXPECT_EQ(SumIn(second.DatabaseFile()), 2);
  EXPECT_TRUE(scratch_.Exists(first.Blobs() / "blob"));
}

}  // namespace
}  // namespace cabin
