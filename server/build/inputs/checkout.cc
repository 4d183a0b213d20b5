#include "server/build/inputs/checkout.h"

#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kRoot = "\001root\002";
constexpr std::string_view kWork = "\001work\002";

}  // namespace

Checkout::Checkout(const ActionGraph& graph)
    : root_(graph.root),
      work_directory_(graph.work_directory),
      identity_(Hasher().Add(root_).Add(work_directory_).Finish()) {}

std::string Checkout::PortablePath(std::string_view path) const {
  if (path.starts_with(work_directory_)) {
    return Cat(kWork, path.substr(work_directory_.size()));
  }
  if (path.starts_with(root_)) return Cat(kRoot, path.substr(root_.size()));
  return std::string(path);
}

std::string Checkout::LocalPath(std::string_view portable) const {
  if (portable.starts_with(kWork)) {
    return Cat(work_directory_, portable.substr(kWork.size()));
  }
  if (portable.starts_with(kRoot)) {
    return Cat(root_, portable.substr(kRoot.size()));
  }
  return std::string(portable);
}

std::string Checkout::PortableText(std::string_view text) const {
  return ReplaceAll(ReplaceAll(text, work_directory_, kWork), Cat(root_, '/'),
                    Cat(kRoot, '/'));
}

std::string Checkout::LocalText(std::string_view portable) const {
  return ReplaceAll(ReplaceAll(portable, kRoot, root_), kWork, work_directory_);
}

}  // namespace cabin
