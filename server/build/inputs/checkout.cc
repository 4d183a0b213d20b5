#include "server/build/inputs/checkout.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/inputs/debug_paths.h"

namespace cabin {
namespace {

constexpr std::string_view kRoot = "\001root\002";
constexpr std::string_view kWork = "\001work\002";
constexpr std::string_view kSources = "\001sources\002";

bool CompressesDebugSections(const Recipe& recipe) {
  const auto asks = [](std::string_view flag) {
    return (flag.starts_with("-gz") ||
            Contains(flag, "--compress-debug-sections")) &&
           !flag.ends_with("=none");
  };
  return recipe.kind == ActionKind::kLink &&
         (std::ranges::any_of(recipe.flags, asks) ||
          std::ranges::any_of(recipe.tool_arguments, asks));
}

bool Allows(const ActionGraph& graph, DebugPaths slots) {
  if (graph.path_style != PathStyle::kRelativeToRoot) return false;
  if (slots == DebugPaths::kEmptySlots) {
    return FitsDebugSlot(graph.work_directory.filename().native());
  }
  return FitsDebugSlot(graph.root.native()) &&
         FitsDebugSlot(graph.work_directory.native()) &&
         FitsDebugSlot(graph.source_cache) &&
         std::ranges::none_of(graph.recipes, CompressesDebugSections);
}

}  // namespace

Checkout::Checkout(const ActionGraph& graph, DebugPaths debug_paths)
    : root_(graph.root),
      work_directory_(graph.work_directory),
      source_cache_(graph.source_cache),
      identity_(
          Hasher().Add(root_).Add(work_directory_).Add(source_cache_).Finish()),
      debug_paths_(Allows(graph, debug_paths) ? debug_paths
                                              : DebugPaths::kAbsolute) {}

std::string Checkout::PortablePath(std::string_view path) const {
  if (!source_cache_.empty() && path.starts_with(source_cache_)) {
    return Cat(kSources, path.substr(source_cache_.size()));
  }
  if (path.starts_with(work_directory_)) {
    return Cat(kWork, path.substr(work_directory_.size()));
  }
  if (path.starts_with(root_)) return Cat(kRoot, path.substr(root_.size()));
  return std::string(path);
}

std::string Checkout::LocalPath(std::string_view portable) const {
  if (portable.starts_with(kSources)) {
    return Cat(source_cache_, portable.substr(kSources.size()));
  }
  if (portable.starts_with(kWork)) {
    return Cat(work_directory_, portable.substr(kWork.size()));
  }
  if (portable.starts_with(kRoot)) {
    return Cat(root_, portable.substr(kRoot.size()));
  }
  return std::string(portable);
}

std::string Checkout::PortableText(std::string_view text) const {
  const std::string rest = source_cache_.empty()
                               ? std::string(text)
                               : ReplaceAll(text, source_cache_, kSources);
  return ReplaceAll(ReplaceAll(rest, work_directory_, kWork), Cat(root_, '/'),
                    Cat(kRoot, '/'));
}

std::string Checkout::LocalText(std::string_view portable) const {
  const std::string rest = ReplaceAll(portable, kSources, source_cache_);
  return ReplaceAll(ReplaceAll(rest, kRoot, root_), kWork, work_directory_);
}

}  // namespace cabin
