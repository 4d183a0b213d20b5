#include "tests/support/build_work.h"

#include <algorithm>
#include <stdexcept>

namespace cabin::test {

std::ostream& operator<<(std::ostream& stream, const BuildWork& work) {
  return stream << "ran [" << Join(work.ran, ", ") << "], restored ["
                << Join(work.restored, ", ") << "]";
}

std::vector<nlohmann::json> JsonLines(std::string_view text) {
  std::vector<nlohmann::json> lines;
  for (const std::string_view line : SplitWords(text, "\n")) {
    lines.push_back(nlohmann::json::parse(line));
  }
  return lines;
}

BuildWork Build(const ScratchProject& project, const Words& arguments,
                const RunOptions& options) {
  Words command = {"build", "--message-format", "json"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  BuildWork work;
  for (const nlohmann::json& line :
       JsonLines(Successful(project.Cabin(command, options)).out)) {
    if (!line.contains("action_finished")) continue;
    const nlohmann::json& action = line["action_finished"];
    const std::string source = action["source"];
    const Path file =
        source.empty() ? action["output"].get<std::string>() : source;
    (action["outcome"] == "ran" ? work.ran : work.restored)
        .push_back(file.filename());
  }
  std::ranges::sort(work.ran);
  std::ranges::sort(work.restored);
  return work;
}

void WaitForWatches(const ScratchProject& project) {
  WaitUntil("the watcher has caught up",
            [&] { return project.DaemonStatus()["watcher"]["pending"] == 0; });
}

GatedCompiler::GatedCompiler(const ScratchProject& project)
    : outside_(project.outside) {
  outside_.Write("gate/arrived", "");
  program_ = outside_.WriteScript("gate/cc", R"(
gcc "$@" || exit
case " $* " in *" -c "*) ;; *) exit ;; esac
gate=${0%/*}
(while [ -d "$gate" ] && [ ! -e "$gate/open" ]; do sleep 0.01; done) &
echo "$$ $!" >> "$gate/arrived"
wait)");
}

size_t GatedCompiler::compiles() const {
  return std::ranges::count(outside_.Read("gate/arrived"), '\n');
}

std::vector<pid_t> GatedCompiler::WaitForCompiles(size_t count) const {
  WaitUntil("compiles reach the gate", [&] { return compiles() >= count; });
  std::vector<pid_t> pids;
  const std::string arrived = outside_.Read("gate/arrived");
  for (const std::string_view pid : SplitWords(arrived)) {
    pids.push_back(*ParseInteger<pid_t>(pid));
  }
  return pids;
}

void GatedCompiler::Open() const { outside_.Write("gate/open", ""); }

BuildWork WatcherTest::Build(const Words& arguments,
                             const RunOptions& options) const {
  BuildWork work = test::Build(project_, arguments, options);
  WaitForWatches(project_);
  return work;
}

std::string WatcherTest::Output(const RunOptions& options) const {
  const CommandResult run = Successful(project_.Cabin({"run", "-q"}, options));
  WaitForWatches(project_);
  return run.out;
}

BuildWork WatcherTest::Rebuild(const RunOptions& options) const {
  project_.Remove(options.directory / "build");
  return Build({}, options);
}

void WatcherTest::WriteValueApp(std::string_view prelude,
                                std::string_view rest) const {
  project_.WriteApp("src/main.c",
                    Cat(prelude,
                        "\nint printf(const char*, ...);\n"
                        "int main(void) { printf(\"%d\", VALUE); }\n"),
                    rest);
}

}  // namespace cabin::test
