#include "server/project/sources/glob.h"

#include <fnmatch.h>

#include <algorithm>
#include <set>
#include <utility>

#include "common/strings.h"
#include "server/project/config/work_directory.h"
#include "server/project/manifest/manifest.h"
#include "server/project/sources/name_search.h"

namespace cabin {
namespace {

constexpr std::string_view kAnyDirectories = "**";
constexpr std::string_view kSpecial = "*?[";

constexpr std::string_view kNotPlain = "*?[]\\";

// What every name that `component` matches starts with, and ends with.
std::string_view PlainHead(std::string_view component) {
  return component.substr(0, component.find_first_of(kNotPlain));
}
std::string_view PlainTail(std::string_view component) {
  return component.substr(component.find_last_of(kNotPlain) + 1);
}

// Brackets may also be part of a name.
bool Matches(const std::string& component, std::string_view name) {
  return component == name ||
         (component.find_first_of(kSpecial) != std::string::npos &&
          fnmatch(component.c_str(), std::string(name).c_str(), FNM_PERIOD) ==
              0);
}

}  // namespace

class Glob::Walk {
 public:
  Walk(const Glob& glob, View& view, const std::optional<Path>& build_directory)
      : glob_(glob), view_(view) {
    // One that is yet to be made hides nothing, so making it is no change.
    if (build_directory && view.Fork().RealPath(*build_directory)) {
      build_directory_ = view.Resolve(view.Find(build_directory->native()));
    }
  }

  std::vector<std::string> From(const Path& base) && {
    File directory =
        view_.Find(glob_.prefix_.starts_with('/') ? "/" : base.native());
    for (const std::string_view name : SplitWords(glob_.prefix_, "/")) {
      directory = view_.files().Find(directory, name);
      if (name != ".." && HoldsOutputs(directory)) return {};
    }
    pending_.push_back({directory, glob_.prefix_, glob_.Start()});
    while (!pending_.empty() && !view_.request().cancellation->cancelled()) {
      const Place place = std::move(pending_.back());
      pending_.pop_back();
      const Shared<Listing> listing = view_.ListingOf(place.directory);
      if (listing == nullptr) continue;
      if (listing->names().size() < kManyNames) {
        for (const std::string& name : listing->names()) Visit(place, name);
        continue;
      }
      for (const std::string& name : LikelyNames(place, base / place.path)) {
        Visit(place, name);
      }
    }
    std::ranges::sort(found_);
    return std::move(found_);
  }

 private:
  struct Place {
    File directory;
    std::string path;  // Empty, or ends in a slash.
    State state;
  };

  // All that can match or lead on from `place`, which is at `directory`.
  std::set<std::string> LikelyNames(const Place& place, const Path& directory) {
    std::set<std::string> names;
    const std::vector<std::string>& components = glob_.components_;
    for (size_t i = 0; i < components.size(); ++i) {
      if (!place.state[i]) continue;
      const std::string_view component = components[i];
      // A `**` at the end matches files too.
      const bool only_leads_on =
          component == kAnyDirectories && !place.state.back();
      for (std::string& name :
           only_leads_on ? SubdirectoryNames(view_, directory)
                         : NamesAround(view_, directory, PlainHead(component),
                                       PlainTail(component))) {
        names.insert(std::move(name));
      }
    }
    return names;
  }

  void Visit(const Place& place, const std::string& name) {
    State state = glob_.After(place.state, name, Entry::kPlain);
    if (std::ranges::count(state, true) == 0) return;
    File file = view_.files().Find(place.directory, name);
    const FileKind kind = view_.Kind(file);
    if (kind == FileKind::kFile && state.back()) {
      found_.push_back(place.path + name);
    }
    if (kind != FileKind::kDirectory) return;
    File real = view_.Resolve(place.directory);
    if (real == nullptr ||
        view_.Resolve(file) != view_.files().Find(real, name) ||
        Holds(file, kManifestName)) {
      state = glob_.After(place.state, name, Entry::kBoundary);
    }
    if (std::count(state.begin(), state.end() - 1, true) > 0 &&
        !HoldsOutputs(file)) {
      pending_.push_back({file, Cat(place.path, name, '/'), std::move(state)});
    }
  }

  // Not by listing the directory, which a build may be changing.
  bool Holds(File directory, std::string_view name) {
    return view_.Kind(view_.files().Find(directory, name)) == FileKind::kFile;
  }

  bool HoldsOutputs(File directory) {
    File real = view_.Resolve(directory);
    if (real == nullptr) return false;
    return real == build_directory_ || Holds(directory, kWorkDirectoryLock);
  }

  const Glob& glob_;
  View& view_;
  File build_directory_ = nullptr;
  std::vector<Place> pending_;
  std::vector<std::string> found_;
};

Glob::Glob(std::string_view pattern) : is_pattern_(HasWildcard(pattern)) {
  const std::string tidy = TidyPath(pattern);
  const size_t slash =
      tidy.rfind('/', is_pattern_ ? tidy.find_first_of(kSpecial) : tidy.size());
  if (slash != std::string::npos) prefix_ = tidy.substr(0, slash + 1);
  for (const std::string_view component :
       SplitWords(std::string_view(tidy).substr(prefix_.size()), "/")) {
    components_.emplace_back(component);
  }
}

bool Glob::Covers(std::string_view path) const {
  if (!path.starts_with(prefix_)) return false;
  State state = Start();
  for (const std::string_view name :
       SplitWords(path.substr(prefix_.size()), "/")) {
    if (state.back()) break;
    state = After(state, name, Entry::kPlain);
  }
  return state.back();
}

std::vector<std::string> Glob::Find(
    View& view, const Path& base,
    const std::optional<Path>& build_directory) const {
  return Walk(*this, view, build_directory).From(base);
}

Glob::State Glob::Start() const {
  State state = {true};
  state.resize(components_.size() + 1);
  SkipEmptyRuns(state);
  return state;
}

Glob::State Glob::After(const State& state, std::string_view name,
                        Entry entry) const {
  State next(state.size());
  for (size_t i = 0; i < components_.size(); ++i) {
    if (!state[i]) continue;
    if (components_[i] != kAnyDirectories) {
      if (is_pattern_ ? Matches(components_[i], name)
                      : components_[i] == name) {
        next[i + 1] = true;
      }
    } else if (entry == Entry::kPlain && !name.starts_with('.')) {
      next[i] = true;
    }
  }
  SkipEmptyRuns(next);
  return next;
}

void Glob::SkipEmptyRuns(State& state) const {
  for (size_t i = 0; i < components_.size(); ++i) {
    if (state[i] && components_[i] == kAnyDirectories) state[i + 1] = true;
  }
}

std::string TidyPath(std::string_view path) {
  std::vector<std::string_view> components = SplitWords(path, "/");
  std::erase(components, ".");
  return Cat(path.starts_with('/') ? "/" : "", Join(components, "/"));
}

}  // namespace cabin
