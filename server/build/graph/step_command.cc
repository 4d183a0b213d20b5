#include "server/build/graph/step_command.h"

#include <algorithm>

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// Programs, libraries, and what the loader needs to find them. Not all of /usr,
// where containers often keep the project.
constexpr const char* kSystemPaths[] = {"/usr/bin",
                                        "/usr/sbin",
                                        "/usr/lib",
                                        "/usr/lib32",
                                        "/usr/lib64",
                                        "/usr/libexec",
                                        "/usr/include",
                                        "/usr/share",
                                        "/usr/local/bin",
                                        "/usr/local/lib",
                                        "/usr/local/lib64",
                                        "/usr/local/libexec",
                                        "/usr/local/include",
                                        "/usr/local/share",
                                        "/bin",
                                        "/sbin",
                                        "/lib",
                                        "/lib32",
                                        "/lib64",
                                        "/nix/store",
                                        "/etc/alternatives",
                                        "/etc/ld.so.cache"};
constexpr const char* kNetworkPaths[] = {
    "/etc/resolv.conf",     "/etc/hosts",         "/etc/nsswitch.conf",
    "/etc/ca-certificates", "/etc/pki/tls/certs", "/etc/pki/ca-trust",
    "/etc/ssl/certs"};

void Mount(Words& words, const char* how, const std::string& path) {
  words.insert(words.end(), {how, path, path});
}

// A later mount covers an earlier one.
Words SandboxCommand(const StepRecipe& step) {
  const Sandbox& sandbox = *step.sandbox;
  Words words = {sandbox.bubblewrap, "--unshare-all", "--die-with-parent",
                 "--new-session",    "--cap-drop",    "ALL"};
  words.insert(words.end(),
               {"--proc", "/proc", "--dev", "/dev", "--tmpfs", "/tmp"});
  Environment variables = step.variables;
  variables.emplace("TMPDIR", "/tmp");
  if (sandbox.home == Sandbox::Home::kHidden) {
    variables.emplace("HOME", "/tmp");
  } else {
    Mount(words,
          sandbox.home == Sandbox::Home::kWritable ? "--bind" : "--ro-bind",
          sandbox.home_directory);
  }
  for (const char* path : kSystemPaths) Mount(words, "--ro-bind-try", path);
  if (sandbox.network == Sandbox::Network::kOpen) {
    words.emplace_back("--share-net");
    for (const char* path : kNetworkPaths) Mount(words, "--ro-bind-try", path);
  }
  Mount(words, "--ro-bind", step.directory);
  for (const Path& path : sandbox.readable) Mount(words, "--ro-bind", path);
  Mount(words, "--bind", step.out);
  for (const auto& [name, value] : variables) {
    words.insert(words.end(), {"--setenv", name, value});
  }
  words.insert(words.end(), {"--chdir", step.directory, "--"});
  return words;
}

}  // namespace

Words StepCommand(const Recipe& recipe) {
  const StepRecipe& step = *recipe.step;
  Words words = step.sandbox ? SandboxCommand(step) : Words();
  words.push_back(recipe.tool);
  words.insert(words.end(), step.arguments.begin(), step.arguments.end());
  return words;
}

Environment VariablesAroundCommand(const StepRecipe& step) {
  return step.sandbox ? Environment() : step.variables;
}

Path DirectoryAroundCommand(const StepRecipe& step) {
  return step.sandbox ? "/" : step.directory;
}

Words SandboxProbe(const StepRecipe& step) {
  StepRecipe plain = step;
  plain.variables.clear();
  Words words = SandboxCommand(plain);
  words.insert(words.end(), {"/bin/sh", "-c", ":"});
  return words;
}

bool IsSystemPath(std::string_view path) {
  return std::ranges::any_of(kSystemPaths, [&](const char* system) {
    return PathBelow(path, system).has_value();
  });
}

}  // namespace cabin
