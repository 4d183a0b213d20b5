#include <algorithm>
#include <tuple>
#include <utility>

#include "common/platform_space.h"
#include "common/strings.h"
#include "server/packages/lock/lockfile.h"
#include "server/packages/lock/merge_conflict.h"
#include "server/project/text/toml_reader.h"

namespace cabin {
namespace {

constexpr TomlFormat kLockFormat = {
    .error_code = kLockfileError, .error_prefix = "failed to parse cabin.lock"};
constexpr char kStartOver[] =
    "restore the file from version control, or delete it and run `cabin lock`";

// A side of a merge conflict also has what the other changed elsewhere, so it
// may repeat a package, or have keys that its version lacks.
enum class LockText { kWhole, kSideOfConflict };

class LockReader {
 public:
  LockReader(const Path& path, LockText text)
      : reader_(kLockFormat, path), text_(text) {}

  absl::StatusOr<Lockfile> Read(const TomlValue& document) {
    // First, since a later version may have keys that this one lacks.
    CheckVersion(document);
    reader_.ClosedTable(&document,
                        {"version", "package", "patch", "source-replacement"});
    for (const TomlValue& block : reader_.Array(document.Find("package"))) {
      ReadPackage(block);
    }
    CheckEntriesAreApart();
    std::ranges::stable_sort(lockfile_.packages, {},
                             [](const LockedPackage& package) {
                               return std::tie(package.name, package.version);
                             });
    for (const TomlValue& block : reader_.Array(document.Find("patch"))) {
      ReadPatch(block);
    }
    for (const TomlValue& block :
         reader_.Array(document.Find("source-replacement"))) {
      ReadReplacement(block);
    }
    CABIN_RETURN_IF_ERROR(reader_.status());
    return std::move(lockfile_);
  }

 private:
  void Fail(std::string message, const Location& where,
            std::string help = kStartOver) {
    reader_.Fail({.code = kLockfileError,
                  .message = std::move(message),
                  .where = where,
                  .help = std::move(help)});
  }

  void CheckVersion(const TomlValue& document) {
    const TomlValue* value = document.Find("version");
    if (value == nullptr) {
      Fail(Cat(kLockFormat.error_prefix, ": missing field `version`"),
           reader_.At(document));
    } else if (value->kind != TomlValue::Kind::kInteger) {
      reader_.FailType(*value, "an integer");
    } else if (value->integer == 1 || value->integer == 2) {
      lockfile_.format = static_cast<LockfileFormat>(value->integer);
    } else {
      Fail(Cat("unsupported cabin.lock version ", value->integer),
           reader_.At(*value),
           "use the newer Cabin that wrote it, or delete it and run "
           "`cabin lock`");
    }
  }

  Located<std::string> Text(const TomlValue& block, std::string_view key) {
    return reader_.String(reader_.Required(block, key))
        .value_or(Located<std::string>());
  }

  Version VersionIn(const TomlValue& block) {
    const auto [text, where] = Text(block, "version");
    const std::optional<Version> version = Version::Parse(text);
    if (!version) {
      Fail(Cat("locked version `", text, "` is not valid SemVer"), where);
    }
    return version.value_or(Version());
  }

  std::vector<std::string> SortedList(const TomlValue& block,
                                      std::string_view key) {
    std::vector<std::string> items = reader_.Strings(block.Find(key));
    std::ranges::sort(items);
    return items;
  }

  bool HasNewKeys() const {
    return lockfile_.format == LockfileFormat::kVersion2 ||
           text_ == LockText::kSideOfConflict;
  }

  void ReadPackage(const TomlValue& block) {
    const auto [name, where] = Text(block, "name");
    const auto source = Text(block, "source");
    const bool is_git = source.value == "git" && HasNewKeys();
    reader_.ClosedTable(&block, PackageKeys(is_git));
    LockedPackage package = {.name = name,
                             .version = VersionIn(block),
                             .dependencies = SortedList(block, "dependencies"),
                             .when = ConditionIn(block),
                             .envs = SortedList(block, "envs"),
                             .features = SortedList(block, "features"),
                             .choices = SortedList(block, "choices"),
                             .capabilities = CapabilitiesIn(block)};
    if (const auto checksum = reader_.String(block.Find("checksum"))) {
      package.checksum = checksum->value;
    }
    if (is_git) {
      package.git = PinIn(block);
    } else if (source.value != "index") {
      Fail(Cat("unknown source `", source.value, "` in cabin.lock"),
           source.where);
    }
    if (text_ == LockText::kWhole) NoteCondition(package, where);
    lockfile_.packages.push_back(std::move(package));
  }

  std::vector<std::string> PackageKeys(bool is_git) const {
    std::vector<std::string> keys = {"name", "version", "source", "checksum",
                                     "dependencies"};
    if (HasNewKeys()) {
      keys.insert(keys.end(),
                  {"when", "envs", "features", "choices", "capabilities"});
    }
    if (is_git)
      keys.insert(keys.end(), {"git", "branch", "tag", "rev", "commit"});
    return keys;
  }

  void NoteCondition(const LockedPackage& package, const Location& where) {
    for (const std::string& cell :
         package.envs.empty() ? std::vector<std::string>(1) : package.envs) {
      auto& conditions = conditions_[{package.name, cell}];
      conditions.value.push_back(package.when);
      conditions.where = where;
    }
  }

  // No situation may have two entries of one name to choose from.
  void CheckEntriesAreApart() {
    for (const auto& [key, conditions] : conditions_) {
      if (AreDisjoint(conditions.value)) continue;
      Fail(Cat("duplicate package entry `", key.first, "` in cabin.lock"),
           conditions.where);
    }
  }

  std::optional<Cfg> ConditionIn(const TomlValue& block) {
    const auto text = reader_.String(block.Find("when"));
    if (!text) return std::nullopt;
    absl::StatusOr<Cfg> condition = Cfg::Parse(Cat("cfg(", text->value, ')'));
    if (condition.ok() && !condition->FirstBuildKey()) {
      return *std::move(condition);
    }
    Fail("`when` in cabin.lock is not a condition on the platform",
         text->where);
    return std::nullopt;
  }

  std::optional<CapabilitySet> CapabilitiesIn(const TomlValue& block) {
    const TomlValue* list = block.Find("capabilities");
    if (list == nullptr) return std::nullopt;
    CapabilitySet capabilities;
    for (const auto& [name, where] : reader_.LocatedStrings(list)) {
      if (const std::optional<Capability> known = ParseCapability(name)) {
        capabilities.Add(*known);
      } else {
        Fail(Cat("unknown capability `", name, "` in cabin.lock"), where);
      }
    }
    return capabilities;
  }

  GitPin PinIn(const TomlValue& block) {
    const auto [commit, where] = Text(block, "commit");
    if (!IsCommitId(commit)) {
      Fail("`commit` in cabin.lock is not a whole commit id", where);
    }
    GitPin pin = {.source = {.url = Text(block, "git").value},
                  .commit = commit};
    for (const GitSource::Selector selector : kGitSelectors) {
      if (const auto text =
              reader_.String(block.Find(GitSelectorKey(selector)))) {
        pin.source.selector = selector;
        pin.source.reference = text->value;
      }
    }
    return pin;
  }

  void ReadPatch(const TomlValue& block) {
    reader_.ClosedTable(&block,
                        {"package", "version", "kind", "provenance", "path"});
    if (const auto kind = Text(block, "kind"); kind.value != "path") {
      Fail(Cat("unknown cabin.lock patch kind `", kind.value, "`"), kind.where);
    }
    lockfile_.redirections.patches[Text(block, "package").value] = {
        .version = VersionIn(block),
        .provenance = Text(block, "provenance").value,
        .path = Text(block, "path").value};
  }

  IndexSource SourceIn(const TomlValue& block, std::string_view key) {
    using enum IndexSource::Kind;
    const auto [label, where] = Text(block, Cat(key, "-kind"));
    if (label != SourceKindLabel(kUrl) && label != SourceKindLabel(kPath)) {
      Fail(Cat("unknown cabin.lock source locator kind `", label, "`"), where);
    }
    return {label == SourceKindLabel(kUrl) ? kUrl : kPath,
            Text(block, key).value};
  }

  void ReadReplacement(const TomlValue& block) {
    reader_.ClosedTable(&block, {"original", "original-kind", "replacement",
                                 "replacement-kind", "provenance"});
    lockfile_.redirections.replacements[SourceIn(block, "original")] = {
        .replacement = SourceIn(block, "replacement"),
        .provenance = Text(block, "provenance").value};
  }

  TomlReader reader_;
  const LockText text_;
  Lockfile lockfile_;
  // By name and cell. The place is that of the last entry.
  std::map<std::pair<std::string, std::string>,
           Located<std::vector<std::optional<Cfg>>>>
      conditions_;
};

absl::StatusOr<Lockfile> ParseAs(LockText text, const Path& path,
                                 std::string_view bytes) {
  const absl::StatusOr<TomlValue> document =
      ParseToml(kLockFormat, path, bytes);
  if (document.ok()) return LockReader(path, text).Read(*document);
  Diagnostic error = DiagnosticOf(document.status());
  if (error.code != kLockfileError) return document.status();
  error.help = kStartOver;  // It is not to be corrected by hand.
  return ToStatus(document.status().code(), error);
}

}  // namespace

absl::StatusOr<Lockfile> ParseLockfile(const Path& path,
                                       std::string_view bytes) {
  const std::optional<ConflictedText> sides = SplitAtConflicts(bytes);
  if (!sides) return ParseAs(LockText::kWhole, path, bytes);
  const auto parse = [&](std::string_view side) {
    return ParseAs(LockText::kSideOfConflict, path, side);
  };
  CABIN_ASSIGN_OR_RETURN(const Lockfile ours, parse(sides->ours));
  CABIN_ASSIGN_OR_RETURN(const Lockfile theirs, parse(sides->theirs));
  return JoinSides(ours, theirs,
                   parse(sides->base.value_or("")).value_or(Lockfile()));
}

}  // namespace cabin
