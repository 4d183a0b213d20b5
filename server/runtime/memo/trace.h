#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/diagnostic.h"
#include "server/runtime/files/file_table.h"
#include "server/runtime/request.h"

namespace cabin {

// The part of a request's environment that tools may see.
Environment ToolVariables(const Environment& environment);

// Something that a request carries.
struct Setting {
  enum class Kind {
    kVariable,
    kToolEnvironment,
    kWorkingDirectory,
    kPolicy,
    kRequest
  };
  Kind kind = Kind::kVariable;
  std::string name;  // Of a variable.

  std::optional<std::string> ValueIn(const Request& request) const;
  bool operator==(const Setting&) const = default;
};

struct SettingUse {
  Setting setting;
  std::optional<std::string> value;

  bool operator==(const SettingUse&) const = default;
};

// Everything that one computation read.
struct Trace {
  std::vector<FileUse> files;
  std::vector<std::shared_ptr<const Trace>> parts;
  // These two include those of the parts.
  std::vector<SettingUse> settings;
  std::vector<Diagnostic> reports;

  bool MatchesSettings(const Request& request) const;

  // Thread-safe. Takes constant time while no watched file changes.
  Freshness CheckFiles(FileTable& table) const;

  // Whether a tool that started at `moment` saw the files as recorded here.
  bool UnchangedSince(FileTable& table, const FileTable::Moment& moment) const;

  // What the last check found. A copy starts without.
  struct Verdict {
    Verdict() = default;
    Verdict(const Verdict& /*other*/) noexcept {}
    Verdict& operator=(const Verdict&) = delete;

    std::atomic<uint64_t> checked_in_epoch = 0;
    std::atomic<uint64_t> watched_in_generation = 0;
    std::atomic<bool> stale = false;
  };
  mutable Verdict verdict;
};

}  // namespace cabin
