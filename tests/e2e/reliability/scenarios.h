// The commands that write, each with what must hold after it was disturbed.
#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "tests/e2e/reliability/shop_project.h"

namespace cabin::test {

// Where a command writes. Each may be on a disk of its own.
enum class Place { kProject, kBuild, kRegistry, kSources, kState, kTemporary };

struct Scenario {
  Words command;
  std::vector<Place> places;
  // Gives the command something to do.
  std::function<void(int round)> prepare = [](int) {};
  // What users keep: each must be wholly old or wholly new.
  std::function<Files()> kept = [] { return Files(); };
  // After the command has succeeded.
  std::function<void(int round)> check;
  // What running it again may say, if the first run got far enough.
  std::string already_done;
  bool needs_space = true;
};

struct NamedScenario {
  const char* name;
  Scenario (*set_up)(const ShopProject& project);

  friend void PrintTo(const NamedScenario& scenario, std::ostream* stream) {
    *stream << scenario.name;
  }
};

std::vector<NamedScenario> AllScenarios();

class ScenarioTest : public ::testing::TestWithParam<NamedScenario> {
 protected:
  // Rounds count from 1. In round 0 nothing is disturbed.
  static constexpr int kRounds = 30;

  // Runs the command again, and checks that and what the disturbed run left in
  // place of the files `before` it.
  static void ExpectRecovery(const ShopProject& project,
                             const Scenario& scenario, int round,
                             const Files& before);
};

}  // namespace cabin::test
