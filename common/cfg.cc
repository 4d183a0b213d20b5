#include "common/cfg.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

// Bounds the recursion of everything that walks a condition.
constexpr int kDeepestNesting = 64;
// Bounds memory, since every entry under a condition has a copy of it.
constexpr size_t kLongestCondition = 2048;

constexpr std::string_view kPlatformKeys[] = {"os",  "arch", "family",
                                              "env", "abi",  "target"};
constexpr std::string_view kBuildKeys[] = {"feature", "cc", "cxx", "cc_version",
                                           "cxx_version"};
constexpr std::string_view kCompilerFamilies[] = {
    "gcc", "clang", "apple-clang", "clang-cl", "msvc", "unknown"};

constexpr std::string_view kSyntaxHelp =
    "a condition is `key = \"value\"`, `all(...)`, `any(...)` or `not(...)`, "
    "as in cfg(all(os = \"linux\", not(arch = \"arm\")))";

template <typename Range>
bool IsOneOf(std::string_view word, const Range& words) {
  return std::ranges::find(words, word) != std::ranges::end(words);
}

std::string HelpForKey(std::string_view key) {
  if (key == "unix" || key == "windows") {  // Cargo's shorthands.
    return Cat("did you mean `family = \"", key, "\"`?");
  }
  std::vector<std::string> keys(std::begin(kPlatformKeys),
                                std::end(kPlatformKeys));
  keys.insert(keys.end(), std::begin(kBuildKeys), std::end(kBuildKeys));
  // Cargo's keys are ours with this prefix.
  constexpr std::string_view kCargoPrefix = "target_";
  if (key.starts_with(kCargoPrefix) &&
      IsOneOf(key.substr(kCargoPrefix.size()), keys)) {
    return Cat("did you mean `", key.substr(kCargoPrefix.size()), "`?");
  }
  return DidYouMean(key, keys, Cat("the keys are ", Join(keys, ", ")));
}

}  // namespace

class Cfg::Parser {
 public:
  Parser(std::string_view text, const Location& where)
      : text_(text), rest_(text), where_(where) {}

  absl::StatusOr<Cfg> ParseWhole() {
    if (text_.size() > kLongestCondition) return Error("it is too long");
    if (TakeWord() != "cfg" || !Take('(')) return Error("expected `cfg(`");
    CABIN_ASSIGN_OR_RETURN(Cfg cfg, ParseCondition(0));
    if (!Take(')') || !Trim(rest_).empty()) {
      return Error("expected one condition and then `)`");
    }
    return cfg;
  }

 private:
  absl::StatusOr<Cfg> ParseCondition(int depth) {
    if (depth > kDeepestNesting) return Error("it is nested too deeply");
    Cfg cfg;
    cfg.name_ = TakeWord();
    if (cfg.name_.empty()) return Error("expected a condition");
    if (cfg.name_ == "all") cfg.kind_ = Kind::kAll;
    if (cfg.name_ == "any") cfg.kind_ = Kind::kAny;
    if (cfg.name_ == "not") cfg.kind_ = Kind::kNot;
    CABIN_RETURN_IF_ERROR(cfg.kind_ == Kind::kTest ? ParseValue(cfg)
                                                   : ParseOperands(cfg, depth));
    return cfg;
  }

  absl::Status ParseOperands(Cfg& cfg, int depth) {
    if (!Take('(')) return Error(Cat("expected `(` after `", cfg.name_, "`"));
    if (!Take(')')) {
      do {
        CABIN_ASSIGN_OR_RETURN(Cfg operand, ParseCondition(depth + 1));
        cfg.operands_.push_back(std::move(operand));
      } while (Take(','));
      if (!Take(')')) return Error("expected `,` or `)`");
    }
    if (cfg.kind_ == Kind::kNot && cfg.operands_.size() != 1) {
      return Error("`not` takes exactly one condition");
    }
    if (cfg.operands_.empty()) {
      return Error(Cat("`", cfg.name_, "` requires at least one condition"));
    }
    return absl::OkStatus();
  }

  absl::Status ParseValue(Cfg& cfg) {
    const std::string& key = cfg.name_;
    if (!IsOneOf(key, kPlatformKeys) && !IsOneOf(key, kBuildKeys)) {
      return Error(Cat("unsupported target cfg key `", key, "`"),
                   HelpForKey(key));
    }
    if (!Take('=') || !Take('"') || !Contains(rest_, "\"")) {
      return Error(Cat("expected `= \"value\"` after `", key, "`"));
    }
    cfg.value_ = rest_.substr(0, rest_.find('"'));
    rest_.remove_prefix(cfg.value_.size() + 1);

    if ((key == "cc" || key == "cxx") &&
        !IsOneOf(cfg.value_, kCompilerFamilies)) {
      return Error(Cat("unknown compiler family `", cfg.value_, "`"),
                   Cat("use one of ", Join(kCompilerFamilies, ", ")));
    }
    if (key.ends_with("_version")) {
      absl::StatusOr<VersionReq> versions = VersionReq::Parse(cfg.value_);
      if (!versions.ok()) {
        const Diagnostic cause = DiagnosticOf(versions.status());
        return Error(cause.message, cause.help);
      }
      cfg.versions_ = *std::move(versions);
    }
    return absl::OkStatus();
  }

  void SkipSpace() {
    while (!rest_.empty() && absl::ascii_isspace(rest_.front())) {
      rest_.remove_prefix(1);
    }
  }

  bool Take(char wanted) {
    SkipSpace();
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view TakeWord() {
    SkipSpace();
    const auto end = std::ranges::find_if_not(
        rest_, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
    const std::string_view word(rest_.begin(), end);
    rest_.remove_prefix(word.size());
    return word;
  }

  absl::Status Error(std::string_view reason,
                     std::string_view help = kSyntaxHelp) const {
    return InvalidInput({.code = "cabin::manifest::invalid_cfg",
                         .message = Cat("invalid target cfg expression `",
                                        text_, "`: ", reason),
                         .where = where_,
                         .help = std::string(help)});
  }

  std::string_view text_;
  std::string_view rest_;
  const Location& where_;
};

bool Cfg::IsCondition(std::string_view text) {
  text = Trim(text);
  return text.starts_with("cfg(") && text.ends_with(')');
}

absl::StatusOr<Cfg> Cfg::Parse(std::string_view text, const Location& where) {
  return Parser(text, where).ParseWhole();
}

bool Cfg::Matches(const CfgContext& context) const {
  const auto matches = [&](const Cfg& cfg) { return cfg.Matches(context); };
  switch (kind_) {
    case Kind::kTest:
      return TestMatches(context);
    case Kind::kAll:
      return std::ranges::all_of(operands_, matches);
    case Kind::kAny:
      return std::ranges::any_of(operands_, matches);
    case Kind::kNot:
      return std::ranges::none_of(operands_, matches);
  }
  return false;
}

bool Cfg::TestMatches(const CfgContext& context) const {
  const Platform& platform = *context.platform;
  if (name_ == "os") return value_ == platform.os;
  if (name_ == "arch") return value_ == platform.arch;
  if (name_ == "family") return value_ == platform.family;
  if (name_ == "env") return value_ == platform.env;
  if (name_ == "abi") return value_ == platform.abi;
  if (name_ == "target") return value_ == platform.Target();
  if (name_ == "feature") {
    return context.features != nullptr && context.features->contains(value_);
  }
  const CfgCompiler& compiler =
      name_.starts_with("cxx") ? context.cxx : context.cc;
  if (!name_.ends_with("_version")) return value_ == compiler.family;
  return compiler.version && versions_.Matches(*compiler.version);
}

std::optional<std::string_view> Cfg::FirstBuildKey() const {
  if (IsOneOf(name_, kBuildKeys)) return name_;
  for (const Cfg& operand : operands_) {
    if (const auto key = operand.FirstBuildKey()) return key;
  }
  return std::nullopt;
}

void Cfg::AddTestedValues(std::string_view key,
                          std::set<std::string>& values) const {
  if (kind_ == Kind::kTest && name_ == key) values.insert(value_);
  for (const Cfg& operand : operands_) operand.AddTestedValues(key, values);
}

std::string Cfg::ToString() const {
  if (kind_ == Kind::kTest) return Cat(name_, " = \"", value_, '"');
  std::vector<std::string> operands;
  operands.reserve(operands_.size());
  for (const Cfg& operand : operands_) operands.push_back(operand.ToString());
  return Cat(name_, '(', Join(operands, ", "), ')');
}

}  // namespace cabin
