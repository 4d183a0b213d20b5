#include <vector>

#include "client/query/model_output.h"
#include "client/query/query_output.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Result = v1::ExplainResult;
using Words = std::vector<std::string>;

const char* BoolText(bool value) { return value ? "true" : "false"; }

std::string Heading(const v1::PackageIdentity& package) {
  return Cat(NameAndVersion(package), "  (", OriginLabel(package), ")\n");
}

// Nothing for an empty list.
template <typename Range>
std::string ListLine(std::string_view label, const Range& items) {
  return items.empty() ? "" : Cat("  ", label, ": ", Join(items, ", "), '\n');
}

Words Languages(const Result::Target& answer) {
  Words languages;
  if (answer.has_c_sources()) languages.emplace_back("c");
  if (answer.has_cxx_sources()) languages.emplace_back("cxx");
  return languages;
}

Words DepNames(const v1::TargetInfo& target) {
  Words names;
  for (const auto& dep : target.deps()) names.push_back(dep.name());
  return names;
}

bool IsTest(const v1::TargetInfo& target) {
  return target.kind() == v1::TargetInfo::KIND_TEST;
}

Words Replacements(const Result::Source& answer) {
  Words lines;
  for (const v1::SourceReplacement& entry : answer.source_replacements()) {
    lines.push_back(Cat(LocationText(entry.original()), " -> ",
                        LocationText(entry.replacement()), " (",
                        entry.provenance(), ')'));
  }
  return lines;
}

std::string Text(const Result::Package& answer) {
  std::string text = Heading(answer.package());
  if (answer.is_selected()) text += "  selected as a root package\n";
  text += answer.chains().empty()
              ? "  no dependency path from any selected root reaches this "
                "package\n"
              : "  dependency paths from selected roots:\n";
  for (const Result::Package::Chain& chain : answer.chains()) {
    Words steps;
    for (const v1::PackageIdentity& package : chain.packages()) {
      steps.push_back(Cat(NameAndVersion(package),
                          steps.empty() ? "" : Cat(" [", kEdgeKind, ']')));
    }
    Append(text, "    ", Join(steps, " -> "), '\n');
  }
  return text;
}

std::string Text(const Result::Target& answer) {
  const v1::TargetInfo& target = answer.target();
  return Cat(answer.package(), ':', target.name(),
             "  kind = ", TargetKindLabel(target.kind()), '\n',
             ListLine("languages", Languages(answer)),
             ListLine("deps", DepNames(target)),
             ListLine("required-features", target.required_features()),
             "  flags: buildable=", BoolText(answer.is_buildable()),
             ", test=", BoolText(IsTest(target)),
             ", dev-only=", BoolText(answer.is_dev_only()), '\n');
}

std::string Text(const Result::Source& answer) {
  std::string text = Heading(answer.package());
  if (!answer.source_replacements().empty()) {
    Append(text, "  active source-replacement entries:\n    ",
           Join(Replacements(answer), "\n    "), '\n');
  }
  return text;
}

bool MembersDiffer(const Result::Feature& answer) {
  return !answer.enabled_for().empty() && !answer.disabled_for().empty();
}

std::string VariantLines(const Result::BuildConfig& answer) {
  std::string text;
  for (const v1::VariantInfo& variant : answer.variants()) {
    Append(text, "built as ", variant.output_name(), " for ",
           Join(variant.members(), ", "), '\n',
           ListLine("features", variant.configuration().features()),
           ListLine("choices", variant.configuration().choices()));
  }
  return text;
}

std::string Text(const Result::Feature& answer) {
  return Cat(answer.package(), '/', answer.feature().name(),
             "  enabled=", BoolText(answer.enabled()),
             ", default=", BoolText(answer.is_default()), '\n',
             ListLine("implies", answer.feature().entries()),
             MembersDiffer(answer)
                 ? ListLine("on for", answer.enabled_for()) +
                       ListLine("off for", answer.disabled_for())
                 : "");
}

std::string Text(const Result::BuildConfig& answer) {
  const v1::BuildConfiguration& configuration = answer.configuration();
  const auto line = [](const char* language, const v1::Standards::Value& set) {
    return set.standard().empty() ? ""
                                  : Cat(language, " standard: ", set.standard(),
                                        " (", set.source(), ")\n");
  };
  return Cat("package: ", answer.package(),
             "\nprofile: ", configuration.profile().name(), '\n',
             line("c", configuration.package_standards().c()),
             line("cxx", configuration.package_standards().cxx()),
             configuration.choices().empty()
                 ? ""
                 : Cat("choices: ", Join(configuration.choices(), ", "), '\n'),
             "fingerprint: ", configuration.fingerprint(), '\n',
             VariantLines(answer));
}

void WriteChain(JsonWriter& json, const Result::Package::Chain& chain) {
  json.Array();
  for (int i = 0; i < chain.packages_size(); ++i) {
    json.Object();
    WriteNameAndVersion(json, chain.packages(i));
    if (i > 0) json.Key("edge_kind").String(kEdgeKind);
    json.End();
  }
  json.End();
}

void WriteMembers(JsonWriter& json, const Result::Package& answer) {
  json.Key("kind").String("package");
  WriteNameAndVersion(json, answer.package());
  WriteSource(json, answer.package());
  json.Key("paths").Items(answer.chains(), WriteChain);
  json.Key("is_selected_root").Bool(answer.is_selected());
}

void WriteMembers(JsonWriter& json, const Result::Target& answer) {
  const v1::TargetInfo& target = answer.target();
  json.Key("kind").String("target");
  json.Key("package").String(answer.package());
  json.Key("target").String(target.name());
  json.Key("target_kind").String(TargetKindLabel(target.kind()));
  json.Key("languages").Strings(Languages(answer));
  json.Key("deps").Strings(DepNames(target));
  json.OptionalStrings("required_features", target.required_features());
  json.Key("is_buildable").Bool(answer.is_buildable());
  json.Key("is_test").Bool(IsTest(target));
  json.Key("is_dev_only").Bool(answer.is_dev_only());
}

void WriteMembers(JsonWriter& json, const Result::Source& answer) {
  json.Key("kind").String("source");
  WriteNameAndVersion(json, answer.package());
  WriteSource(json, answer.package());
  json.Key("source_replacements").Strings(Replacements(answer));
}

void WriteMembers(JsonWriter& json, const Result::Feature& answer) {
  json.Key("kind").String("feature");
  json.Key("package").String(answer.package());
  json.Key("feature").String(answer.feature().name());
  json.Key("enabled").Bool(answer.enabled());
  json.Key("implies").Strings(answer.feature().entries());
  json.Key("is_default").Bool(answer.is_default());
  if (!MembersDiffer(answer)) return;
  json.Key("enabled_for").Strings(answer.enabled_for());
  json.Key("disabled_for").Strings(answer.disabled_for());
}

void WriteMembers(JsonWriter& json, const Result::BuildConfig& answer) {
  json.Key("kind").String("build-config");
  json.Key("package").String(answer.package());
  WriteConfiguration(json.Key("configuration"), answer.configuration());
  WriteVariants(json, answer.variants());
}

template <typename Visit>
auto VisitSubject(const Result& result, Visit visit) {
  if (result.has_package()) return visit(result.package());
  if (result.has_target()) return visit(result.target());
  if (result.has_source()) return visit(result.source());
  if (result.has_feature()) return visit(result.feature());
  return visit(result.build_config());
}

}  // namespace

std::string ExplanationText(const Result& explanation) {
  return VisitSubject(explanation,
                      [](const auto& answer) { return Text(answer); });
}

void PrintExplanationJson(Terminal& terminal, const Result& explanation) {
  JsonWriter json(terminal);
  json.Object();
  VisitSubject(explanation,
               [&](const auto& answer) { WriteMembers(json, answer); });
  json.End();
}

}  // namespace cabin
