// Requirements, conditions and the names of cells.
#include "common/cfg.h"
#include "common/env_matrix.h"
#include "common/strings.h"
#include "common/version_req.h"
#include "tests/fuzz/targets.h"

namespace cabin::test {
namespace {

void RequireHelpful(const absl::Status& status, std::string_view area) {
  const Diagnostic error = DiagnosticOf(status);
  Require(error.code.starts_with(Cat("cabin::", area, "::")));
  Require(!error.help.empty());
}

void TryRequirement(std::string_view input) {
  if (const std::optional<Version> version = Version::Parse(input)) {
    Require(version->ToString() == input);
  }
  const absl::StatusOr<VersionReq> parsed = VersionReq::Parse(input);
  if (!parsed.ok()) return RequireHelpful(parsed.status(), "version");
  const absl::StatusOr<VersionReq> again =
      VersionReq::Parse(parsed->ToString());
  Require(again.ok() && *again == *parsed);
  for (const Comparator& comparator : parsed->comparators()) {
    const Version& version = comparator.version;
    Require(!parsed->Matches(version) || parsed->Spans(version));
    if (parsed->comparators().size() == 1 &&
        (comparator.op == Comparator::Op::kCaret ||
         comparator.op == Comparator::Op::kTilde)) {
      Require(parsed->Matches(version));
      const Version bound = comparator.UpperBound();
      const bool is_last = bound.patch == UINT64_MAX;
      Require(is_last ? version <= bound : version < bound);
      Require(is_last || !parsed->Matches(bound));
    }
  }
}

void TryCfg(std::string_view input) {
  if (!Cfg::IsCondition(input)) return;
  const absl::StatusOr<Cfg> parsed = Cfg::Parse(input);
  if (!parsed.ok()) return RequireHelpful(parsed.status(), "manifest");
  const std::string text = parsed->ToString();
  const absl::StatusOr<Cfg> again = Cfg::Parse(Cat("cfg(", text, ')'));
  Require(again.ok() && again->ToString() == text);

  const FeatureSet features = {"simd"};
  const CfgContext context = {
      .features = &features,
      .cc = {.family = "gcc", .version = Version{.major = 12}}};
  Require(again->Matches(context) == parsed->Matches(context));
  if (!parsed->FirstBuildKey()) {
    Require(parsed->Matches(context) == parsed->Matches());
  }
}

void TryCellName(std::string_view input) {
  static const std::vector<EnvShape> envs = {
      {.name = "plain"},
      {.name = "ci",
       .matrices = {{.axes = {{"cc", {"gcc", "clang"}}, {"o", {"0", "2"}}}},
                    {.axes = {{"cc", {"gcc"}}}}}}};
  const absl::StatusOr<SelectedCells> selected = SelectCells(envs, input);
  if (!selected.ok()) return RequireHelpful(selected.status(), "env");
  Require(selected->whole_matrix == (selected->cells.size() != 1));
  for (const MatrixCell& cell : selected->cells) {
    const absl::StatusOr<SelectedCells> again = SelectCells(envs, cell.name);
    Require(again.ok() && again->cells.size() == 1);
    Require(again->cells[0].matrix == cell.matrix &&
            again->cells[0].values == cell.values);
  }
}

}  // namespace

FuzzTarget RequirementTarget() {
  return {"requirement",
          TryRequirement,
          {"^1.2.3", "~0.1", ">=1.0.0-rc.1, <2", "1.*", "=1.2.3+build.5", "*",
           "1.2.3-alpha.1+7", "18446744073709551614.0.0"}};
}

FuzzTarget CfgTarget() {
  return {"cfg",
          TryCfg,
          {R"(cfg(all(os = "linux", not(cxx = "clang"))))",
           R"(cfg(any(feature = "simd", cc_version = ">=12", arch = "arm")))",
           R"(cfg(target = "x86_64-unix-linux"))"}};
}

FuzzTarget CellNameTarget() {
  return {"cell-name",
          TryCellName,
          {"plain", "default", "ci", "ci[cc=gcc]", "ci[o=2, cc=clang]"}};
}

}  // namespace cabin::test
