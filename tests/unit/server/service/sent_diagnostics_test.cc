#include "server/service/ide/sent_diagnostics.h"

#include "common/diagnostic.h"
#include "gmock/gmock.h"

namespace cabin {
namespace {

TEST(SentDiagnosticsTest, AFloodOfWarningsIsCutShortAndHidesNoError) {
  std::vector<v1::Diagnostic> diagnostics;
  for (uint32_t line = 1; line <= 30; ++line) {
    diagnostics.push_back(
        ToProto({.severity = line == 30 ? Severity::kError : Severity::kWarning,
                 .message = std::string(100'000, 'x'),
                 .where = {.file = "/a.c", .line = line}}));
  }
  std::vector<const v1::Diagnostic*> all;
  all.reserve(diagnostics.size());
  for (const v1::Diagnostic& diagnostic : diagnostics)
    all.push_back(&diagnostic);

  SentDiagnostics sent;
  const auto changes = sent.ChangesTo(all);
  ASSERT_EQ(changes.size(), 1U);
  ASSERT_EQ(changes[0].diagnostics_size(), 11);
  EXPECT_EQ(changes[0].diagnostics(0).location().line(), 30U);
  EXPECT_EQ(changes[0].diagnostics(10).message(),
            "20 more diagnostics did not fit");
  EXPECT_TRUE(sent.ChangesTo(all).empty());
}

}  // namespace
}  // namespace cabin
