#include "tests/e2e/reliability/shop_project.h"

#include <algorithm>
#include <csignal>

namespace cabin::test {

ShopProject::ShopProject() {
  for (const char* name : {"money", "tax"}) Publish(name, "1.0.0");
  Publish("shop", "1.0.0", {{"money", "1"}, {"tax", "1"}});
  Require({{"shop", "1"}});
  environment["CABIN_CACHE_DIR"] = source_cache();
}

std::string ShopProject::RequireEveryKindOfSource() const {
  const Path repository = outside.root() / "tiny";
  for (const auto& [name, text] : Library("tiny", "1.0.0")) {
    outside.Write(repository / name, text);
  }
  Successful(
      Shell("git init -q; git add -A; "
            "git -c user.name=A -c user.email=a@example.org commit -qm first",
            {repository}));

  ArchiveFiles wrapped = Library("wrapped", "1.0.0");
  const std::string archive = TarGz({{"wrapped.h", wrapped["wrapped.h"]}});
  outside.Write("wrapped.tar.gz", archive);
  Write("port/cabin.toml", wrapped["cabin.toml"]);
  Write("port/port.toml", Cat("[port]\nname = 'wrapped'\nversion = '1.0.0'\n"
                              "[overlay]\nmanifest = 'cabin.toml'\n"
                              "[source]\ntype = 'archive'\nurl = 'file://",
                              outside.root(), "/wrapped.tar.gz'\nsha256 = '",
                              Digest::Of(archive).Hex(), "'\n"));

  Require({{"shop", "1"}, {"tiny", "GIT"}, {"wrapped", "PORT"}});
  Write("cabin.toml",
        ReplaceAll(ReplaceAll(Read("cabin.toml"), "'GIT'",
                              Cat("{ git = '", repository, "' }")),
                   "'PORT'", "{ port-path = 'port' }"));
  return Cat(kShop, "tiny-1.0.0\nwrapped-1.0.0\n");
}

pid_t ShopProject::Daemon() const {
  StartDaemon();
  return DaemonStatus()["pid"];
}

uint32_t Seed() { return 20261220 + GTEST_FLAG_GET(random_seed); }

void KillDaemon(pid_t daemon) {
  kill(daemon, SIGKILL);
  WaitUntil("the daemon is gone", [&] { return !IsRunning(daemon); });
}

std::vector<Path> PathsBelow(const Path& directory) {
  std::vector<Path> paths;
  std::error_code gone;
  for (std::filesystem::recursive_directory_iterator at(directory, gone), end;
       !gone && at != end; at.increment(gone)) {
    if (std::error_code ignored; at->is_regular_file(ignored))
      paths.push_back(at->path());
  }
  std::ranges::sort(paths);
  return paths;
}

}  // namespace cabin::test
