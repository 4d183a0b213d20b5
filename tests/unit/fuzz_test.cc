// The fuzzer's targets, on their seeds and on a few seeded changes to those.
#include <random>

#include "gtest/gtest.h"
#include "tests/fuzz/targets.h"

namespace cabin::test {
namespace {

// Replaces a few bytes of one seed with a few of another.
std::string Mutant(const std::vector<std::string>& seeds,
                   std::mt19937& random) {
  std::string text = seeds[random() % seeds.size()];
  const std::string& donor = seeds[random() % seeds.size()];
  const size_t from = random() % donor.size();
  const size_t to = random() % text.size();
  const size_t dropped = random() % 4;
  return text.replace(to, dropped, donor, from, random() % 12);
}

TEST(FuzzTest, EveryTargetKeepsItsPromises) {
  for (const FuzzTarget& target : AllFuzzTargets()) {
    std::mt19937 random(1);
    std::vector<std::string> inputs = target.seeds;
    while (inputs.size() < 500) inputs.push_back(Mutant(target.seeds, random));
    for (const std::string& input : inputs) {
      ASSERT_NO_THROW(target.run(input))
          << target.name << ' ' << ::testing::PrintToString(input);
    }
  }
}

}  // namespace
}  // namespace cabin::test
