// `cabin package` and `cabin publish`.
#include "cabin/v1/publish.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/json_writer.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr char kDryRunRemark[] =
    "This was a dry run. No registry was modified.\n";

template <typename Request>
void AddPackingFlags(Command& command, Request& request, Format& format) {
  AddSelectionFlags(command, *request.mutable_selection());
  command.Value(
      "--output-dir", "DIR",
      "Where the archive and its metadata go; dist if unset",
      [&](const std::string& path) { request.set_output_directory(path); });
  AddFormatFlag(command, format);
}

std::string FilesText(const v1::PackResult& files) {
  return Cat("  archive: ", files.archive_path(),
             "\n  metadata: ", files.metadata_path(),
             "\n  checksum: ", files.checksum(), '\n');
}

void WriteFiles(JsonWriter& json, const v1::PackResult& files) {
  json.Key("name").String(files.name());
  json.Key("version").String(files.version());
  json.Key("archive_path").String(files.archive_path());
  json.Key("metadata_path").String(files.metadata_path());
  json.Key("checksum").String(files.checksum());
}

absl::StatusOr<int> Pack(Session& session, const v1::PackRequest& request,
                         Format format) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::PackResult files,
      session.Call<v1::PackResponse>("PublishService/Pack", request));
  if (format == Format::kHuman) {
    session.terminal().Out(Cat("Packaged ", files.name(), ' ', files.version(),
                               '\n', FilesText(files)));
    return 0;
  }
  JsonWriter json(session.terminal());
  json.Object();
  WriteFiles(json, files);
  json.End();
  return 0;
}

std::string PublishText(const v1::PublishResult& result, bool dry_run) {
  if (result.has_files()) {
    const v1::PackResult& files = result.files();
    return Cat("Publish dry-run for ", files.name(), ' ', files.version(),
               "\n\nGenerated:\n", FilesText(files), '\n', kDryRunRemark,
               "Comparison with earlier releases (PL3) skipped: it needs "
               "--registry-dir.\n");
  }
  const v1::PublishResult::Release& release = result.release();
  std::string text =
      Cat(dry_run ? "Publish dry-run for " : "Published ", release.name(), ' ',
          release.version(), dry_run ? " against" : " to", " file registry",
          "\n  registry: ", release.registry_directory(),
          "\n  package index: ", release.index_path(),
          "\n  artifact: ", release.artifact_path(),
          "\n  checksum: ", release.checksum(), '\n');
  if (dry_run || release.registry_is_new()) text += '\n';
  if (release.registry_is_new()) {
    Append(text, "Registry ", dry_run ? "would be" : "was",
           " initialized at this path.\n");
  }
  return dry_run ? text + kDryRunRemark : text;
}

void PrintPublishJson(Terminal& terminal, const v1::PublishResult& result,
                      bool dry_run) {
  JsonWriter json(terminal);
  json.Object();
  if (result.has_files()) {
    json.Key("dry_run").Bool(true);
    WriteFiles(json, result.files());
    json.Key("registry_modified").Bool(false);
  } else {
    const v1::PublishResult::Release& release = result.release();
    json.Key("published").Bool(!dry_run);
    json.Key("dry_run").Bool(dry_run);
    json.Key("name").String(release.name());
    json.Key("version").String(release.version());
    json.Key("registry_dir").String(release.registry_directory());
    json.Key("package_index_path").String(release.index_path());
    json.Key("artifact_path").String(release.artifact_path());
    json.Key("checksum").String(release.checksum());
    json.Key("source_path").String(release.source_path());
    json.Key("registry_modified").Bool(!dry_run);
    json.Key("registry_initialized").Bool(release.registry_is_new());
  }
  json.Key("warnings")
      .Items(result.warnings(),
             [](JsonWriter& item, const v1::Diagnostic& warning) {
               item.String(warning.message());
             });
  if (result.has_files()) json.Key("standards_check_skipped").Bool(true);
  json.End();
}

absl::StatusOr<int> Publish(Session& session, const v1::PublishRequest& request,
                            Format format) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::PublishResult result,
      session.Call<v1::PublishResponse>("PublishService/Publish", request));
  Terminal& terminal = session.terminal();
  if (format == Format::kJson) {
    PrintPublishJson(terminal, result, request.dry_run());
    return 0;
  }
  for (const v1::Diagnostic& warning : result.warnings()) {
    terminal.Report(FromProto(warning));
  }
  terminal.Out(PublishText(result, request.dry_run()));
  return 0;
}

}  // namespace

void DefinePackage(Command& cabin, Session& /*session*/) {
  Command& command =
      cabin.Subcommand("package", "Write a package's archive and metadata");
  command.hidden = true;
  auto& request = command.State<v1::PackRequest>();
  auto& format = command.State<Format>();
  AddPackingFlags(command, request, format);
  command.run = [&](Session& session) {
    return Pack(session, request, format);
  };
}

void DefinePublish(Command& cabin, Session& /*session*/) {
  Command& command =
      cabin.Subcommand("publish", "Add a package to a file registry");
  auto& request = command.State<v1::PublishRequest>();
  auto& format = command.State<Format>();
  command.Value(
      "--registry-dir", "PATH", "The registry, which is created if need be",
      [&](const std::string& path) { request.set_registry_directory(path); });
  command.Flag("--dry-run", "Check everything, and change no registry",
               [&] { request.set_dry_run(true); });
  AddPackingFlags(command, request, format);
  command.run = [&](Session& session) {
    return Publish(session, request, format);
  };
}

}  // namespace cabin
