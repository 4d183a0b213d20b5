// Compiles on other machines, played by two distccd on loopback.
#include "tests/e2e/daemon/configured_daemon.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

constexpr int kPrograms = 6;

// Compiles of preprocessed text, which is what a host gets, wait at a gate.
// Links note any other link that is running.
constexpr char kCompiler[] = R"(
shared=${0%/*}
case " $* " in
  *" -E "* | *" -print-"* | *" --version "*) ;;
  *" -c "*)
    case " $* " in *".i "*) echo >> "$shared/arrived" ;; esac
    while [ -d "$shared" ] && [ ! -e "$shared/open" ]; do sleep 0.01; done ;;
  *" -o "*)
    mkdir "$shared/linking" || touch "$shared/overlap"
    gcc "$@" && rmdir "$shared/linking"
    exit ;;
esac
exec gcc "$@")";

class DistccTest : public ConfiguredDaemonTest {
 protected:
  DistccTest() {
    std::string targets;
    for (int i = 0; i < kPrograms; ++i) {
      project_.Write(Cat(i, ".c"),
                     Cat("int puts(const char*);\nint main(void) { puts(\"", i,
                         "\"); }\n"));
      Append(targets, "[target.p", i, "]\ntype = 'executable'\nsources = ['", i,
             ".c']\n");
    }
    project_.WritePackage("", "app", targets);

    // Started by root, a host becomes another user.
    const Path compiler = outside_.WriteScript("shared/host-cc", kCompiler);
    outside_.Write("shared/arrived", "");
    outside_.Write("shared/compilers", Cat(compiler, '\n'));
    fs::permissions(outside_.root(), static_cast<fs::perms>(0755));
    for (const char* name : {"", "arrived", "compilers", "host-cc"}) {
      fs::permissions(outside_.root() / "shared" / name, fs::perms::all);
    }
    std::string hosts;
    for (size_t i = 0; i < ports_.size(); ++i) {
      hosts_[i] = StartHost(ports_[i]);
      Append(hosts, "127.0.0.1:", ports_[i].number, "/3 ");
    }
    project_.environment.insert({{"CC", compiler},
                                 {"CABIN_COMPILER_WRAPPER", "distcc"},
                                 {"DISTCC_HOSTS", hosts}});
    Start("job-slots = 1");
  }

  std::unique_ptr<ChildProcess> StartHost(const LoopbackPort& port) const {
    const Path shared = outside_.root() / "shared";
    auto host = project_.Start(
        {"distccd", "--daemon", "--no-detach", "--listen", "127.0.0.1",
         "--allow", "127.0.0.1", "--port", Cat(port.number), "--jobs", "3",
         "--log-file", shared / Cat(port.number, ".log")},
        {.directory = shared,
         .environment = {{"DISTCC_CMDLIST", shared / "compilers"},
                         {"TMPDIR", shared}}});
    WaitUntil("distccd listens", [&] {
      if (!IsRunning(host->pid())) Successful(host->Finish());
      return static_cast<bool>(port.Connect());
    });
    return host;
  }

  size_t RemoteCompiles() const {
    return outside_.Read("shared/arrived").size();
  }

  // Returns with every compile held at the gate, on a daemon with one slot.
  std::unique_ptr<ChildProcess> StartBuild() const {
    auto build = project_.StartCabin({"build"});
    WaitUntil("both hosts are full", [&] {
      if (!IsRunning(build->pid()))
        throw std::runtime_error(build->Finish().err);
      return RemoteCompiles() == kPrograms;
    });
    return build;
  }

  void ExpectEveryProgramWorks() const {
    for (int i = 0; i < kPrograms; ++i) {
      EXPECT_THAT(project_.Run({Cat("build/dev/packages/app/p", i)}),
                  Prints(Cat(i, '\n')));
    }
  }

  std::array<LoopbackPort, 2> ports_;
  std::array<std::unique_ptr<ChildProcess>, 2> hosts_;
};

TEST_F(DistccTest,
       CompilesGetTheHostsSlotsWhileLinksKeepToOursAndTheCacheIsFirst) {
  const auto build = StartBuild();
  outside_.Write("shared/open", "");
  const CommandResult built = build->Finish();
  EXPECT_THAT(built, Succeeds());
  EXPECT_THAT(built.out, Not(HasSubstr("distcc[")));
  ExpectEveryProgramWorks();
  EXPECT_FALSE(outside_.Exists("shared/overlap"));

  project_.Remove("build");
  EXPECT_THAT(Build(project_).ran, IsEmpty());
  EXPECT_EQ(RemoteCompiles(), kPrograms);
}

TEST_F(DistccTest, AHostThatDiesMidBuildCostsOnlyTime) {
  const auto build = StartBuild();
  hosts_.front().reset();
  outside_.Write("shared/open", "");
  const CommandResult built = build->Finish();
  EXPECT_THAT(built, Succeeds());
  EXPECT_THAT(built.out, HasSubstr("distcc["));
  ExpectEveryProgramWorks();

  project_.Remove("build");
  EXPECT_THAT(project_.Cabin({"build"}).out, Not(HasSubstr("distcc[")));
}

TEST_F(DistccTest, ACompileWithASecondOutputStaysHere) {
  outside_.Write("shared/open", "");
  Build(project_, {"p0"}, {.environment = {{"CFLAGS", "-gsplit-dwarf"}}});
  EXPECT_EQ(RemoteCompiles(), 0);
  EXPECT_TRUE(project_.Exists("build/dev/packages/app/obj/p0/0.c.dwo"));
}

TEST_F(DistccTest, ClangNamesThisDirectoryAndNotTheHosts) {
  outside_.Write("shared/open", "");
  ASSERT_THAT(project_.Shell("sed -i s/gcc/clang/ \"$CC\""), Succeeds());
  const CommandResult built = project_.Cabin({"build", "p0"});
  EXPECT_THAT(built.out, Not(HasSubstr("warning")));
  EXPECT_EQ(RemoteCompiles(), 1);
  EXPECT_THAT(
      project_.Shell("cd build/dev/packages/app\n"
                     "addr2line -e p0 $(nm p0 | grep ' main$' | cut -c-16)"),
      Prints(Cat(project_.root(), "/0.c:2\n")));
}

}  // namespace
}  // namespace cabin::test
