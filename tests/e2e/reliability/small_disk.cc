#include "tests/e2e/reliability/small_disk.h"

#include <sys/mount.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <iostream>
#include <system_error>

#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;

// Names the mount namespace of the first run, for the second.
constexpr char kOuterVariable[] = "SMALL_DISK_OUTER_NAMESPACE";
constexpr char kRoomy[] = "size=256m,nr_inodes=100000";

std::string MountNamespace() { return fs::read_symlink("/proc/self/ns/mnt"); }

bool IsInPrivateNamespace() {
  const auto outer =
      NonEmptyVariable(ParseEnvironment(environ), kOuterVariable);
  return outer && *outer != MountNamespace();
}

// Returns 0 or an errno.
int Mount(const Path& source, const Path& target, uint64_t flags,
          const std::string& options) {
  if (!IsInPrivateNamespace()) return EPERM;
  const int result =
      mount(source.c_str(), target.c_str(), "tmpfs", flags, options.c_str());
  return result == 0 ? 0 : errno;
}

void Check(int error) {
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "mount");
}

}  // namespace

void InPrivateNamespace(const std::function<void()>& body) {
  if (IsInPrivateNamespace()) {
    body();
    return;
  }
  Environment environment = ParseEnvironment(environ);
  std::erase_if(environment, [](const auto& variable) {
    return variable.first.starts_with("GTEST_");
  });
  environment["GTEST_RANDOM_SEED"] = Cat(GTEST_FLAG_GET(random_seed));
  environment[kOuterVariable] = MountNamespace();
  const auto run = [&](const std::string& program, const std::string& flag) {
    return ChildProcess(
               {"unshare", "--map-root-user", "--mount", program, flag},
               environment, "/")
        .Finish();
  };
  if (const CommandResult trial = run("true", "--"); trial.code != 0) {
    GTEST_SKIP() << "needs user namespaces: " << trial.err;
  }
  const auto& test = *::testing::UnitTest::GetInstance()->current_test_info();
  const CommandResult second =
      run(fs::read_symlink("/proc/self/exe"),
          Cat("--gtest_filter=", test.test_suite_name(), '.', test.name()));
  std::cout << second.out << second.err;
  EXPECT_EQ(second.code, 0);
  EXPECT_TRUE(Contains(second.out, "[  PASSED  ] 1 test"));
}

SmallDisk::SmallDisk(Path directory) : directory_(std::move(directory)) {
  fs::create_directories(directory_);
  const ScratchDirectory staging;
  Check(Mount("tmpfs", staging.root(), 0, Cat(kRoomy, ",mode=700")));
  fs::copy(directory_, staging.root(), fs::copy_options::recursive);
  staging.Write(kBallast, "x");
  Check(Mount(staging.root(), directory_, MS_MOVE, ""));
}

SmallDisk::~SmallDisk() { umount2(directory_.c_str(), MNT_DETACH); }

void SmallDisk::Leave(uint64_t count, Resource resource) const {
  // The daemon may write between the look and the change, which is refused.
  WaitUntil("the disk has shrunk", [&] {
    struct statvfs disk = {};
    statvfs(directory_.c_str(), &disk);
    const int error =
        Mount("tmpfs", directory_, MS_REMOUNT,
              resource == Resource::kPages
                  ? Cat("nr_blocks=", disk.f_blocks - disk.f_bfree + count)
                  : Cat("nr_inodes=", disk.f_files - disk.f_ffree + count));
    if (error != EINVAL) Check(error);
    return error == 0;
  });
}

void SmallDisk::MakeRoom() const {
  Check(Mount("tmpfs", directory_, MS_REMOUNT, kRoomy));
}

}  // namespace cabin::test
