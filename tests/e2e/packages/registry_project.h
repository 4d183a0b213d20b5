#pragma once

#include <map>
#include <string>

#include "server/runtime/crypto/sha256.h"
#include "tests/support/archives.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {

// An application beside a file registry that the test writes by hand.
//
// Each package is a header that defines NAME() as its name and version,
// followed by those of the packages that it needs.
class RegistryProject : public ScratchProject {
 public:
  using Needs = std::map<std::string, std::string>;  // Requirements by name.

  RegistryProject() {
    outside.Write("registry/config.json",
                  R"({"schema": 1, "kind": "file-registry",
                      "packages": "packages", "artifacts": "artifacts"})");
    UseIndex("index-path", registry());
  }

  Path registry() const { return outside.root() / "registry"; }

  void UseIndex(std::string_view key, const std::string& value,
                std::string_view rest = "") const {
    Write(".cabin/config.toml",
          Cat("[registry]\n", key, " = '", value, "'\n", rest));
  }

  static ArchiveFiles Library(const std::string& name,
                              const std::string& version,
                              const Needs& needs = {}) {
    std::string includes;
    std::string text = Cat('"', name, '-', version, '"');
    for (const auto& [needed, requirement] : needs) {
      Append(includes, "#include \"", needed, ".h\"\n");
      Append(text, " \" \" ", needed, "()");
    }
    return {
        {"cabin.toml",
         Cat("[package]\nname = '", name, "'\nversion = '", version,
             "'\n[target.", name,
             "]\ntype = 'header-only'\ninclude-dirs = ['.']\n", Uses(needs))},
        {name + ".h", Cat(includes, "#define ", name, "() ", text, '\n')}};
  }

  void Publish(const std::string& name, const std::string& version,
               const Needs& needs = {}) const {
    PublishFiles(name, version, Library(name, version, needs));
    Amend(name, version, {{"dependencies", needs}});
  }

  void PublishFiles(const std::string& name, const std::string& version,
                    const ArchiveFiles& files) const {
    const std::string archive = TarGz(files);
    const std::string path = Cat("artifacts/", name, '-', version, ".tar.gz");
    outside.Write("registry/" + path, archive);
    Amend(name, version,
          {{"checksum", "sha256:" + Digest::Of(archive).Hex()},
           {"source",
            {{"type", "archive"},
             {"path", "../" + path},
             {"format", "tar.gz"}}}});
  }

  // Merges `patch` into that version's part of the index.
  void Amend(const std::string& name, const std::string& version,
             const nlohmann::json& patch) const {
    const std::string file = Cat("registry/packages/", name, ".json");
    nlohmann::json entry = {{"schema", 1}, {"name", name}};
    if (outside.Exists(file)) entry = nlohmann::json::parse(outside.Read(file));
    entry["versions"][version].merge_patch(patch);
    outside.Write(file, entry.dump());
  }

  // Writes the application, which prints what each of `needs` defines.
  void Require(const Needs& needs, std::string_view rest = "") const {
    std::string includes = "#include <stdio.h>\n";
    std::string body;
    for (const auto& [name, requirement] : needs) {
      Append(includes, "#include \"", name, ".h\"\n");
      Append(body, "puts(", name, "());");
    }
    WriteApp("main.c", Cat(includes, "int main(void) {", body, "}\n"),
             Cat(Uses(needs), rest));
  }

  // "money 1.0.0, tax 1.0.0"
  std::string Locked() const {
    const std::string text = Read("cabin.lock");
    Words packages;
    const std::vector<std::string_view> words = SplitWords(text, " =\"\n");
    for (size_t i = 0; i + 3 < words.size(); ++i) {
      if (words[i] != "name") continue;
      packages.push_back(Cat(words[i + 1], ' ', words[i + 3]));
    }
    return Join(packages, ", ");
  }

 private:
  // The end of a target's table, and the dependencies.
  static std::string Uses(const Needs& needs) {
    std::string deps;
    std::string entries;
    for (const auto& [name, requirement] : needs) {
      Append(deps, "'", name, "',");
      Append(entries, name, " = '", requirement, "'\n");
    }
    return Cat("deps = [", deps, "]\n[dependencies]\n", entries);
  }
};

}  // namespace cabin::test
