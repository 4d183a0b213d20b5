#pragma once

#include <string>
#include <string_view>

#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {

inline constexpr char kDenied[] = "cabin::permissions::denied";

// Statements that need one capability each, and are never reached.
inline constexpr char kUsesNet[] = "socket(2, 1, 0);";
inline constexpr char kUsesEnv[] = "getenv(\"HOME\");";
inline constexpr char kUsesExec[] = "system(\"true\");";

// An application beside a registry of small C libraries.
class PermissionsTest : public ::testing::Test, protected RegistryProject {
 protected:
  // A library whose one function has `statements` on line 5 of src/NAME.c.
  static ArchiveFiles Code(const std::string& name, const std::string& version,
                           std::string_view statements,
                           std::string_view tables = "") {
    return {
        {"cabin.toml",
         Cat("[package]\nname = '", name, "'\nversion = '", version,
             "'\n[target.", name,
             "]\ntype = 'library'\nc-standard = 'c11'\nsources = ['src/", name,
             ".c']\n", tables)},
        {Cat("src/", name, ".c"), Cat("#include <stdio.h>\n#include "
                                      "<stdlib.h>\n#include <sys/socket.h>\n"
                                      "#define PASTE(a, b) a##b\nvoid ",
                                      name, "(void) { ", statements, " }\n")}};
  }

  void Release(const std::string& name, const std::string& version,
               std::string_view statements,
               const std::string& needs = "") const {
    PublishFiles(
        name, version,
        Code(name, version, statements,
             needs.empty() ? ""
                           : Cat("deps = ['", needs, "']\n[dependencies]\n",
                                 needs, " = '1'\n")));
    if (!needs.empty())
      Amend(name, version, {{"dependencies", {{needs, "1"}}}});
  }

  // Writes the application, which links `name` and has `entries` for
  // dependencies.
  void Use(std::string_view name, std::string_view entries) const {
    WriteApp("main.c", "int main(void) { return 0; }\n",
             Cat("deps = ['", name, "']\n[dependencies]\n", entries, '\n'));
  }

  // That package's part of `cabin audit`.
  nlohmann::json Audited(std::string_view name) const {
    const nlohmann::json audit = CabinJson({"audit", "--format", "json"});
    for (const nlohmann::json& package : audit["packages"]) {
      if (package["name"] == name) return package;
    }
    return nlohmann::json::object();
  }
};

}  // namespace cabin::test
