// Each Machine has a daemon, a cache and a checkout of its own.
#include <future>
#include <latch>

#include "tests/support/build_work.h"
#include "tests/support/mock_http_server.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

namespace fs = std::filesystem;
using ::testing::Each;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

constexpr char kToken[] = "upload-token-for-tests";
const Words kAll = {"app", "main.c", "other.c"};
const BuildWork kCompiled = {.ran = kAll};
const BuildWork kRestored = {.restored = kAll};

struct Machine : ScratchProject {
  explicit Machine(const std::string& url, const Environment& variables = {}) {
    environment.insert(variables.begin(), variables.end());
    environment.insert(
        {{"CABIN_CACHE_URL", url}, {"CABIN_CACHE_TOKEN", kToken}});
    WritePackage(
        "", "app",
        "[target.app]\ntype = 'executable'\nsources = ['main.c', 'other.c']");
    Write("word.h", "#define WORD \"one\"\n");
    Write("main.c",
          "#include \"word.h\"\nint puts(const char*);\nint main(void) { "
          "puts(WORD); }\n");
    Write("other.c", "int other;\n");
  }

  // Stopping the daemon waits for the uploads.
  BuildWork Build(const Words& arguments = {}) const {
    BuildWork work = test::Build(*this, arguments);
    StopDaemon();
    return work;
  }

  // What a build that must run and warn once printed.
  std::string Warning() const {
    const CommandResult run = Cabin({"run"});
    EXPECT_THAT(run, Prints("one\n"));
    EXPECT_EQ(run.err.find("cabin::cache::remote"),
              run.err.rfind("cabin::cache::remote"))
        << run.err;
    StopDaemon();
    return run.err;
  }
};

class RemoteCacheTest : public ::testing::Test {
 protected:
  std::vector<Path> Artifacts() const {
    std::error_code none;
    return {fs::directory_iterator(store_.root() / "v1/artifacts", none), {}};
  }

  // The path of the secret key, and the public key.
  std::pair<std::string, std::string> MakeKey(const char* name) const {
    const Path path = keys_.root() / name;
    return {path, std::string(Trim(
                      Successful(keys_.Cabin({"cache", "keygen", path})).out))};
  }

  ScratchDirectory store_;
  ScratchProject keys_;
  NginxServer nginx_{store_.root(), Cat("set $cabin_token ", kToken,
                                        ";\ninclude \"", SourceDirectory(),
                                        "/deploy/nginx/cabin-cache.conf\";")};
  const std::string url_ = nginx_.url();
};

TEST_F(RemoteCacheTest, ANewMachineIsFilledFromItWarningsIncluded) {
  const Machine first(url_);
  const Machine second(url_ + "/", {{"CABIN_CACHE_TOKEN", ""}});
  for (const Machine* machine : {&first, &second})
    machine->Write("other.c", "#warning mind\nint other;\n");
  EXPECT_EQ(first.Build({"--no-daemon"}), kCompiled);

  const CommandResult run = second.Cabin({"run"});
  EXPECT_THAT(run, Prints("one\n"));
  EXPECT_THAT(run.err, HasSubstr(Cat(second.root(), "/other.c:1:2: warning")));
  EXPECT_EQ(second.DaemonStatus()["cache"]["downloads"], 3);
  EXPECT_TRUE(second.Read("build/dev/packages/app/app") ==
              ReplaceAll(first.Read("build/dev/packages/app/app"),
                         first.root().native(), second.root().native()));

  nginx_.TakeRequests();
  EXPECT_EQ(second.Build(), BuildWork());
  second.Remove("build");
  EXPECT_EQ(second.Build(), kRestored);
  EXPECT_THAT(nginx_.TakeRequests(), IsEmpty());
}

TEST_F(RemoteCacheTest, EachStateOfTheHeadersHasItsOwnResult) {
  const auto build_with = [&](std::string_view header) {
    const Machine machine(url_);
    machine.Write("word.h", header);
    machine.Write("more.h", "#define WORD \"three\"\n");
    const Words ran = machine.Build().ran;
    return Cat(machine.Run({"build/dev/packages/app/app"}).out, ran.size());
  };
  for (const char* ran : {"2", "0"}) {
    EXPECT_EQ(build_with("#define WORD \"one\"\n"),
              Cat("one\n", *ran == '2' ? "3" : "0"));
    EXPECT_EQ(build_with("#define WORD \"two\"\n"), Cat("two\n", ran));
    EXPECT_EQ(build_with("#include \"more.h\"\n"), Cat("three\n", ran));
  }
}

TEST_F(RemoteCacheTest, ReadOnlyOfflineAndNoCacheKeepTheirPromises) {
  Machine reader("");
  reader.Write(".cabin/config.toml",
               Cat("[cache]\nurl = '", url_, "'\nmode = 'readonly'"));
  EXPECT_EQ(reader.Build(), kCompiled);
  EXPECT_THAT(nginx_.TakeRequests(),
              ::testing::AllOf(Not(IsEmpty()), Each(EndsWith(" 404"))));

  EXPECT_EQ(Machine(url_).Build({"--offline"}), kCompiled);
  EXPECT_EQ(Machine(url_).Build({"--no-cache"}), kCompiled);
  EXPECT_THAT(nginx_.TakeRequests(), IsEmpty());

  // What it built before it could write goes up when it is next used.
  reader.environment["CABIN_CACHE_MODE"] = "readwrite";
  reader.Remove("build");
  EXPECT_EQ(reader.Build(), kRestored);
  EXPECT_EQ(Machine(url_).Build(), kRestored);
}

TEST_F(RemoteCacheTest, AWrongTokenIsReportedOnceAndNoTokenIsKept) {
  const Machine machine(url_, {{"CABIN_CACHE_TOKEN", "wrong-secret"}});
  std::string printed = Successful(machine.Cabin({"build", "-v"})).err;
  WaitUntil("uploads end", [&] {
    return machine.DaemonStatus()["cache"]["pending_uploads"] == 0;
  });
  printed += Successful(machine.Cabin({"build"})).err;
  EXPECT_THAT(printed, HasSubstr("an upload got HTTP status 401"));
  EXPECT_THAT(machine.Cabin({"build"}).err, Not(HasSubstr("warning")));
  machine.StopDaemon();
  EXPECT_THAT(Artifacts(), IsEmpty());
  EXPECT_THAT(printed, Not(HasSubstr("wrong-secret")));
  EXPECT_EQ(
      machine.Run({"grep", "-r", "wrong-secret", ".", machine.outside.root()})
          .code,
      1);
}

TEST_F(RemoteCacheTest, AnEntryThatIsMissingCutShortOrWrongIsBuiltAndReplaced) {
  Machine(url_).Build();
  const std::vector<Path> artifacts = Artifacts();
  ASSERT_EQ(artifacts.size(), 6U);
  const std::string another = store_.Read(artifacts.front());
  for (size_t i = 1; i < artifacts.size(); ++i) {
    std::string bytes = store_.Read(artifacts[i]);
    std::string flipped = bytes;
    flipped[flipped.size() - 5] ^= 1;
    for (const std::string& damage :
         {bytes.substr(0, bytes.size() / 2), flipped, another}) {
      store_.Write(artifacts[i], damage);
      EXPECT_THAT(Machine(url_).Warning(), HasSubstr("is damaged"));
      EXPECT_EQ(store_.Read(artifacts[i]), bytes);
    }
    store_.Remove(artifacts[i]);
    EXPECT_EQ(Machine(url_).Build().ran.size(), 1U);
  }
  EXPECT_EQ(Machine(url_).Build(), kRestored);
}

TEST_F(RemoteCacheTest, WithTrustedKeysOnlyWhatTheySignedIsAHit) {
  const auto [secret, trusted] = MakeKey("ours");
  const auto [strangers_secret, stranger] = MakeKey("strangers");
  EXPECT_EQ(fs::status(secret).permissions(), static_cast<fs::perms>(0600));
  EXPECT_THAT(keys_.Cabin({"cache", "keygen", secret}),
              FailsWith("cabin::cache::key_exists", "ours"));
  const Environment wary = {{"CABIN_CACHE_TRUSTED_KEYS", trusted},
                            {"CABIN_CACHE_MODE", "readonly"}};

  Machine(url_).Build();
  Machine once_trusting(url_);
  EXPECT_EQ(once_trusting.Build(), kRestored);
  once_trusting.Remove("build");
  once_trusting.environment.insert(wary.begin(), wary.end());
  EXPECT_EQ(once_trusting.Build(), kCompiled);

  Machine(url_, {{"CABIN_CACHE_SIGNING_KEY", strangers_secret},
                 {"CABIN_CACHE_TRUSTED_KEYS", stranger}})
      .Build();
  EXPECT_EQ(Machine(url_, wary).Build(), kCompiled);

  Machine(url_, {{"CABIN_CACHE_SIGNING_KEY", secret},
                 {"CABIN_CACHE_TRUSTED_KEYS", trusted}})
      .Build();
  EXPECT_EQ(Machine(url_, wary).Build(), kRestored);
  const Machine configured(url_);
  configured.Write(".cabin/config.toml", Cat("cache.trusted-keys = ['",
                                             stranger, "', '", trusted, "']"));
  EXPECT_EQ(configured.Build(), kRestored);
}

TEST_F(RemoteCacheTest, AWriterThatGetsAKeySignsWhatItHadUploaded) {
  const auto [secret, trusted] = MakeKey("ours");
  Machine writer(url_);
  writer.Build();
  writer.Remove("build");
  writer.environment["CABIN_CACHE_SIGNING_KEY"] = secret;
  EXPECT_EQ(writer.Build(), kRestored);
  EXPECT_EQ(Machine(url_, {{"CABIN_CACHE_TRUSTED_KEYS", trusted}}).Build(),
            kRestored);
}

TEST_F(RemoteCacheTest, ANewKeySignsAgainWhileTheOldIsStillTrusted) {
  const auto [old_secret, old_key] = MakeKey("old");
  const auto [new_secret, new_key] = MakeKey("new");
  Machine writer(url_, {{"CABIN_CACHE_SIGNING_KEY", old_secret}});
  writer.Build();
  writer.Remove("build");
  writer.environment["CABIN_CACHE_SIGNING_KEY"] = new_secret;
  writer.environment["CABIN_CACHE_TRUSTED_KEYS"] = Cat(old_key, ',', new_key);
  EXPECT_EQ(writer.Build(), kRestored);
  EXPECT_EQ(Machine(url_, {{"CABIN_CACHE_TRUSTED_KEYS", new_key}}).Build(),
            kRestored);
}

TEST_F(RemoteCacheTest, ItWorksOverHttps) {
  const Environment trust = {{"SSL_CERT_FILE", nginx_.certificate()}};
  Machine(nginx_.https_url(), trust).Build();
  EXPECT_EQ(Machine(nginx_.https_url(), trust).Build(), kRestored);
  EXPECT_THAT(Machine(nginx_.https_url()).Warning(),
              HasSubstr("SSL_CERT_FILE"));
}

TEST_F(RemoteCacheTest, BadSettingsAreNamedWithoutShowingSecrets) {
  const std::string secret = keys_.Read(MakeKey("key").first);
  const Machine machine(url_);
  const struct {
    const char* variable;
    std::string value;
    const char* phrase;
  } kCases[] = {
      {"CABIN_CACHE_URL", "ftp://127.0.0.1", "plain HTTP URL"},
      {"CABIN_CACHE_URL", "http://user:secret:@127.0.0.1", "credentials"},
      {"CABIN_CACHE_MODE", "write", "`readonly`"},
      {"CABIN_CACHE_TOKEN", "secret:\r\nHost: x", "header"},
      {"CABIN_CACHE_USER", "me", "CABIN_CACHE_TOKEN is set as well"},
      {"CABIN_CACHE_PASSWORD", "secret:", "no user"},
      {"CABIN_CACHE_SIGNING_KEY", "absent", "could not read"},
      {"CABIN_CACHE_SIGNING_KEY", "main.c", "not a signing key"},
      {"CABIN_CACHE_SIGNING_KEY", secret, "not a path"},
      {"CABIN_CACHE_TRUSTED_KEYS", secret, "not a public key"},
      {"CABIN_CACHE_TRUSTED_KEYS", ",", "not a public key"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.value);
    const CommandResult result =
        machine.Cabin({"build"}, {.environment = {{c.variable, c.value}}});
    EXPECT_THAT(result, FailsWith("cabin::cache::invalid_setting", c.phrase));
    EXPECT_THAT(result.err, Not(HasSubstr("secret:")));
  }
}

TEST(RemoteCacheServerTest, AWebDavShareGetsItsCollectionsAndAPassword) {
  const ScratchDirectory share;
  const ScratchDirectory settings;
  settings.Write("users", "me:{PLAIN}pass word\n");
  // Like any strict server, it makes no directory for a PUT.
  const NginxServer nginx(share.root(), Cat(R"(
      dav_methods PUT MKCOL;
      auth_basic cache;
      location ~ ^/moved(.*) { return 308 /cache$1; }
      auth_basic_user_file )",
                                            settings.root(), "/users;"));
  Environment login = {{"CABIN_CACHE_TOKEN", ""},
                       {"CABIN_CACHE_USER", "me"},
                       {"CABIN_CACHE_PASSWORD", "pass word"}};
  EXPECT_EQ(Machine(nginx.url() + "/moved", login).Build(), kCompiled);
  EXPECT_EQ(Machine(nginx.url() + "/cache", login).Build(), kRestored);
  login["CABIN_CACHE_PASSWORD"] = "wrong";
  EXPECT_THAT(Machine(nginx.url(), login).Warning(),
              HasSubstr("CABIN_CACHE_PASSWORD"));
}

TEST(RemoteCacheServerTest, ForbiddenIsAMissAsOnS3) {
  const ScratchDirectory bucket;
  const NginxServer nginx(bucket.root(), R"(
      dav_methods PUT;
      create_full_put_path on;
      error_page 404 = @absent;
      location @absent { return 403; })");
  const Environment reader = {{"CABIN_CACHE_MODE", "readonly"}};
  EXPECT_THAT(Machine(nginx.url(), reader).Warning(),
              HasSubstr("every look-up got HTTP status 403"));
  EXPECT_THAT(Machine(nginx.url()).Warning(), Not(HasSubstr("warning")));
  const Machine edited(nginx.url(), reader);
  edited.Write("other.c", "int another;\n");
  EXPECT_THAT(edited.Build().restored, testing::ElementsAre("main.c"));
}

TEST(RemoteCacheFaultTest, ADeadSlowOrLyingServerCostsOneWarning) {
  const LoopbackPort nobody;
  EXPECT_THAT(Machine(nobody.Url()).Warning(), HasSubstr("transport error"));
  using Fault = MockReply::Fault;
  const struct {
    MockReply reply;
    const char* phrase;
  } kCases[] = {
      {{.status = 500}, "status 500"},
      {{.status = 302, .headers = {"Location: /elsewhere"}}, "status 302"},
      {{.body = "<html>Log in</html>"}, "is damaged"},
      {{.body = "0123456789", .fault = Fault::kTruncate}, "transport error"},
      {{.body = "0123456789", .fault = Fault::kStall}, "transport error"},
  };
  for (const auto& c : kCases) {
    SCOPED_TRACE(c.phrase);
    const MockHttpServer server([&](const MockRequest&) { return c.reply; });
    EXPECT_THAT(
        Machine(server.url(), {{"CABIN_CACHE_MODE", "readonly"}}).Warning(),
        HasSubstr(c.phrase));
  }
}

TEST(RemoteCacheFaultTest, LookUpsOverlapEvenWithOneJob) {
  std::latch both(2);
  std::atomic<int> arrived = 0;
  const MockHttpServer server([&](const MockRequest&) {
    if (++arrived <= 2) both.arrive_and_wait();
    return MockReply{.status = 404};
  });
  const Machine machine(server.url(), {{"CABIN_CACHE_MODE", "readonly"}});
  EXPECT_THAT(Successful(machine.Cabin({"build", "-j1"})).err,
              Not(HasSubstr("warning")));
  EXPECT_EQ(arrived, 3);
}

TEST(RemoteCacheFaultTest, UploadsHoldUpTheDaemonsExitButNotTheBuild) {
  std::promise<void> release;
  const std::shared_future<void> released = release.get_future();
  std::atomic<int> stored = 0;
  const MockHttpServer server([&](const MockRequest& request) {
    if (!request.head.starts_with("PUT")) return MockReply{.status = 404};
    released.wait();
    ++stored;
    return MockReply{.status = 201};
  });
  const Machine machine(server.url());
  EXPECT_EQ(Build(machine), kCompiled);
  EXPECT_EQ(stored, 0);
  const auto stop = machine.StartCabin({"daemon", "stop"});
  WaitUntil("it is stopping",
            [&] { return !machine.outside.Exists("cabind.sock"); });
  release.set_value();
  EXPECT_THAT(stop->Finish(), Succeeds());
  EXPECT_GE(stored, 6);
}

}  // namespace
}  // namespace cabin::test
