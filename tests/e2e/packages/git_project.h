#pragma once

#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {

inline constexpr char kGitError[] = "cabin::git::error";

// Has a repository `tiny`, with the tag v1.0.0.
class GitTest : public testing::Test, protected RegistryProject {
 protected:
  GitTest() {
    outside.Write("home/.gitconfig",
                  "[user]\nname = A\nemail = a@example.org\n"
                  "[init]\ndefaultBranch = main\n");
    Release("1.0.0");
  }

  Path Repository(std::string_view name = "tiny") const {
    return outside.root() / "repositories" / name;
  }

  std::string InRepository(const std::string& script,
                           std::string_view name = "tiny") const {
    return std::string(Trim(Successful(Shell(script, {Repository(name)})).out));
  }

  // Returns the commit's id.
  std::string Commit(const ArchiveFiles& files,
                     std::string_view name = "tiny") const {
    for (const auto& [path, text] : files) {
      outside.Write(Repository(name) / path, text);
    }
    return InRepository(
        "git init -q; git add -A; git commit -qm change; "
        "git update-server-info; git rev-parse HEAD",
        name);
  }

  std::string Release(const std::string& version) const {
    std::string commit = Commit(Library("tiny", version));
    InRepository(
        Cat("git tag -am release v", version, "; git update-server-info"));
    return commit;
  }

  // Commits tiny 1.0.0 with `rest` at the end of its manifest.
  void CommitManifest(std::string_view rest) const {
    Commit({{"cabin.toml", Cat(Library("tiny", "1.0.0")["cabin.toml"], rest)}});
  }

  void UseUrl(const std::string& url, std::string_view keys = "",
              std::string_view rest = "") const {
    Require({{"tiny", "1"}}, rest);
    Write("cabin.toml",
          ReplaceAll(Read("cabin.toml"), "tiny = '1'",
                     Cat("tiny = { git = '", url, '\'', keys, " }")));
  }
  void Use(std::string_view keys = "", std::string_view rest = "") const {
    UseUrl(Repository(), keys, rest);
  }

  void EmptyTheCache() const { outside.Remove("home/.cache"); }
};

}  // namespace cabin::test
