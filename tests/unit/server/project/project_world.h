// Helpers for the tests of the project layer.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/strings.h"
#include "gmock/gmock.h"
#include "server/project/manifest/parse.h"
#include "server/project/project.h"
#include "tests/support/scratch_world.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {

// Three lines that leave the [package] table open, and then `rest`.
inline std::string PackageText(std::string_view name,
                               std::string_view rest = "") {
  return Cat("[package]\nname = \"", name, "\"\nversion = \"1.0.0\"\n", rest);
}

inline absl::StatusOr<Manifest> ParsePackage(std::string_view rest) {
  return ParseManifest("/p/cabin.toml", PackageText("p", rest));
}

// Some text that is refused, and how.
struct Refusal {
  std::string text;
  const char* code;
  const char* phrase;
};

class ProjectWorld : public ScratchWorld {
 public:
  // The package is named like the last part of `directory`.
  void WritePackage(const Path& directory, std::string_view rest = "") const {
    Write(directory / "cabin.toml",
          PackageText(directory.filename().native(), rest));
  }

  absl::StatusOr<Shared<Project>> Load(const ProjectOptions& options = {}) {
    View view = NewView();
    absl::StatusOr<Shared<Project>> project = LoadProject(view, options);
    reports = view.reports();
    return project;
  }

  // Throws, and so fails the test, if the project does not load.
  Shared<Project> MustLoad(const ProjectOptions& options = {}) {
    return Load(options).value();
  }

  std::vector<Diagnostic> reports;  // Of the last load.
};

inline std::vector<std::string> NamesOf(const Project& project,
                                        const std::vector<PackageId>& ids) {
  std::vector<std::string> names;
  names.reserve(ids.size());
  for (const PackageId id : ids) {
    names.push_back(project.graph.packages[id].name());
  }
  return names;
}

inline const Package& PackageNamed(const Project& project,
                                   std::string_view name) {
  return project.graph.packages[project.graph.Find(name).value()];
}

}  // namespace cabin::test
