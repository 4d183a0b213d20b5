// scan_bench PACKAGE-DIRECTORY [OBJECT...]
//
// Prints as JSON what the source scan and the objects show, and how long the
// former took. capabilities.py runs it.
#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>
#include <span>
#include <vector>

#include "common/diagnostic_text.h"
#include "server/packages/permissions/denial.h"
#include "server/packages/permissions/object_scan.h"
#include "server/packages/permissions/package_scan.h"
#include "server/project/manifest/parse.h"
#include "tests/support/scratch_world.h"

namespace cabin {
namespace {

nlohmann::json Describe(const std::vector<Evidence>& all,
                        const PackageManifest& package) {
  nlohmann::json by_capability = nlohmann::json::object();
  for (const Evidence& evidence : all) {
    for (const std::string& name : evidence.capabilities.Names()) {
      by_capability[name].push_back(
          DescribeEvidence(evidence, package.directory));
    }
  }
  return by_capability;
}

absl::Status Measure(const Path& directory, std::span<char*> object_paths) {
  test::ScratchWorld world;
  View view = world.NewView();
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                         ReadManifest(view, directory / kManifestName));
  const PackageManifest& package = *manifest->package;

  const auto start = std::chrono::steady_clock::now();
  CABIN_ASSIGN_OR_RETURN(const std::vector<Evidence> source,
                         SourceEvidence(view, package));
  const std::chrono::duration<double> took =
      std::chrono::steady_clock::now() - start;

  std::vector<CompiledObject> objects;
  objects.reserve(object_paths.size());
  for (const char* path : object_paths) objects.push_back({path, path});
  std::cout << nlohmann::json{
      {"seconds", took.count()},
      {"source", Describe(source, package)},
      {"objects", Describe(ObjectEvidence(view, objects), package)}};
  return absl::OkStatus();
}

}  // namespace
}  // namespace cabin

// NOLINTNEXTLINE(bugprone-exception-escape): a benchmark may end that way.
int main(int argc, char** argv) {
  if (argc < 2) return 2;
  const absl::Status status =
      cabin::Measure(argv[1], std::span(argv, argc).subspan(2));
  if (status.ok()) return 0;
  std::cerr << cabin::RenderDiagnostic(cabin::DiagnosticOf(status),
                                       cabin::Coloring::kPlain);
  return 1;
}
