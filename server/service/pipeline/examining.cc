#include "server/service/pipeline/examining.h"

#include <unistd.h>

#include "common/release.h"
#include "common/strings.h"
#include "server/build/system_deps/pkg_config_tool.h"
#include "server/build/toolchain/compiler_constraints.h"
#include "server/build/toolchain/helper_tool.h"
#include "server/build/toolchain/tool_support.h"
#include "server/build/toolchain/toolchain.h"
#include "server/packages/archive/archive_reader.h"
#include "server/project/workspace/discovery.h"
#include "server/runtime/http/curl.h"
#include "server/service/pipeline/configuration.h"

namespace cabin {
namespace {

constexpr auto kOk = v1::Finding::VERDICT_OK;
constexpr auto kWarning = v1::Finding::VERDICT_WARNING;
constexpr auto kError = v1::Finding::VERDICT_ERROR;

class Examination {
 public:
  Examination(Call& call, const v1::Configuration& configuration)
      : engine_(call.engine()),
        view_(call.view()),
        configuration_(configuration) {}

  v1::ExamineResult Run() {
    CheckDaemon();
    CheckWatcher();
    Judge("libcurl", kWarning, Curl::Load().status(), "can be loaded");
    Judge("libarchive", kWarning, ArchiveReader::Load(), "can be loaded");

    const absl::StatusOr<Shared<Project>> project =
        LoadProject(view_, ProjectOptionsOf(configuration_));
    const absl::Status tools =
        project.ok()
            ? CheckToolchain((*project)->config, (*project)->root_settings())
            : CheckToolchain(Config(), RootSettings());
    if (!tools.ok()) Judge("toolchain", kError, tools, "");
    const auto pkg_config = ChoosePkgConfig(view_);
    Judge(kPkgConfig.name, kWarning, pkg_config.status(),
          pkg_config.ok() ? Join(*pkg_config, " ") : "");
    for (const HelperTool& tool : {kNinja, kFormatter, kLinter}) {
      const absl::StatusOr<Path> path = FindHelperTool(view_, tool);
      Judge(tool.name, kWarning, path.status(), path.value_or(""));
    }
    CheckProject(project);
    return std::move(result_);
  }

 private:
  void Add(std::string_view subject, v1::Finding::Verdict verdict,
           std::string detail, std::string help = "") {
    v1::Finding& finding = *result_.add_findings();
    finding.set_subject(std::string(subject));
    finding.set_verdict(verdict);
    finding.set_detail(std::move(detail));
    finding.set_help(std::move(help));
  }

  void Judge(std::string_view subject, v1::Finding::Verdict if_failed,
             const absl::Status& status, std::string if_ok) {
    if (status.ok()) return Add(subject, kOk, std::move(if_ok));
    const Diagnostic fault = DiagnosticOf(status);
    Add(subject, if_failed,
        Cat(fault.message,
            fault.where.file.empty() ? "" : " (" + fault.where.file + ')'),
        fault.help);
  }

  void CheckDaemon() {
    const Path& state = engine_.options.state_directory;
    if (access(state.c_str(), W_OK) != 0) {
      return Add("daemon", kError, Cat("it cannot write to ", state),
                 "run `cabin daemon stop`, and check CABIN_STATE_DIR");
    }
    Add("daemon", kOk,
        Cat("version ", ReleaseVersion(), ", pid ", getpid(), ", state in ",
            state));
  }

  void CheckWatcher() {
    if (engine_.files.watch_fd() < 0) {
      return Add("watcher", kWarning, "off, so every build checks every file",
                 "unset CABIN_WATCH or raise fs.inotify.max_user_instances, "
                 "then run `cabin daemon stop`");
    }
    const FileTable::Counts counts = engine_.files.counts();
    const size_t limit = counts.watch_limit;
    // Those still to be added count too.
    const size_t watches = std::min(counts.watches + counts.unsettled, limit);
    const std::string usage = Cat(watches, " of ", limit, " watches in use");
    if (watches < limit) return Add("watcher", kOk, usage);
    Add("watcher", kWarning,
        Cat(usage, ", so every build checks the other files"),
        "raise fs.inotify.max_user_watches or CABIN_WATCH_LIMIT, then run "
        "`cabin daemon stop`");
  }

  absl::Status CheckToolchain(const Config& config,
                              const RootSettings& manifest) {
    CABIN_ASSIGN_OR_RETURN(
        const ToolChoices choices,
        ChooseTools(view_, config, manifest,
                    ToolOverridesOf(configuration_.tools())));
    CABIN_ASSIGN_OR_RETURN(const Toolchain tools,
                           FindToolchain(view_, choices));
    CABIN_ASSIGN_OR_RETURN(const PerTool<ToolIdentity> found,
                           DetectTools(view_, tools));
    const auto describe = [](const Tool& tool, const ToolIdentity& identity) {
      return Cat(Join(tool.Command(), " "), " (", ToolKindName(identity.kind),
                 ' ', identity.version, ')');
    };
    Judge("c++", kError, CheckCompiler(tools.cxx, found.cxx, Language::kCxx),
          describe(tools.cxx, found.cxx));
    if (tools.cc) {
      Judge("cc", kWarning, CheckCompiler(*tools.cc, found.cc, Language::kC),
            describe(*tools.cc, found.cc));
    } else {
      Add("cc", kWarning, "there is no C compiler, which C sources need",
          "install one, or name it in CC");
    }
    Judge("ar", kError, CheckArchiver(tools.ar, found.ar),
          describe(tools.ar, found.ar));
    if (tools.wrapper) Add("wrapper", kOk, tools.wrapper->path);
    return absl::OkStatus();
  }

  void CheckProject(const absl::StatusOr<Shared<Project>>& project) {
    if (IsManifestNotFound(project.status()) &&
        configuration_.selection().manifest_path().empty()) {
      return Add("project", kOk, "there is none here");
    }
    Judge("project", kError, project.status(),
          project.ok() ? (*project)->workspace->root->path : "");
    if (project.ok()) {
      if (const absl::Status met = CheckConstraints(
              view_, **project, ToolOverridesOf(configuration_.tools()));
          !met.ok()) {
        Judge("requires", kError, met, "");
      }
      Judge("offline", kWarning, LoadFrozen(),
            "`cabin build --frozen` has every package that it needs");
    }
  }

  // This policy rules out connections and writes alike.
  absl::Status LoadFrozen() {
    Request frozen = view_.request();
    frozen.policy = {.offline = true, .locked = true, .frozen = true};
    View view = view_.ForkFor(frozen);
    CABIN_ASSIGN_OR_RETURN(
        const Shared<Project> project,
        LoadProject(view,
                    SuppliedOptionsOf(configuration_, SupplyEffort::kFetch)));
    return project->sources_available;
  }

  Engine& engine_;
  View& view_;
  const v1::Configuration& configuration_;
  v1::ExamineResult result_;
};

}  // namespace

absl::StatusOr<v1::ExamineResult> AnswerExamine(
    Call& call, const v1::ExamineRequest& request) {
  return Examination(call, request.configuration()).Run();
}

}  // namespace cabin
