#include "server/packages/lock/lockfile.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "server/project/text/toml_reader.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr TomlFormat kLockFormat = {
    .error_code = kLockfileError, .error_prefix = "failed to parse cabin.lock"};
constexpr char kStartOver[] =
    "restore the file from version control, or delete it and run `cabin lock`";

std::string_view KindLabel(IndexSource::Kind kind) {
  return kind == IndexSource::Kind::kUrl ? "index-url" : "index-path";
}

class LockReader {
 public:
  explicit LockReader(const Path& path) : reader_(kLockFormat, path) {}

  absl::StatusOr<Lockfile> Read(const TomlValue& document) {
    // First, since a later version may have keys that this one lacks.
    CheckVersion(reader_.Required(document, "version"));
    reader_.ClosedTable(&document,
                        {"version", "package", "patch", "source-replacement"});
    for (const TomlValue& block : reader_.Array(document.Find("package"))) {
      ReadPackage(block);
    }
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

  void CheckVersion(const TomlValue* value) {
    if (value == nullptr) return;
    if (value->kind != TomlValue::Kind::kInteger) {
      reader_.FailType(*value, "an integer");
    } else if (value->integer != kLockfileVersion) {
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

  void ReadPackage(const TomlValue& block) {
    reader_.ClosedTable(
        &block, {"name", "version", "source", "checksum", "dependencies"});
    const auto [name, where] = Text(block, "name");
    LockedPackage package = {
        .version = VersionIn(block),
        .dependencies = reader_.Strings(block.Find("dependencies"))};
    std::ranges::sort(package.dependencies);
    if (const auto checksum = reader_.String(block.Find("checksum"))) {
      package.checksum = checksum->value;
    }
    if (const auto source = Text(block, "source"); source.value != "index") {
      Fail(Cat("unknown source `", source.value, "` in cabin.lock"),
           source.where);
    }
    if (!lockfile_.packages.emplace(name, std::move(package)).second) {
      Fail(Cat("duplicate package entry `", name, "` in cabin.lock"), where);
    }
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
    if (label != KindLabel(kUrl) && label != KindLabel(kPath)) {
      Fail(Cat("unknown cabin.lock source locator kind `", label, "`"), where);
    }
    return {label == KindLabel(kUrl) ? kUrl : kPath, Text(block, key).value};
  }

  void ReadReplacement(const TomlValue& block) {
    reader_.ClosedTable(&block, {"original", "original-kind", "replacement",
                                 "replacement-kind", "provenance"});
    lockfile_.redirections.replacements[SourceIn(block, "original")] = {
        .replacement = SourceIn(block, "replacement"),
        .provenance = Text(block, "provenance").value};
  }

  TomlReader reader_;
  Lockfile lockfile_;
};

std::string Line(std::string_view key, std::string_view value) {
  return Cat(key, " = ", TomlString(value), '\n');
}

std::string PackageBlock(const std::string& name,
                         const LockedPackage& package) {
  std::string text =
      Cat("[[package]]\n", Line("name", name),
          Line("version", package.version.ToString()), Line("source", "index"));
  if (!package.checksum.empty()) text += Line("checksum", package.checksum);
  if (package.dependencies.empty()) return text;
  std::vector<std::string> names;
  std::ranges::transform(package.dependencies, std::back_inserter(names),
                         TomlString);
  return Cat(text, "dependencies = [", Join(names, ", "), "]\n");
}

}  // namespace

absl::StatusOr<Lockfile> ParseLockfile(const Path& path,
                                       std::string_view bytes) {
  CABIN_ASSIGN_OR_RETURN(const TomlValue document,
                         ParseToml(kLockFormat, path, bytes));
  return LockReader(path).Read(document);
}

std::string LockfileText(const Lockfile& lockfile) {
  std::string text =
      Cat("# This file is automatically generated by Cabin.\n"
          "# Do not edit it manually.\n\nversion = ",
          kLockfileVersion, "\n\n");
  for (const auto& [name, package] : lockfile.packages) {
    Append(text, PackageBlock(name, package), '\n');
  }
  for (const auto& [name, patch] : lockfile.redirections.patches) {
    Append(text, "[[patch]]\n", Line("package", name),
           Line("version", patch.version.ToString()), Line("kind", "path"),
           Line("provenance", patch.provenance), Line("path", patch.path),
           '\n');
  }
  // These go by their text alone, and not by kind first.
  std::multimap<std::string_view, std::string> replacements;
  for (const auto& [original, entry] : lockfile.redirections.replacements) {
    replacements.emplace(
        original.location,
        Cat("[[source-replacement]]\n", Line("original", original.location),
            Line("original-kind", KindLabel(original.kind)),
            Line("replacement", entry.replacement.location),
            Line("replacement-kind", KindLabel(entry.replacement.kind)),
            Line("provenance", entry.provenance), '\n'));
  }
  for (const auto& [original, block] : replacements) text += block;
  return text;
}

absl::StatusOr<Shared<Lockfile>> ReadLockfile(View& view, const Path& path) {
  if (view.Kind(path) == FileKind::kAbsent) return nullptr;
  return view.Memoize<Lockfile>(
      path.native(), [&](View& view) -> absl::StatusOr<Lockfile> {
        CABIN_ASSIGN_OR_RETURN(const std::string bytes, view.Read(path));
        return ParseLockfile(path, bytes);
      });
}

absl::Status WriteLockfile(View& view, const Path& path,
                           const Lockfile& lockfile) {
  const std::string text = LockfileText(lockfile);
  absl::Status written = ReplaceUserFile(path, text);
  if (absl::IsNotFound(written)) {
    written = WriteFileAtomically(path, text, 0666 & ~view.request().umask);
  }
  view.files().Sync();
  return written;
}

}  // namespace cabin
