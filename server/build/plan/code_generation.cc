#include "server/build/plan/code_generation.h"

#include <algorithm>
#include <optional>

#include "common/strings.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

std::string MajorVersion(const ToolIdentity& compiler) {
  return compiler.version.substr(0, compiler.version.find('.'));
}

std::optional<Path> FindOwnArchiver(View& view, const Tool& compiler,
                                    const ToolIdentity& identity) {
  const bool gcc = identity.kind == ToolKind::kGcc;
  const std::string name = gcc ? "gcc-ar" : "llvm-ar";
  const Path real = view.RealPath(compiler.path).value_or(compiler.path);
  // GCC's has the same prefix and suffix, as in x86_64-linux-gnu-g++-12.
  const std::string sibling =
      gcc ? ReplaceAll(ReplaceAll(real.filename().native(), "g++", "gcc"),
                       "gcc", name)
          : name;
  if (Path beside = real.parent_path() / sibling;
      Contains(sibling, name) && view.IsExecutable(beside)) {
    return beside;
  }
  if (auto found = view.FindProgram(Cat(name, '-', MajorVersion(identity)))) {
    return found;
  }
  return view.FindProgram(name);
}

std::string LtoFlag(const BuildSetup& setup, Language language) {
  // GCC has one mode, in which it warns unless told how many jobs to run.
  if (setup.Compiler(language).kind == ToolKind::kGcc) return "-flto=auto";
  return Cat("-flto=", LtoName(setup.project->profile.lto));
}

void PrepareForLto(View& view, BuildSetup& setup) {
  const auto is_used = [&](Language language) {
    return setup.toolchain.Compiler(language) != nullptr &&
           std::ranges::any_of(setup.targets.nodes(), [&](const auto& node) {
             return node.target->has_sources[language];
           });
  };
  const Language lead = is_used(Language::kC) && !is_used(Language::kCxx)
                            ? Language::kC
                            : Language::kCxx;
  const ToolIdentity& compiler = setup.Compiler(lead);
  for (const Language language : kLanguages) {
    const ToolIdentity& other = setup.Compiler(language);
    setup.uses_lto[language] = other.kind == compiler.kind &&
                               MajorVersion(other) == MajorVersion(compiler);
  }
  if (is_used(Language::kC) && !setup.uses_lto.c) {
    view.Report({.severity = Severity::kWarning,
                 .message =
                     "C sources get no link-time optimisation, since the "
                     "C and C++ compilers cannot read each other's objects",
                 .help = "name two of one release with --cc and --cxx"});
  }
  Tool& archiver = setup.toolchain.ar;
  if (archiver.spec.provenance == Provenance::kBuiltinDefault) {
    archiver.path =
        FindOwnArchiver(view, *setup.toolchain.Compiler(lead), compiler)
            .value_or(archiver.path);
  }
}

// Only a warning, since a compiler also looks in directories of its own. GCC
// would say that it cannot find `ld`.
void LookForLinker(View& view, const Profile& profile) {
  const std::string program = Cat("ld.", profile.linker);
  if (view.FindProgram(program)) return;
  view.Report(
      {.severity = Severity::kWarning,
       .message = Cat("profile `", profile.name, "` asks for the linker `",
                      profile.linker, "`, but `", program, "` is not on PATH"),
       .help = "install it, or change `linker`"});
}

// GCC leaves built-in functions out of an LTO object's symbols, and so would
// hide these from the check of capabilities.
void ShowBuiltinsAsSymbols(Words& flags) {
  for (const char* name :
       {"execl", "execle", "execlp", "execv", "execve", "execvp", "fork"}) {
    flags.push_back(Cat("-fno-builtin-", name));
  }
}

}  // namespace

void PrepareCodeGeneration(View& view, BuildSetup& setup) {
  const Profile& profile = setup.project->profile;
  if (profile.lto != Lto::kOff) PrepareForLto(view, setup);
  if (!profile.linker.empty()) LookForLinker(view, profile);
}

absl::Status CheckCodeGeneration(const BuildSetup& setup, Language language) {
  if (setup.Compiler(language).kind != ToolKind::kGcc) return absl::OkStatus();
  const Profile& profile = setup.project->profile;
  const auto refuse = [&](std::string_view wish, std::string_view instead) {
    return FailedPrecondition(
        {.code = kToolchainError,
         .message =
             Cat("profile `", profile.name, "` asks for ", wish, ", which the ",
                 LanguageName(language), " compiler, GCC, does not support"),
         .help = Cat("use `--cc clang --cxx clang++`, or ", instead)});
  };
  if (std::ranges::count(profile.sanitizers, "memory") > 0) {
    return refuse("the sanitizer `memory`", "remove it from `sanitize`");
  }
  if (setup.uses_lto[language] && profile.linker == "lld") {
    return refuse("`lto` with the linker `lld`", "another linker");
  }
  return absl::OkStatus();
}

Words SanitizerFlags(const Profile& profile) {
  if (profile.sanitizers.empty()) return {};
  return {Cat("-fsanitize=", Join(profile.sanitizers, ","))};
}

Words CodeGenerationFlags(const BuildSetup& setup, const TargetNode& node,
                          Language language) {
  Words flags = SanitizerFlags(setup.project->profile);
  // For whole stack traces in their reports.
  if (!flags.empty()) flags.emplace_back("-fno-omit-frame-pointer");
  if (node.in_shared_library) flags.emplace_back("-fPIC");
  if (setup.uses_lto[language]) flags.push_back(LtoFlag(setup, language));
  if (setup.Compiler(language).kind != ToolKind::kGcc) return flags;
  // Or else each compile of one source would name its sections differently.
  if (setup.uses_lto[language]) {
    flags.push_back(Cat("-frandom-seed=", node.Label()));
  }
  const auto asks_for_lto = [](const std::string& flag) {
    return flag.starts_with("-flto");
  };
  if (setup.project->graph.packages[node.package].is_third_party() &&
      (setup.uses_lto[language] ||
       std::ranges::any_of(setup.flags[node.package].CompilerFlags(language),
                           asks_for_lto))) {
    ShowBuiltinsAsSymbols(flags);
  }
  return flags;
}

Words LinkModeFlags(const BuildSetup& setup, Language driver) {
  const Profile& profile = setup.project->profile;
  Words flags = SanitizerFlags(profile);
  if (setup.uses_lto[driver]) {
    flags.push_back(LtoFlag(setup, driver));
    flags.push_back(Cat("-O", static_cast<char>(profile.opt_level)));
  }
  if (!profile.linker.empty())
    flags.push_back(Cat("-fuse-ld=", profile.linker));
  return flags;
}

}  // namespace cabin
