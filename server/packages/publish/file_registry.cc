#include "server/packages/publish/file_registry.h"

#include <nlohmann/json.hpp>

#include "common/strings.h"
#include "server/packages/index/index_limits.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

// Its entries would no longer be found once there is a config.json.
absl::Status CheckIsNoFlatIndex(View& view, const Path& directory) {
  for (const std::string& name : view.List(directory)) {
    if (!name.ends_with(kIndexEntryExtension)) continue;
    const nlohmann::json entry = nlohmann::json::parse(
        ReadAtMost(view, directory / name, kLargestIndexFileMiB).value_or(""),
        [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
          return depth <= 1;
        },
        /*allow_exceptions=*/false);
    if (!entry.contains("schema") || !entry.contains("name")) continue;
    return FailedPrecondition(
        {.code = std::string(kLocalFormat.error_code),
         .message = Cat('`', directory,
                        "` is a flat index, and making it a "
                        "registry would hide entries such as `",
                        name, '`'),
         .help = "name a directory of its own"});
  }
  return absl::OkStatus();
}

}  // namespace

std::string ReleaseStem(std::string_view name, const Version& version) {
  return Cat(name, '-', version.ToString());
}

bool HoldsOtherBytes(View& view, const Path& path, const Digest& digest) {
  return view.Kind(path) != FileKind::kAbsent && view.Content(path) != digest;
}

absl::StatusOr<FileRegistry> FileRegistry::Open(View& view,
                                                const Path& directory) {
  FileRegistry registry(directory);
  const Path config = directory / kRegistryConfigName;
  if (view.Kind(config) == FileKind::kAbsent) {
    CABIN_RETURN_IF_ERROR(CheckIsNoFlatIndex(view, directory));
    return registry;
  }
  registry.exists_ = true;
  CABIN_ASSIGN_OR_RETURN(const std::string bytes,
                         ReadAtMost(view, config, kLargestIndexFileMiB));
  CABIN_ASSIGN_OR_RETURN(
      registry.layout_,
      ParseRegistryConfig(kLocalFormat.error_code, config, bytes));
  return registry;
}

absl::Status FileRegistry::Initialize(const Request& request) const {
  if (exists_) return absl::OkStatus();
  for (const std::string& name : {layout_.packages, layout_.artifacts}) {
    CABIN_RETURN_IF_ERROR(
        CreateDirectories(directory_ / name, 0777 & ~request.umask));
  }
  const nlohmann::ordered_json config = {{"schema", 1},
                                         {"kind", "file-registry"},
                                         {"packages", layout_.packages},
                                         {"artifacts", layout_.artifacts}};
  return WriteFileAndParents(directory_ / kRegistryConfigName,
                             config.dump(2) + '\n', request.umask);
}

Path FileRegistry::IndexPath(std::string_view name) const {
  return directory_ / layout_.packages / Cat(name, kIndexEntryExtension);
}

Path FileRegistry::ArtifactPath(std::string_view name,
                                const Version& version) const {
  return directory_ / layout_.artifacts / name /
         Cat(ReleaseStem(name, version), ".tar.gz");
}

std::string FileRegistry::SourcePath(std::string_view name,
                                     const Version& version) const {
  return ArtifactPath(name, version)
      .lexically_normal()
      .lexically_relative(IndexPath(name).lexically_normal().parent_path());
}

}  // namespace cabin
