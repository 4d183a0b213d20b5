#include "tests/e2e/ide/editor.h"

#include <cstdlib>
#include <stdexcept>

namespace cabin::test {
namespace {

constexpr char kDriver[] = "tests/e2e/ide/driver.mjs";

// A version manager may keep it outside the project's plain PATH.
Path NodeProgram() {
  const char* search_path = std::getenv("PATH");
  for (const Path directory :
       SplitWords(search_path != nullptr ? search_path : "", ":")) {
    if (std::filesystem::exists(directory / "node")) return directory / "node";
  }
  throw std::runtime_error("`node` is not on the PATH");
}

}  // namespace

std::unique_ptr<ChildProcess> StartScript(const ScratchProject& project,
                                          const Path& script, Words arguments) {
  const Path client = SourceDirectory() / "docs/examples/editor-client";
  if (!std::filesystem::exists(client / "node_modules")) {
    throw std::runtime_error(Cat("run `npm ci` in ", client));
  }
  arguments.insert(arguments.begin(), {NodeProgram().native(),
                                       (SourceDirectory() / script).native()});
  return project.Start(arguments);
}

std::unique_ptr<ChildProcess> StartCall(const ScratchProject& project,
                                        const std::string& method,
                                        const Json& request) {
  return StartScript(project, kDriver, {method, request.dump()});
}

Json AnswerOf(ChildProcess& call) {
  return Json::parse(Successful(call.Finish()).out);
}

Json Ask(const ScratchProject& project, const std::string& method,
         const Json& request) {
  Json answer = AnswerOf(*StartCall(project, method, request));
  if (answer.contains("error")) throw std::runtime_error(answer.dump());
  return answer["result"];
}

std::string Brief(const ScratchProject& project, const Json& diagnostic) {
  const Json& where = diagnostic["location"];
  const std::string severity = diagnostic["severity"];
  if (where.is_null()) return diagnostic["message"];
  return Cat(
      ShortenedPath(where["file"].get<std::string>(), project.root().native()),
      ':', where["line"].get<int>(), ' ',
      Lowercase(severity.substr(severity.find('_') + 1)));
}

ObservedCompiler::ObservedCompiler(ScratchProject& project)
    : outside_(project.outside) {
  outside_.Write("checks/log", "");
  project.environment["CC"] = outside_.WriteScript("checks/cc", R"(
gcc "$@" && code=0 || code=$?
for word; do
  if [ "$word" = -fsyntax-only ]; then
    echo $$ > "${0%/*}/pid.$$" && mv "${0%/*}/pid.$$" "${0%/*}/pid"
    echo "${before##*/}" >> "${0%/*}/log"
    while [ -e "${0%/*}/held" ]; do sleep 0.01; done
  fi
  before=$word
done
exit $code)");
}

Words ObservedCompiler::checked() const {
  const std::string log = outside_.Read("checks/log");
  const std::vector<std::string_view> names = SplitWords(log);
  return {names.begin(), names.end()};
}

pid_t ObservedCompiler::WaitForChecks(size_t count) const {
  WaitUntil("sources are checked", [&] { return checked().size() >= count; });
  return std::stoi(outside_.Read("checks/pid"));
}

Subscriber::Subscriber(const ScratchProject& project, const Json& request)
    : project_(project),
      process_(StartScript(
          project, kDriver,
          {"Subscribe", request.dump(), directory_.root() / "state"})) {}

Json Subscriber::WaitFor(const std::function<bool(const Json&)>& wanted) const {
  Json state;
  try {
    WaitUntil("the subscriber is told", [&] {
      if (!directory_.Exists("state")) return false;
      state = Json::parse(directory_.Read("state"));
      return state["settled"] == true && wanted(state);
    });
  } catch (const std::exception& error) {
    throw std::runtime_error(
        Cat(error.what(), "; it has ", state["files"].dump()));
  }
  return state;
}

Json Subscriber::WaitForDiagnostics(const Words& briefs) const {
  return WaitFor([&](const Json& state) {
    Words found;
    for (const Json& diagnostics : state["files"]) {
      for (const Json& diagnostic : diagnostics) {
        found.push_back(Brief(project_, diagnostic));
      }
    }
    return found == briefs;
  });
}

}  // namespace cabin::test
