#include "server/packages/permissions/source/code_reader.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/packages/permissions/source/arguments.h"

namespace cabin {
namespace {

using Form = SystemName::Form;
using Kind = Scopes::Kind;

constexpr std::string_view kBuiltinPrefix = "__builtin_";

// Whether a name after this word could be one that is being declared.
bool CouldBeType(const Token& token) {
  return token.is_word() &&
         !token.IsAnyOf({"return", "else", "do", "case", "throw", "new",
                         "co_return", "co_yield", "co_await", "and", "or",
                         "not", "using", "typedef", "typename",
                         "static_assert"});
}

}  // namespace

CodeReader::CodeReader(std::span<const Token> tokens, Kind outermost,
                       std::set<std::string_view> parameters, FileFacts& facts)
    : tokens_(tokens),
      facts_(facts),
      scopes_(tokens, outermost),
      parameters_(std::move(parameters)) {}

const Token& CodeReader::At(size_t index) const {
  static constexpr Token kNothing;
  return index < tokens_.size() ? tokens_[index] : kNothing;
}

void CodeReader::ReadTo(size_t end) {
  for (; next_ < end; ++next_) {
    const Token& token = tokens_[next_];
    if (token.is_word()) ReadWord(next_);
    if (token.kind != Token::Kind::kPunctuator) continue;
    scopes_.Pass(next_);
    if (!locals_.empty() && scopes_.kind() != Kind::kBody &&
        scopes_.position.statement > next_) {
      locals_.clear();
    }
  }
}

void CodeReader::Finish() {
  ReadTo(tokens_.size());
  for (const auto& [derived, base] : scopes_.bases) {
    facts_.bases[std::string(derived)].emplace(base);
  }
}

void CodeReader::BeginConditional(bool is_include_guard) {
  conditionals_.push_back(
      {scopes_.position, branch_names_.size(), is_include_guard});
  if (!is_include_guard) ++open_branches_;
}

void CodeReader::BeginNextBranch() {
  if (conditionals_.empty()) return;
  const Conditional& conditional = conditionals_.back();
  scopes_.position = conditional.start;
  branch_names_.resize(conditional.branch_names);
}

void CodeReader::EndConditional() {
  if (conditionals_.empty()) return;
  branch_names_.resize(conditionals_.back().branch_names);
  if (!conditionals_.back().is_include_guard) --open_branches_;
  conditionals_.pop_back();
}

void CodeReader::ReadWord(size_t index) {
  const Token& token = tokens_[index];
  if (token.Is("filesystem")) ReadFilesystemAlias(index);
  if (token.IsAnyOf({"asm", "__asm", "__asm__"}) && facts_.assembly_line == 0 &&
      !Before(index).IsAnyOf({".", "->"}) &&
      HasInstructions(tokens_.subspan(index + 1))) {
    facts_.assembly_line = token.line;
  }
  std::string_view name = token.text;
  if (name.starts_with(kBuiltinPrefix))
    name.remove_prefix(kBuiltinPrefix.size());
  const SystemName* system = FindSystemName(name);
  const SystemName* filesystem = FindFilesystemName(name);
  if ((system == nullptr && filesystem == nullptr) ||
      Before(index).IsAnyOf({".", "->", "##", "~", "goto"}) ||
      At(index + 1).IsAnyOf({"::", "##"}) || parameters_.contains(name) ||
      ReadDeclaration(index)) {
    return;
  }
  ReadUse(index, {.name = std::string(name),
                  .line = token.line,
                  .system = system,
                  .filesystem = filesystem});
}

void CodeReader::ReadFilesystemAlias(size_t index) {
  if (!At(index + 1).Is(";")) return;
  size_t start = index;
  while (Before(start).IsAnyOf({"::", "std", "experimental"})) --start;
  if (Before(start).Is("namespace")) facts_.opens_filesystem = true;
  if (Before(start).Is("=") && Before(start, 3).Is("namespace")) {
    facts_.filesystem_aliases.emplace(Before(start, 2).text);
  }
}

// Where an expression could be too, `a * b` and `a & b` pass for declarations.
bool CodeReader::EndsType(size_t index) const {
  if (At(index).IsAnyOf({"*", "&", "&&"})) --index;
  if (At(index).Is("*")) --index;
  return CouldBeType(At(index)) || At(index).Is(">");
}

// One of the names in `auto& [a, b]`.
bool CodeReader::IsStructuredBinding(size_t index) const {
  constexpr int kMostNames = 64;
  for (int names = 0; names < kMostNames && Before(index).Is(","); ++names)
    index -= 2;
  if (!Before(index).Is("[")) return false;
  --index;
  while (Before(index).IsAnyOf({"&", "&&", "const"})) --index;
  return Before(index).Is("auto");
}

bool CodeReader::ReadDeclaration(size_t index) {
  const Token& before = Before(index);
  const Token& after = At(index + 1);
  if (before.IsAnyOf({"class", "struct", "union", "enum", "namespace"})) {
    if (after.IsAnyOf({"{", ":", "final"})) Declare(index, SIZE_MAX);
    return true;
  }
  if (after.IsAnyOf({",", "]"}) && IsStructuredBinding(index)) {
    DeclareVariable(index);
    return true;
  }
  if (after.Is("(")) {
    if (scopes_.Declares() && (EndsType(index - 1) || before.Is(")"))) {
      DeclareFunction(index);
      return true;
    }
    // `Type name(arguments);`, unless the first word is a macro.
    const SystemName* system = FindSystemName(At(index).text);
    return CouldBeType(before) &&
           (system == nullptr || system->Is(SystemName::kPlainWord));
  }
  const bool is_function_pointer = before.Is("*") && after.Is(")") &&
                                   Before(index, 2).Is("(") &&
                                   EndsType(index - 3);
  const bool is_declarator =
      after.IsAnyOf({";", ",", ")", "[", "{", ":"}) && EndsType(index - 1);
  if (!is_function_pointer && !is_declarator && !after.Is("=") &&
      scopes_.kind() != Kind::kEnum) {
    return false;
  }
  const SystemName* system = FindSystemName(At(index).text);
  if (system != nullptr && system->form == Form::kStream && !after.Is("=")) {
    return false;
  }
  if (system != nullptr && system->form == Form::kVariable &&
      (scopes_.StatementHas("extern", index) || !EndsType(index - 1))) {
    return false;
  }
  DeclareVariable(index);
  return true;
}

void CodeReader::DeclareFunction(size_t index) {
  const std::optional<Arguments> parameters =
      Arguments::Read(tokens_.subspan(index + 1));
  if (!parameters) return;
  const bool is_defined = At(index + 1 + parameters->length)
                              .IsAnyOf({"{", "noexcept", "->", "try"});
  // Anything less only repeats the system's own prototype.
  if (is_defined || scopes_.StatementHas("static", index) ||
      (!scopes_.name().empty() && !scopes_.StatementHas("extern", index))) {
    Declare(index,
            parameters->is_variadic ? SIZE_MAX : parameters->list.size());
  }
}

void CodeReader::DeclareVariable(size_t index) {
  const bool is_pointer_member =
      scopes_.kind() != Kind::kBody && Before(index, 2).Is("(") &&
      Before(index).Is("*") && scopes_.position.parentheses == 1;
  facts_.variables.emplace(At(index).text);
  if (scopes_.Declares() || is_pointer_member) {
    Declare(index, SIZE_MAX);
  } else {
    locals_.insert(At(index).text);
  }
}

void CodeReader::Declare(size_t index, size_t parameters) {
  const std::string_view name = At(index).text;
  const std::string_view scope = scopes_.name();
  if (scope.empty() && open_branches_ > 0) {
    if (std::ranges::count(branch_names_, name) == 0) {
      branch_names_.push_back(name);
    }
    return;
  }
  facts_.own_names.push_back(
      {.name = std::string(name),
       .scope = std::string(scope),
       .parameters = parameters,
       .is_static = scopes_.StatementHas("static", index) ||
                    scopes_.InAnonymousNamespace()});
}

// Going by the capitals of the name before the parenthesis.
bool CodeReader::IsMacroArgument(size_t index) const {
  constexpr size_t kFarthest = 64;
  if (scopes_.StatementHas("__attribute__", index)) return true;
  int depth = 0;
  for (size_t back = 1; back < std::min(index, kFarthest); ++back) {
    const Token& token = Before(index, back);
    if (token.IsAnyOf({")", "}"})) ++depth;
    if (token.IsAnyOf({"(", "{"}) && depth-- == 0) {
      const Token& name = Before(index, back + 1);
      return name.is_word() &&
             std::ranges::none_of(name.text, absl::ascii_islower);
    }
  }
  return false;
}

// Whether a function that is named but not called is being handed on.
bool CodeReader::IsValue(size_t index) const {
  const Token& before = Before(index);
  const Token& after = At(index + 1);
  if (index + 1 < tokens_.size() && !after.IsAnyOf({";", ",", ")", "}", ":"})) {
    return false;
  }
  if (before.IsAnyOf({"(", ","})) {
    // Outside a body, these are the arguments of a macro or a template.
    return scopes_.kind() == Kind::kBody && !IsMacroArgument(index);
  }
  return index == 0 ||
         before.IsAnyOf({"=", "&", ")", "{", "::", "?", "return"});
}

bool CodeReader::IsHidden(const NameUse& use) const {
  return !use.qualifier && (locals_.contains(use.name) ||
                            std::ranges::count(branch_names_, use.name) > 0);
}

void CodeReader::ReadUse(size_t index, NameUse use) {
  if (Before(index).Is("::")) {
    const Token& outer = Before(index, 2);
    const bool is_global =
        !(CouldBeType(outer) || outer.Is(">")) ||
        (Before(index).follows_space && !At(index).follows_space);
    use.qualifier = is_global ? "" : outer.text;
  }
  // `using std::name;` does nothing until the name is used.
  if (IsHidden(use) ||
      (use.qualifier == "std" && Before(index, 3).Is("using"))) {
    return;
  }
  use.is_call = At(index + 1).Is("(");
  const std::optional<Arguments> arguments =
      use.is_call ? Arguments::Read(tokens_.subspan(index + 1)) : std::nullopt;
  const auto fits = [&](const SystemName& entry) {
    if (entry.form == Form::kVariable) return !use.is_call;
    if (use.is_call) return !arguments || arguments->Fit(entry);
    // A stream that is passed in was opened by someone else.
    if (At(index + 1).IsAnyOf({"&", "&&", "*"})) return false;
    return !entry.Is(SystemName::kPlainWord) || IsValue(index);
  };
  if (use.system != nullptr && !fits(*use.system)) use.system = nullptr;
  if (use.filesystem != nullptr && !fits(*use.filesystem)) {
    use.filesystem = nullptr;
  }
  if (use.system == nullptr && use.filesystem == nullptr) return;

  if (use.system != nullptr) {
    use.system_needs =
        arguments ? arguments->NeedsOf(*use.system) : use.system->capabilities;
  }
  if (arguments) use.arguments = arguments->list.size();
  for (const std::string_view name : scopes_.Enclosing(index)) {
    use.enclosing.emplace_back(name);
  }
  const std::string kind = Cat(
      use.name, ' ', use.qualifier.value_or("?"), ' ', Join(use.enclosing, ":"),
      ' ', use.is_call, use.arguments, Join(use.system_needs.Names(), ""));
  if (facts_.uses.size() < FileFacts::kMostUses &&
      kinds_of_use_.insert(kind).second) {
    facts_.uses.push_back(std::move(use));
  }
}

}  // namespace cabin
