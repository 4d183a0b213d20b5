#include <fcntl.h>

#include <cstdio>

#include "cabin/v1/cache.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/output/byte_size.h"
#include "client/output/proto_json.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Print = void (*)(Terminal&, const v1::CacheResult&);

void PrintStats(Terminal& terminal, const v1::CacheResult& result) {
  const v1::CacheStats& stats = result.stats();
  terminal.Out(Cat("directory: ", stats.directory(),
                   "\nentries:   ", stats.entries(),
                   "\nsize:      ", ByteSize(stats.bytes()), " of ",
                   ByteSize(result.max_bytes()), "\nrestored:  ", stats.hits(),
                   " since the daemon started", "\nstored:    ", stats.stores(),
                   " since the daemon started\n"));
  if (stats.downloads() + stats.uploads() + stats.pending_uploads() == 0)
    return;
  terminal.Out(Cat("remote:    ", stats.downloads(), " downloaded, ",
                   stats.uploads(), " uploaded, ", stats.pending_uploads(),
                   " to upload\n"));
}

absl::StatusOr<int> GenerateKey(Session& session, const std::string& path) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::SigningKeyPair pair,
      session.Call<v1::GenerateKeyResponse>("CacheService/GenerateKey",
                                            v1::GenerateKeyRequest()));
  const UniqueFd file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  if (!file && errno == EEXIST) {
    return FailedPrecondition(
        {.code = "cabin::cache::key_exists",
         .message = Cat('`', path, "` already exists"),
         .help = "name another file, or remove this one first"});
  }
  if (!file) return FileError("create", path, errno);
  if (dprintf(file.get(), "%s\n", pair.secret_key().c_str()) < 0) {
    absl::Status failure = FileError("write", path, errno);
    unlink(path.c_str());
    return failure;
  }
  session.terminal().Report(
      {.severity = Severity::kNote,
       .message = Cat("the secret key is in `", path,
                      "`; give readers this public one")});
  session.terminal().Out(Cat(pair.public_key(), '\n'));
  return 0;
}

void PrintRemoval(Terminal& terminal, const v1::CacheResult& result) {
  terminal.Status("Removed",
                  Cat(Counted(result.removed_entries(), "cached result"), " (",
                      ByteSize(result.removed_bytes()), "); ",
                      ByteSize(result.stats().bytes()), " left"));
}

template <typename Request>
Request& Define(Command& command, const char* method, Print print) {
  auto& request = command.State<Request>();
  auto& format = command.State<Format>();
  AddFormatFlag(command, format);
  command.run = [&, method, print](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const v1::CacheResult result,
                           session.Call<v1::CacheResponse>(method, request));
    format == Format::kJson
        ? session.terminal().Out(ToJson(result, JsonLayout::kIndented))
        : print(session.terminal(), result);
    return 0;
  };
  return request;
}

}  // namespace

void DefineCache(Command& cabin, Session& /*session*/) {
  Command& cache =
      cabin.Subcommand("cache", "Inspect or shrink the action cache");
  Define<v1::CacheStatsRequest>(
      cache.Subcommand("stats", "Show its size and use"), "CacheService/Stats",
      PrintStats);
  Command& gc = cache.Subcommand("gc", "Drop the least recently used results");
  auto& collect =
      Define<v1::CollectCacheRequest>(gc, "CacheService/Collect", PrintRemoval);
  gc.Value("--max-size", "SIZE",
           "Shrink to this, such as 500M (default: the limit)",
           [&](const std::string& size) { collect.set_max_size(size); });
  Define<v1::ClearCacheRequest>(cache.Subcommand("clear", "Drop every result"),
                                "CacheService/Clear", PrintRemoval);
  Command& keygen = cache.Subcommand(
      "keygen", "Make a key that signs uploads to a remote cache");
  auto& path = keygen.State<std::string>();
  keygen
      .Positional("FILE", "Where the secret key goes",
                  [&](const std::string& value) { path = value; })
      .Required();
  keygen.run = [&](Session& session) { return GenerateKey(session, path); };
}

}  // namespace cabin
