#include "server/build/plan/standard_checks.h"

#include "common/strings.h"
#include "server/build/plan/build_error.h"
#include "server/build/toolchain/tool_support.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

constexpr char kViolation[] = "cabin::language::standard_compat_violation";

// The strictest of several requirements, and the target that has it.
template <typename Requirement>
struct Strictest {
  Requirement requirement{};
  TargetId owner = 0;

  void Raise(const Strictest& other) {
    if (requirement < other.requirement) *this = other;
  }
};

std::string RaiseStandardHelp(Language language, Standard minimum) {
  return Cat("set `", StandardKey(language), " = \"", StandardName(minimum),
             "\"` on the target or its package");
}

// Where `library` says what it asks of its consumers, as the end of a message.
std::string OriginOfDemand(const TargetNode& library, Language language) {
  const auto interface =
      DeclaredInterface(*library.manifest, *library.target, language);
  const Location where =
      interface ? interface->where
                : EffectiveStandard(*library.manifest, *library.target,
                                    language)
                      .where;
  return Cat(" (see ", where.file, ':', where.line, ')');
}

// Nothing if `consumer` meets the demand that reaches it along `edge`.
std::optional<Diagnostic> Violation(const TargetGraph& targets,
                                    const TargetNode& consumer,
                                    const TargetEdge& edge, Language language,
                                    const Strictest<Demand>& demand) {
  const Standard own =
      EffectiveStandard(*consumer.manifest, *consumer.target, language)
          .standard;
  const auto [kind, minimum] = demand.requirement;
  const bool versioned = kind == Demand::Kind::kMinimum;
  if (kind == Demand::Kind::kNothing || (versioned && own >= minimum)) {
    return std::nullopt;
  }
  // The library is there for its C++ sources.
  if (kind == Demand::Kind::kNoCInterface && consumer.target->has_sources.cxx) {
    return std::nullopt;
  }

  const std::string_view name = LanguageName(language);
  Diagnostic violation = {
      .severity = kind == Demand::Kind::kDeclaredUnfit ? Severity::kError
                                                       : Severity::kWarning,
      .code = kViolation,
      .message = Cat('`', consumer.Label(), "` (", StandardName(own),
                     ") depends on `", targets[edge.target].Label(), '`'),
      .where = edge.reference->where};
  if (demand.owner != edge.target) {
    Append(violation.message, " and through it on `",
           targets[demand.owner].Label(), '`');
  }
  if (versioned) {
    Append(violation.message, ", which requires ", name, " consumers at `",
           StandardName(minimum), "` or newer");
    violation.help = RaiseStandardHelp(language, minimum);
  } else {
    Append(violation.message, ", which cannot be consumed from ", name);
    violation.help =
        Cat("if its headers are valid ", name, ", name their standard in its `",
            InterfaceStandardKey(language), '`');
  }
  violation.message += OriginOfDemand(targets[demand.owner], language);

  if (edge.entry != nullptr && edge.entry->ignore_interface_standard) {
    violation.severity = Severity::kNote;
    violation.code = "cabin::language::standard_compat_unchecked_edge";
    violation.message += "; this edge is unchecked";
    violation.help = "remove `ignore-interface-standard` to check it again";
  }
  return violation;
}

using Minimum = Strictest<std::optional<Standard>>;

// For each target, the highest minimum among all that it reaches.
std::vector<Minimum> MinimumsBelow(const TargetGraph& targets,
                                   const std::vector<TargetId>& closure,
                                   Language language) {
  std::vector<Minimum> below(targets.nodes().size());
  for (const TargetId id : closure) {
    for (const TargetEdge& edge : targets[id].deps) {
      const TargetNode& dependency = targets[edge.target];
      below[id].Raise({TransitiveMinimum(*dependency.manifest,
                                         *dependency.target, language),
                       edge.target});
      below[id].Raise(below[edge.target]);
    }
  }
  return below;
}

absl::Status CheckTarget(const BuildSetup& setup, const TargetNode& node,
                         Language language, const Minimum& minimum) {
  const CompileStandard own =
      EffectiveStandard(*node.manifest, *node.target, language);
  if (own.declared() && own.standard < minimum.requirement) {
    return BuildError(
        Cat("target `", node.Label(), "` compiles ", LanguageName(language),
            " as `", StandardName(own.standard), "`, but its dependency `",
            setup.targets[minimum.owner].Label(), "` requires `",
            StandardName(*minimum.requirement),
            "` for consumers of its public interface",
            OriginOfDemand(setup.targets[minimum.owner], language)),
        own.where, RaiseStandardHelp(language, *minimum.requirement));
  }
  CABIN_RETURN_IF_ERROR(CheckStandardFlagConflict(
      *node.manifest, *node.target, language,
      setup.flags[node.package].ManifestFlags(language)));

  const Tool& compiler = *setup.toolchain.Compiler(language);
  const ToolIdentity& identity = setup.Compiler(language);
  CABIN_RETURN_IF_ERROR(CheckCompiler(compiler, identity, language));
  return CheckStandardSupport(compiler, identity, language, own);
}

}  // namespace

absl::Status CheckDirectDemands(View& view, const BuildSetup& setup,
                                const std::vector<TargetId>& closure) {
  const TargetGraph& targets = setup.targets;
  size_t errors = 0;
  for (const Language language : kLanguages) {
    std::vector<Strictest<Demand>> demands(targets.nodes().size());
    for (const TargetId id : closure) {
      const TargetNode& node = targets[id];
      demands[id] = {OwnDemand(*node.manifest, *node.target, language), id};
      for (const TargetEdge& edge : node.deps) {
        if (edge.reference->is_public) demands[id].Raise(demands[edge.target]);
        if (!node.target->has_sources[language]) continue;
        if (std::optional<Diagnostic> violation = Violation(
                targets, node, edge, language, demands[edge.target])) {
          if (violation->severity == Severity::kError) ++errors;
          view.Report(*std::move(violation));
        }
      }
    }
  }
  if (errors == 0) return absl::OkStatus();
  return InvalidInput(
      {.code = kViolation,
       .message = Counted(errors, "standard compatibility violation"),
       .help = "to let another package's pass, set `ignore-interface-standard "
               "= true` on its dependency entry"});
}

absl::Status CheckCompiledStandards(const BuildSetup& setup,
                                    const std::vector<TargetId>& closure,
                                    const std::vector<TargetId>& compiled) {
  for (const Language language : kLanguages) {
    const std::vector<Minimum> below =
        MinimumsBelow(setup.targets, closure, language);
    for (const TargetId id : compiled) {
      const TargetNode& node = setup.targets[id];
      if (node.target->has_sources[language]) {
        CABIN_RETURN_IF_ERROR(CheckTarget(setup, node, language, below[id]));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace cabin
