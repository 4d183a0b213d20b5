// `requires-cabin` and `requires-compiler`. Layers only ever narrow them.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/version.h"
#include "common/version_req.h"
#include "server/project/text/located.h"

namespace cabin {

// By family, such as "gcc". The compiler must be one of them.
using CompilerVersions = std::map<std::string, VersionReq, std::less<>>;

// What one table of a manifest requires.
struct Requirements {
  std::string layer;  // For people: "[workspace]", "[envs.release]"...
  std::optional<Located<VersionReq>> cabin;
  std::optional<Located<CompilerVersions>> compiler;
};

// A compiler that is in use.
struct ActiveCompiler {
  std::string program;
  std::string family;
  std::optional<Version> version;

  // "gcc 12.2.0 (`g++`)"
  std::string ToString() const;
};

// One of the two keys, over all layers.
struct Constraint {
  struct Layer {
    std::string name;
    std::string text;
    Location where;
  };
  std::string effective;
  std::vector<Layer> layers;  // Those that set the key; none if it is free.
};

// Tools that a project is meant to build with. A version of 0.0.0 stands for
// one that is not stated.
struct SupportedTools {
  std::vector<Version> cabins;
  std::map<std::string, Version> compilers;  // The oldest, by family.

  // What `requirements` asks for in place of each of these that it refuses, as
  // in "gcc >=13".
  std::vector<std::string> RefusedBy(const Requirements& requirements) const;
};

// The intersection of what several layers require.
class Constraints {
 public:
  // `subject` names the project or the cell in errors.
  explicit Constraints(std::string subject) : subject_(std::move(subject)) {}

  void Add(const Requirements& layer);

  Constraint OnCabin() const;
  Constraint OnCompiler() const;
  bool limits_compiler() const;
  // The oldest that every layer allows.
  SupportedTools Oldest() const;

  // Fails if no version could satisfy every layer.
  absl::Status CheckConsistent() const;
  absl::Status CheckCabin(const Version& active) const;
  absl::Status CheckCompiler(const ActiveCompiler& active) const;

 private:
  std::string subject_;
  std::vector<Requirements> layers_;
};

}  // namespace cabin
