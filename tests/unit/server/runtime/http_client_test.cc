#include "server/runtime/http/http_client.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <netdb.h>

#include <barrier>
#include <cstdlib>

#include "common/diagnostic.h"
#include "gmock/gmock.h"
#include "tests/support/mock_http_server.h"
#include "tests/support/nginx_server.h"
#include "tests/support/status_matchers.h"

// Stands before libc's, to give libcurl a host with two loopback addresses.
// NOLINTNEXTLINE(readability-*): the names are libc's.
extern "C" int getaddrinfo(const char* name, const char* port,
                           const addrinfo* hints, addrinfo** found) {
  auto* const real =
      reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  if (name == nullptr || std::string_view(name) != "two.test") {
    return real(name, port, hints, found);
  }
  const addrinfo stream{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  const int error = real("127.0.0.2", port, &stream, found);
  return error != 0 ? error
                    : real("127.0.0.1", port, &stream, &(*found)->ai_next);
}

namespace cabin::test {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::SizeIs;
using Fault = MockReply::Fault;

class HttpClientTest : public ::testing::Test {
 protected:
  absl::StatusOr<HttpResponse> Get(const HttpRequest& what) {
    return HttpClient(request_, options_).Send(what);
  }

  // Or the error's message.
  std::string BodyOf(const HttpRequest& what) {
    const absl::StatusOr<HttpResponse> response = Get(what);
    return response.ok() ? response->body : Cat(response.status().message());
  }

  Request request_;
  HttpOptions options_{.first_backoff = std::chrono::milliseconds(1)};
};

TEST_F(HttpClientTest, RevalidatesWithNginx) {
  const ScratchDirectory site;
  site.Write("a.json", "one");
  NginxServer nginx(site.root());
  HttpRequest what{.url = nginx.url() + "/a.json"};
  const absl::StatusOr<HttpResponse> first = Get(what);
  ASSERT_THAT(first, IsOk());
  EXPECT_EQ(first->body, "one");

  what.known = first->validators;
  EXPECT_EQ(BodyOf(what), "");
  site.Write("a.json", "longer");
  EXPECT_EQ(BodyOf(what), "longer");
  EXPECT_THAT(nginx.TakeRequests(),
              ElementsAre("/a.json 200", "/a.json 304", "/a.json 200"));
}

TEST_F(HttpClientTest, TrustsOnlyTheAuthoritiesOfTheRequest) {
  const ScratchDirectory site;
  site.Write("a", "secret");
  const NginxServer nginx(site.root());
  const HttpRequest what{.url = nginx.https_url() + "/a"};
  EXPECT_THAT(Get(what), IsError("cabin::http::transport", "certificate"));
  request_.environment["SSL_CERT_FILE"] = nginx.certificate();
  EXPECT_EQ(BodyOf(what), "secret");
  request_.working_directory = nginx.certificate().parent_path();
  request_.environment["SSL_CERT_FILE"] = nginx.certificate().filename();
  EXPECT_EQ(BodyOf(what), "secret");
}

TEST_F(HttpClientTest, RetriesPassingFaults) {
  const MockReply kFaults[] = {
      {.status = 503},
      {.status = 429},
      {.fault = Fault::kHangUp},
      {.body = "half a body", .fault = Fault::kTruncate}};
  for (const MockReply& fault : kFaults) {
    const MockHttpServer server([&](const MockRequest& request) {
      return request.attempt < 3 ? fault : MockReply{.body = "whole"};
    });
    EXPECT_EQ(BodyOf({.url = server.url()}), "whole");
    EXPECT_THAT(server.targets(), SizeIs(3));
  }
}

TEST_F(HttpClientTest, GivesUpAndNeverRepeatsAFinalAnswer) {
  const MockHttpServer server([](const MockRequest& request) {
    return MockReply{.status = request.target == "/busy" ? 503 : 404};
  });
  EXPECT_EQ(Get({.url = server.url() + "/busy"}).value().status, 503);
  EXPECT_EQ(Get({.url = server.url() + "/gone"}).value().status, 404);
  EXPECT_THAT(server.targets(),
              ElementsAre("/busy", "/busy", "/busy", "/busy", "/gone"));

  const LoopbackPort closed;
  EXPECT_THAT(Get({.url = closed.Url()}),
              IsError("cabin::http::transport", "HTTP transport error"));
}

TEST_F(HttpClientTest, SilenceTimesOut) {
  const MockHttpServer server([](const MockRequest&) {
    return MockReply{.body = "never whole", .fault = Fault::kStall};
  });
  options_.patience = std::chrono::milliseconds(50);
  options_.attempts = 1;
  EXPECT_THAT(Get({.url = server.url()}),
              IsError("cabin::http::transport", "Timeout"));
}

TEST_F(HttpClientTest, ASilentFirstAddressLeavesTimeForTheSecond) {
  const MockHttpServer server(
      [](const MockRequest&) { return MockReply{.body = "second"}; });
  const std::string port = server.url().substr(server.url().rfind(':') + 1);
  const sockaddr_in first{.sin_family = AF_INET,
                          .sin_port = htons(std::stoi(port)),
                          .sin_addr = {.s_addr = htonl(INADDR_LOOPBACK + 1)}};
  const auto* address = reinterpret_cast<const sockaddr*>(&first);
  // A listener whose queue is full answers nothing.
  const UniqueFd listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const UniqueFd filler(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  ASSERT_EQ(bind(listener.get(), address, sizeof first), 0);
  ASSERT_EQ(listen(listener.get(), 0), 0);
  ASSERT_EQ(connect(filler.get(), address, sizeof first), 0);

  options_.patience = std::chrono::seconds(2);
  EXPECT_EQ(BodyOf({.url = Cat("http://two.test:", port)}), "second");
}

TEST_F(HttpClientTest, CancellationEndsAStalledDownload) {
  const MockHttpServer server([&](const MockRequest&) {
    request_.cancellation->Cancel();
    return MockReply{.body = "never whole", .fault = Fault::kStall};
  });
  EXPECT_TRUE(absl::IsCancelled(Get({.url = server.url()}).status()));
}

TEST_F(HttpClientTest, LimitsTheBodyWhetherOrNotItsLengthIsAnnounced) {
  for (const Fault fault : {Fault::kNone, Fault::kNoLength}) {
    const MockHttpServer server([&](const MockRequest&) {
      return MockReply{.body = "12345", .fault = fault};
    });
    EXPECT_EQ(BodyOf({.url = server.url(), .size_limit = 5}), "12345");
    EXPECT_THAT(Get({.url = server.url(), .size_limit = 4}),
                IsError("cabin::http::too_large", "response body exceeded"));
  }
}

TEST_F(HttpClientTest, FollowsOnlyAsManyRedirectsAsAllowed) {
  const MockHttpServer server([](const MockRequest& request) -> MockReply {
    if (request.target == "/xxx") return {.body = "there"};
    return {.status = 302, .headers = {Cat("Location: ", request.target, 'x')}};
  });
  const std::string url = server.url() + "/x";
  EXPECT_EQ(Get({.url = url}).value().status, 302);
  EXPECT_EQ(Get({.url = url, .most_redirects = 1}).value().status, 302);
  EXPECT_EQ(BodyOf({.url = url, .most_redirects = 2}), "there");
}

TEST_F(HttpClientTest, ARedirectCannotReadALocalFile) {
  const ScratchDirectory local;
  local.Write("file", "private");
  const MockHttpServer server([&](const MockRequest&) -> MockReply {
    return {.status = 302,
            .headers = {Cat("Location: file://", local.root(), "/file")}};
  });
  EXPECT_THAT(Get({.url = server.url(), .most_redirects = 1}),
              IsError("cabin::http::transport", "file"));
}

TEST_F(HttpClientTest, RequestsRunInParallel) {
  constexpr int kCount = 4;
  std::barrier all_arrived(kCount);
  const MockHttpServer server([&](const MockRequest& request) {
    all_arrived.arrive_and_wait();
    return MockReply{.body = request.target};
  });
  std::vector<HttpRequest> requests(kCount);
  for (int i = 0; i < kCount; ++i) requests[i].url = Cat(server.url(), '/', i);
  HttpProgress progress;
  options_.on_progress = [&](const HttpProgress& now) { progress = now; };

  std::vector<std::string> bodies(kCount);
  const auto keep = [&](size_t i,
                        const absl::StatusOr<HttpResponse>& response) {
    if (response.ok()) bodies[i] = response->body;
    return response.status();
  };
  EXPECT_THAT(HttpClient(request_, options_).SendAll(requests, keep), IsOk());
  EXPECT_THAT(bodies, ElementsAre("/0", "/1", "/2", "/3"));
  EXPECT_EQ(progress.finished, 4U);
  EXPECT_EQ(progress.received_bytes, 8U);
}

TEST_F(HttpClientTest, UsesTheProxyOfTheRequestAndNotOfTheProcess) {
  const MockHttpServer origin(
      [](const MockRequest&) { return MockReply{.body = "direct"}; });
  const MockHttpServer proxy(
      [](const MockRequest&) { return MockReply{.body = "proxied"}; });
  const HttpRequest what{.url = origin.url() + "/a"};
  setenv("http_proxy", proxy.url().c_str(), 1);
  EXPECT_EQ(BodyOf(what), "direct");
  unsetenv("http_proxy");

  request_.environment["http_proxy"] = proxy.url();
  EXPECT_EQ(BodyOf(what), "proxied");
  request_.environment["NO_PROXY"] = "127.0.0.1";
  EXPECT_EQ(BodyOf(what), "direct");
}

TEST_F(HttpClientTest, AProxysPasswordNeedsNoEscapesAndIsNeverShown) {
  const MockHttpServer proxy([](const MockRequest& request) {
    return MockReply{.body = request.head};
  });
  const LoopbackPort closed;
  const auto use = [&](const std::string& url, std::string_view user) {
    request_.environment["http_proxy"] =
        ReplaceAll(url, "://", Cat("://", user));
  };
  for (const char* user : {"me:a/b@c@", "me:a%2Fb%40c@"}) {
    use(proxy.url(), user);
    EXPECT_THAT(BodyOf({.url = closed.Url()}),
                HasSubstr("Proxy-Authorization: Basic bWU6YS9iQGM="));
  }
  for (const std::string& url :
       {closed.Url(), closed.Url() + "x", closed.Url("odd")}) {
    use(url, "me:top/secret@");
    const Diagnostic error = DiagnosticOf(Get({.url = closed.Url()}).status());
    EXPECT_THAT(error.message + error.help,
                AllOf(HasSubstr("http_proxy"), Not(HasSubstr("secret"))));
  }
}

TEST_F(HttpClientTest, ErrorsShowNoSecretOfAUrlOrOfARedirect) {
  const LoopbackPort closed;
  const MockHttpServer server([&](const MockRequest&) -> MockReply {
    return {.status = 302,
            .headers = {Cat("Location: ", closed.Url(), "/secret")}};
  });
  const std::string url =
      ReplaceAll(server.url(), "://", "://me:secret@") + "/a?sig=secret";
  EXPECT_THAT(
      BodyOf({.url = url, .most_redirects = 1}),
      AllOf(HasSubstr("/a?***` (redirected"), Not(HasSubstr("secret"))));
}

TEST_F(HttpClientTest, CredentialsStayWithTheirOrigin) {
  const auto echo = [](const MockRequest& request) -> MockReply {
    if (request.target == "/echo") return {.body = request.head};
    return {.status = 307,
            .headers = {"Location: " + request.target.substr(2)}};
  };
  const MockHttpServer ours(echo);
  const MockHttpServer other(echo);
  for (const HttpCredentials& credentials :
       {HttpCredentials{"", "token"}, HttpCredentials{"me", "pw"}}) {
    const auto sent_to = [&](const MockHttpServer& server) {
      return BodyOf({.url = Cat(ours.url(), "/?", server.url(), "/echo"),
                     .credentials = credentials,
                     .most_redirects = 1});
    };
    EXPECT_THAT(sent_to(ours), HasSubstr("Authorization: B"));
    EXPECT_THAT(sent_to(other),
                AllOf(HasSubstr("GET /echo"), Not(HasSubstr("Authorization"))));
  }
}

TEST_F(HttpClientTest, TurnsToDigestIfThatIsAllTheServerTakes) {
  const MockHttpServer server([](const MockRequest& request) -> MockReply {
    if (Contains(request.head, "Digest username=\"me\"")) return {.body = "in"};
    return {.status = 401,
            .headers = {R"(WWW-Authenticate: Digest realm="r", nonce="1")"}};
  });
  EXPECT_EQ(BodyOf({.url = server.url(), .credentials = {"me", "pw"}}), "in");
  EXPECT_EQ(
      Get({.url = server.url(), .credentials = {"you", "pw"}}).value().status,
      401);
}

TEST_F(HttpClientTest, AnUploadMayTakeAsLongAsItsBytesDoAtTheLeastPace) {
  const MockHttpServer silent([](const MockRequest&) {
    return MockReply{.body = "never whole", .fault = Fault::kStall};
  });
  options_.patience = std::chrono::milliseconds(200);
  options_.attempts = 1;
  HttpRequest what{.url = silent.url(),
                   .method = HttpMethod::kPut,
                   .body = std::string(1000, 'x'),
                   .least_bytes_per_second = 10'000};
  EXPECT_THAT(Get(what), IsError("cabin::http::transport", "Timeout"));

  // With 1,000 seconds to drain, it outlasts a download that began later.
  what.least_bytes_per_second = 1;
  options_.parallel_requests = 2;
  const HttpRequest requests[] = {
      what, {.url = silent.url()}, {.url = silent.url()}};
  std::vector<size_t> ended;
  const auto note = [&](size_t index, const absl::StatusOr<HttpResponse>&) {
    ended.push_back(index);
    return index == 2 ? absl::AbortedError("enough") : absl::OkStatus();
  };
  EXPECT_TRUE(
      absl::IsAborted(HttpClient(request_, options_).SendAll(requests, note)));
  EXPECT_THAT(ended, ElementsAre(1, 2));
}

TEST_F(HttpClientTest, OfflineMakesNoConnection) {
  const MockHttpServer server([](const MockRequest&) { return MockReply(); });
  request_.policy.offline = true;
  EXPECT_THAT(Get({.url = server.url()}),
              IsError("cabin::http::offline", "forbids network access"));
  EXPECT_THAT(server.targets(), IsEmpty());
}

}  // namespace
}  // namespace cabin::test
