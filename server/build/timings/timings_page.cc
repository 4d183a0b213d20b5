#include "server/build/timings/timings_page.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "common/strings.h"
#include "nlohmann/json.hpp"
#include "server/build/timings/header_costs.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using nlohmann::json;

// The only text of the user's in the page is the JSON that replaces this. The
// scripts put it into text nodes.
constexpr std::string_view kDataMarker = "@DATA@";
constexpr std::string_view kPage =
#include "server/build/timings/page_layout.inc"
#include "server/build/timings/page_tables.inc"
#include "server/build/timings/page_timeline.inc"
    ;

int64_t Microseconds(double seconds) { return std::llround(seconds * 1e6); }

const char* NameOf(ActionKind kind) {
  switch (kind) {
    case ActionKind::kCompile:
      return "compile";
    case ActionKind::kCheck:
      return "check";
    case ActionKind::kPrecompile:
      return "precompile";
    case ActionKind::kStep:
      return "step";
    case ActionKind::kArchive:
      return "archive";
    case ActionKind::kLink:
      break;
  }
  return "link";
}

const char* OutcomeOf(const Span& span) {
  if (span.outcome == Outcome::kRestored) {
    return span.downloaded ? "downloaded" : "restored";
  }
  return span.outcome == Outcome::kFailed ? "failed" : "ran";
}

json ActionsOf(const ActionGraph& graph, const std::vector<Span>& spans) {
  const std::vector<size_t> rows = AssignRows(spans);
  json actions = json::array();
  for (size_t index = 0; index < spans.size(); ++index) {
    const Span& span = spans[index];
    const Action& action = graph.action(span.action);
    const Recipe& recipe = graph.recipe(action);
    const std::string& file =
        ReadsSources(recipe.kind) ? action.inputs.front() : action.output;
    actions.push_back(
        {{"file", ShortenedPath(file, graph.root.native())},
         {"target", Cat(graph.package(recipe).name, ':', recipe.target)},
         {"kind", NameOf(recipe.kind)},
         {"outcome", OutcomeOf(span)},
         {"row", rows[index]},
         {"start", Microseconds(span.start)},
         {"end", Microseconds(span.end)}});
  }
  return actions;
}

json HeadersOf(const ActionGraph& graph, std::vector<HeaderCost> costs) {
  std::ranges::sort(costs, {}, &HeaderCost::path);
  json headers = json::array();
  for (const HeaderCost& cost : costs) {
    headers.push_back({{"file", ShortenedPath(cost.path, graph.root.native())},
                       {"bytes", cost.bytes},
                       {"compiles", cost.compiles},
                       {"rebuild", Microseconds(cost.rebuild_seconds)},
                       {"share", Microseconds(cost.share_seconds)}});
  }
  return headers;
}

// Without a "<", nothing in it can end its element or start a comment.
std::string AsScriptData(const json& data) {
  return ReplaceAll(
      data.dump(-1, ' ', /*ensure_ascii=*/true, json::error_handler_t::replace),
      "<", "\\u003c");
}

}  // namespace

absl::StatusOr<Path> WriteTimingsPage(const View& view, const BuildPlan& plan,
                                      const Timeline& timeline,
                                      ActionCache& cache) {
  const ActionGraph& graph = *plan.graph;
  const std::vector<Span>& spans = timeline.spans();
  const json data = {
      {"duration", Microseconds(timeline.SecondsSoFar())},
      {"finished", std::time(nullptr)},
      {"root", graph.root.native()},
      {"profile", plan.profile.name},
      {"needed", std::ranges::count(NeededActions(plan), true)},
      {"actions", ActionsOf(graph, spans)},
      {"critical", CriticalPath(graph, spans)},
      {"headers",
       HeadersOf(graph, HeaderCosts(graph, spans, cache, view.files()))}};
  Path path = graph.work_directory / "timings.html";
  CABIN_RETURN_IF_ERROR(
      WriteUserFile(path, ReplaceAll(kPage, kDataMarker, AsScriptData(data)),
                    view.request().umask));
  return path;
}

}  // namespace cabin
