#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {

// Absolute paths to contents.
using Files = std::map<std::string, std::string>;

// An application that needs `shop`, and so `money` and `tax`, from a registry.
class ShopProject : public RegistryProject {
 public:
  static constexpr char kShop[] = "shop-1.0.0 money-1.0.0 tax-1.0.0\n";

  ShopProject();

  Path source_cache() const { return outside.root() / "cache/sources"; }
  Path state() const { return outside.root() / "state"; }

  // Makes it need `tiny` from a git repository and `wrapped` from a port too,
  // and returns what it then prints.
  std::string RequireEveryKindOfSource() const;

  // Starts the daemon if need be.
  pid_t Daemon() const;
};

// `--gtest_random_seed=N` gives other rounds.
uint32_t Seed();

// With SIGKILL. Returns once it is gone.
void KillDaemon(pid_t daemon);

// The regular files below `directory`, sorted.
std::vector<Path> PathsBelow(const Path& directory);

}  // namespace cabin::test
