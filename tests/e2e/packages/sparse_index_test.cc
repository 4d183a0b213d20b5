#include <future>

#include "tests/e2e/packages/registry_project.h"
#include "tests/support/mock_http_server.h"
#include "tests/support/nginx_server.h"

namespace cabin::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

constexpr char kHttpIndexError[] = "cabin::index_http::error";
constexpr char kForbidden[] = "--offline forbids network access";

class SparseIndexTest : public testing::Test, protected RegistryProject {
 protected:
  SparseIndexTest() {
    Publish("money", "1.0.0");
    Publish("tax", "1.0.0", {{"money", "1"}});
    Require({{"tax", "1"}});
  }

  MockReply Serve(const MockRequest& request) const {
    const std::string file = "registry" + request.target;
    if (!outside.Exists(file)) return {.status = 404};
    return {.body = outside.Read(file)};
  }
};

TEST_F(SparseIndexTest, OnlyResolvingAsksAgain) {
  NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0 money-1.0.0\n"));
  EXPECT_THAT(nginx.TakeRequests(),
              UnorderedElementsAre("/config.json 200", "/packages/tax.json 200",
                                   "/packages/money.json 200",
                                   "/artifacts/money-1.0.0.tar.gz 200",
                                   "/artifacts/tax-1.0.0.tar.gz 200"));
  StopDaemon();
  for (const char* command : {"build", "check", "fetch", "tree"}) {
    EXPECT_THAT(Cabin({command}), Succeeds());
  }
  EXPECT_THAT(nginx.TakeRequests(), IsEmpty());

  Publish("money", "1.1.0");
  EXPECT_THAT(Cabin({"resolve"}), Prints("money 1.0.0\n  tax 1.0.0\n"));
  EXPECT_THAT(nginx.TakeRequests(),
              UnorderedElementsAre("/config.json 304", "/packages/tax.json 304",
                                   "/packages/money.json 200"));
  EXPECT_THAT(Cabin({"update"}), Prints("money 1.1.0\n  tax 1.0.0\n"));
}

TEST_F(SparseIndexTest, ALockfileNewerThanTheCacheRefreshesIt) {
  const NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  Publish("money", "1.1.0");
  ASSERT_THAT(Cabin({"update", "--cache-dir", "a-colleagues"}), Succeeds());
  EXPECT_THAT(Cabin({"run", "--locked"}), Prints("money-1.1.0\n"));
}

TEST_F(SparseIndexTest, OfflineAnOldCopyDoesNotTurnTheLockfileBack) {
  const NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  ASSERT_THAT(Cabin({"build"}), Succeeds());
  Publish("money", "1.1.0");
  ASSERT_THAT(Cabin({"update", "--cache-dir", "a-colleagues"}), Succeeds());
  for (const char* command : {"build", "resolve", "lock"}) {
    EXPECT_THAT(Cabin({command, "--offline"}),
                FailsWith("cabin::http::offline", "`money` 1.1.0"));
  }
  EXPECT_THAT(Successful(Cabin({"tree"})).err, HasSubstr("left out"));
  EXPECT_EQ(Locked(), "money 1.1.0, tax 1.0.0");
  ASSERT_THAT(Cabin({"update", "--offline"}), Succeeds());
  EXPECT_THAT(Cabin({"run", "--offline"}), Prints("money-1.0.0\n"));
}

TEST_F(SparseIndexTest, ADamagedCopyIsFetchedAgain) {
  const NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  ASSERT_THAT(Cabin({"resolve", "--cache-dir", "cache"}), Succeeds());
  ASSERT_THAT(Shell("truncate -s -9 cache/index/*"), Succeeds());
  EXPECT_THAT(Cabin({"resolve", "--cache-dir", "cache"}), Succeeds());
}

TEST_F(SparseIndexTest, HttpsNeedsATrustedCertificate) {
  const NginxServer nginx(registry());
  UseIndex("index-url", nginx.https_url());
  EXPECT_THAT(Cabin({"run"}),
              FailsWith("cabin::http::transport", "HTTP transport error"));
  environment["SSL_CERT_FILE"] = nginx.certificate();
  EXPECT_THAT(Cabin({"run"}), Prints("tax-1.0.0 money-1.0.0\n"));
}

TEST_F(SparseIndexTest, ArchivesMustBeOnTheIndexsOrigin) {
  const NginxServer nginx(registry());
  UseIndex("index-url", nginx.url());
  const std::pair<std::string, const char*> kCases[] = {
      {nginx.https_url() + "/a.tar.gz", "must have the same origin"},
      {Cat("file://", registry(), "/a.tar.gz"), "unsupported scheme"},
      {ReplaceAll(nginx.url(), "://", "://me:pw@") + "/a.tar.gz",
       "must not contain credentials"},
  };
  for (const auto& [path, phrase] : kCases) {
    Amend("money", "1.0.0", {{"source", {{"path", path}}}});
    EXPECT_THAT(Cabin({"resolve"}), FailsWith(kHttpIndexError, phrase));
  }
  Amend(
      "money", "1.0.0",
      {{"source", {{"path", nginx.url() + "/artifacts/money-1.0.0.tar.gz"}}}});
  EXPECT_THAT(Cabin({"fetch"}), Succeeds());
}

TEST_F(SparseIndexTest, SaysWhatTheServerGotWrong) {
  const MockHttpServer server([&](const MockRequest& request) -> MockReply {
    if (request.target == "/packages/moved.json") {
      return {.status = 301, .headers = {"Location: /packages/tax.json"}};
    }
    if (request.target == "/packages/page.json") return {.body = "<html>"};
    return request.attempt == 1 ? MockReply{.status = 503} : Serve(request);
  });
  UseIndex("index-url", server.url());
  EXPECT_THAT(Cabin({"resolve"}), Succeeds());
  Require({{"moved", "1"}});
  EXPECT_THAT(Cabin({"resolve"}),
              FailsWith(kHttpIndexError, "server returned 301"));
  Require({{"page", "1"}});
  EXPECT_THAT(
      Cabin({"resolve"}),
      FailsWith(kHttpIndexError, "invalid package metadata from HTTP index"));
  Require({{"gone", "1"}});
  EXPECT_THAT(Cabin({"resolve"}), FailsWith("cabin::resolver::error",
                                            "was not found in HTTP index"));
  EXPECT_THAT(Cabin({"resolve", "--index-url",
                     ReplaceAll(server.url(), "http", "ftp")}),
              FailsWith(kHttpIndexError, "invalid index URL"));
}

TEST_F(SparseIndexTest, AnUnreachableIndexIsOneError) {
  const LoopbackPort closed;
  UseIndex("index-url", closed.Url());
  for (const char* command :
       {"resolve", "lock", "update", "fetch", "vendor", "build"}) {
    const CommandResult result = Cabin({command});
    EXPECT_THAT(result, FailsWith("cabin::http::transport", closed.Url()));
    EXPECT_EQ(result.err.find("error["), result.err.rfind("error[")) << result;
  }
}

TEST_F(SparseIndexTest, APlusInAVersionIsEscapedAsS3Needs) {
  Publish("money", "1.1.0+upstream");
  const MockHttpServer bucket([&](const MockRequest& request) {
    return Serve(
        {ReplaceAll(ReplaceAll(request.target, "+", " "), "%2B", "+")});
  });
  UseIndex("index-url", bucket.url());
  EXPECT_THAT(Cabin({"run"}), Prints("money-1.1.0+upstream\n"));
}

TEST_F(SparseIndexTest, AnInvalidUrlShowsNoSecret) {
  for (const char* url :
       {"http://me:top/secret@127.0.0.1", "http://127.0.0.1/?token=secret"}) {
    UseIndex("index-url", url);
    const CommandResult result = Cabin({"resolve"});
    EXPECT_THAT(result.err, HasSubstr("***"));
    EXPECT_THAT(
        result.err + Cabin({"metadata"}).out + Cabin({"daemon", "logs"}).out,
        testing::Not(HasSubstr("secret")));
  }
}

TEST_F(SparseIndexTest, AsksAboutSiblingsAtOnce) {
  std::promise<void> tax_was_asked;
  const std::shared_future<void> asked = tax_was_asked.get_future();
  const MockHttpServer server([&](const MockRequest& request) -> MockReply {
    if (request.target == "/packages/tax.json") tax_was_asked.set_value();
    if (request.target == "/packages/money.json" &&
        asked.wait_for(std::chrono::seconds(20)) != std::future_status::ready) {
      return {.status = 400};
    }
    return Serve(request);
  });
  UseIndex("index-url", server.url());
  Require({{"money", "1"}, {"tax", "1"}});
  EXPECT_THAT(Cabin({"resolve"}), Succeeds());
}

TEST_F(SparseIndexTest, OfflineMakesNoRequestWhileAnotherClientDownloads) {
  const MockHttpServer ours(
      [&](const MockRequest& request) { return Serve(request); });
  UseIndex("index-url", ours.url());
  ASSERT_THAT(Cabin({"fetch"}), Succeeds());
  const size_t requests_before = ours.targets().size();

  std::atomic<bool> may_finish = false;
  const MockHttpServer theirs([&](const MockRequest& request) {
    if (request.target.ends_with(".tar.gz")) may_finish.wait(false);
    return Serve(request);
  });
  Publish("big", "1.0.0");
  WritePackage("other", "other", "[dependencies]\nbig = '1'");
  const auto download =
      StartCabin({"fetch", "--index-url", theirs.url()}, {"other"});
  WaitUntil("the download begins",
            [&] { return theirs.targets().size() == 3; });

  for (const char* flag : {"--offline", "--frozen"}) {
    SCOPED_TRACE(flag);
    EXPECT_THAT(Cabin({"run", flag}), Prints("tax-1.0.0 money-1.0.0\n"));
    for (const char* command : {"resolve", "lock", "update", "fetch"}) {
      EXPECT_THAT(Cabin({command, flag}), Succeeds());
    }
    EXPECT_THAT(Cabin({"build", flag, "--cache-dir", "empty"}),
                FailsWith(kHttpIndexError, kForbidden));
    // The very archive that is on its way.
    const CommandResult same =
        Cabin({"fetch", flag, "--index-url", theirs.url()}, {"other"});
    EXPECT_THAT(same, FailsWith("cabin::artifact::error", kForbidden));
  }
  EXPECT_EQ(ours.targets().size(), requests_before);
  EXPECT_EQ(theirs.targets().size(), 3);

  may_finish = true;
  may_finish.notify_all();
  EXPECT_THAT(download->Finish().out, HasSubstr("big 1.0.0 -> "));
}

}  // namespace
}  // namespace cabin::test
