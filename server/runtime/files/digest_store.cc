#include "server/runtime/files/digest_store.h"

#include <unistd.h>

#include <cstring>

#include "server/runtime/db/row_check.h"

namespace cabin {

DigestStore::DigestStore(Database* database) : database_(database) {
  if (database_ == nullptr) return;
  database_->DefineTables(R"(
    CREATE TABLE IF NOT EXISTS file_digests (
      directory BLOB, name BLOB, stamp BLOB, digest BLOB, summary BLOB,
      PRIMARY KEY (directory, name)) WITHOUT ROWID)");
}

void DigestStore::Load(FileTree& tree, FileNode& directory) {
  FileNode::Directory& state = tree.DirectoryOf(directory);
  if (database_ == nullptr || std::exchange(state.digests_loaded, true)) return;
  database_->Query(
      {"SELECT name, stamp, digest, summary FROM file_digests "
       "WHERE directory = ?",
       {state.prefix}},
      [&](const Database::Row& row) {
        const std::string_view stamp =
            CheckedValue(row.Bytes(1),
                         {row.Bytes(0), row.Bytes(2), row.Bytes(3)})
                .value_or("");
        const std::optional<Digest> digest = Digest::FromBytes(row.Bytes(2));
        if (!digest || stamp.size() != sizeof(Stamp)) return;
        FileNode& node = tree.Child(directory, row.Bytes(0));
        if (node.content_version != 0) return;
        std::memcpy(&node.content_stamp, stamp.data(), stamp.size());
        node.digest = *digest;
        node.summary = row.Bytes(3);
        node.trust = Trust::kByStamp;
        node.stored = true;
        node.content_version = tree.NextVersion();
      });
}

void DigestStore::Save(FileNode& node) {
  if (database_ == nullptr || std::exchange(node.stored, true)) return;
  database_->Defer(
      {"INSERT OR REPLACE INTO file_digests VALUES (?, ?, ?, ?, ?)",
       {node.parent->directory->prefix, node.name,
        WithRowCheck(
            {reinterpret_cast<const char*>(&node.content_stamp), sizeof(Stamp)},
            {node.name, node.digest.raw(), node.summary}),
        Database::ValueOf(node.digest), node.summary}});
}

void DigestStore::Prune(Database& database) {
  std::vector<Database::Statement> deletions;
  database.Query(
      {"SELECT DISTINCT directory FROM file_digests"},
      [&](const Database::Row& row) {
        std::string directory(row.Bytes(0));
        if (access(directory.c_str(), F_OK) == 0) return;
        deletions.push_back({"DELETE FROM file_digests WHERE directory = ?",
                             {std::move(directory)}});
      });
  database.Write(std::move(deletions));
}

}  // namespace cabin
