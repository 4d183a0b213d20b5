#include "server/build/execute/exports.h"

#include <algorithm>
#include <optional>
#include <string>

#include "common/ownership.h"
#include "common/release.h"
#include "common/warning.h"
#include "server/build/export/compile_commands.h"
#include "server/build/export/ninja_file.h"
#include "server/build/graph/command_line.h"
#include "server/build/inputs/checkout.h"
#include "server/build/inputs/recipe_facts.h"
#include "server/project/project.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

Digest IdentityOf(const ActionGraph& graph) {
  Hasher hasher;
  hasher.Add(ReleaseVersion())
      .Add(Checkout(graph).identity())
      .AddNumber(IndexOf(graph.path_style));
  for (const Recipe& recipe : graph.recipes) hasher.Add(IdentityOf(recipe));
  for (const Action& action : graph.actions) {
    hasher.AddNumber(IndexOf(action.recipe))
        .Add(action.output)
        .AddAll(action.inputs);
  }
  return hasher.Finish();
}

// Beyond this, an export is rendered twice rather than held.
constexpr size_t kLargestExportHeld = size_t{64} << 20;

struct RenderedExport {
  Digest digest;
  std::optional<std::string> text;  // Nothing if it is too large.
};

absl::StatusOr<RenderedExport> RenderOnce(PieceSource contents) {
  Hasher hasher;
  RenderedExport rendered = {.text = ""};
  CABIN_RETURN_IF_ERROR(contents([&](std::string_view piece) {
    hasher.AddRaw(piece);
    std::optional<std::string>& text = rendered.text;
    if (text && text->size() + piece.size() > kLargestExportHeld) text.reset();
    if (text) *text += piece;
    return absl::OkStatus();
  }));
  rendered.digest = hasher.Finish();
  return rendered;
}

// Renders only if the file does not come from `key`, which for a large
// workspace saves more than a no-op build takes.
absl::Status UpdateExport(View& view, Ledger& ledger, const Path& path,
                          const Digest& key, PieceSource render) {
  const Request& request = view.request();
  const auto contents = [&](PieceConsumer consume) {
    return render([&](std::string_view piece) {
      CABIN_RETURN_IF_ERROR(request.cancellation->Check());
      return consume(piece);
    });
  };
  const auto seal = [&](const Digest& content) {
    return Hasher().Add(key).Add(content).Finish();
  };
  OutputRecord& record = ledger.RecordOf(path.native());
  const Digest before = view.Fork().Content(path);
  if (seal(before) != record.seal) {
    const absl::StatusOr<RenderedExport> rendered = RenderOnce(contents);
    CABIN_RETURN_IF_ERROR(request.cancellation->Check());
    if (!rendered.ok()) {
      CABIN_RETURN_IF_ERROR(RemoveTree(path));
      return rendered.status();
    }
    const auto& [wanted, text] = *rendered;
    if (wanted != before) {
      CABIN_RETURN_IF_ERROR(text
                                ? WriteUserFile(path, *text, request.umask)
                                : WriteUserFile(path, contents, request.umask));
      view.files().NoteWritten(view.Find(path.native()), wanted);
    }
    record.seal = seal(wanted);
    ledger.Store(path.native(), record, "");
  }
  view.Content(path);
  return absl::OkStatus();
}

absl::Status UpdateDatabase(View& view, const ActionGraph& graph,
                            const Digest& identity, Ledger& ledger) {
  return UpdateExport(view, ledger, graph.work_directory / kCompileCommandsName,
                      identity, [&](PieceConsumer consume) {
                        return StreamCompileCommands(graph, consume);
                      });
}

// For people only, so a failure costs the build nothing.
void LinkToSourceCache(const BuildPlan& plan) {
  const ActionGraph& graph = *plan.graph;
  if (graph.source_cache.empty() || graph.path_style == PathStyle::kAbsolute ||
      std::ranges::none_of(plan.project->graph.packages,
                           &Package::is_third_party))
    return;
  const Path link = plan.build_directory / kSourceCacheLink;
  std::error_code ignored;
  if (std::filesystem::read_symlink(link, ignored) == graph.source_cache)
    return;
  std::filesystem::remove(link, ignored);
  std::filesystem::create_directory_symlink(graph.source_cache, link, ignored);
  InheritOwner(link);
}

}  // namespace

absl::Status UpdateCompileCommands(View& view, const ActionGraph& graph,
                                   Ledger& ledger) {
  return UpdateDatabase(view, graph, IdentityOf(graph), ledger);
}

absl::Status UpdateExports(View& view, const Shared<BuildPlan>& plan,
                           Ledger& ledger, NinjaFile ninja_file) {
  if (ledger.exports.StandsFor(plan, view)) return absl::OkStatus();
  const ActionGraph& graph = *plan->graph;
  LinkToSourceCache(*plan);
  const Digest identity = IdentityOf(graph);
  View used = view.Fork();
  CABIN_RETURN_IF_ERROR(UpdateDatabase(used, graph, identity, ledger));

  Hasher with_goals;
  for (const ActionId goal : plan->goals) with_goals.AddNumber(IndexOf(goal));
  absl::Status written = UpdateExport(
      used, ledger, graph.work_directory / kNinjaFileName,
      with_goals.Add(identity).Finish(), [&](PieceConsumer consume) {
        return StreamNinjaFile(graph, plan->goals, consume);
      });
  if (written.ok()) {
    ledger.exports = {plan, used.TakeTrace()};
    view.Use(ledger.exports.trace);
  } else if (ninja_file == NinjaFile::kOptional &&
             !absl::IsCancelled(written)) {
    view.Report(WarningOf(written));
    return absl::OkStatus();
  }
  return written;
}

}  // namespace cabin
