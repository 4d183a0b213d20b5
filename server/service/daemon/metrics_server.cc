#include "server/service/daemon/metrics_server.h"

#include <microhttpd.h>
#include <netdb.h>

#include "common/strings.h"
#include "server/runtime/catch_exceptions.h"
#include "server/runtime/shared_library.h"
#include "server/service/daemon/access.h"
#include "server/service/daemon/metrics.h"

namespace cabin {
namespace {

constexpr unsigned kMostConnections = 32;
constexpr unsigned kIdleSeconds = 30;

struct MicroHttpd {
  static const MicroHttpd& Get() {
    static const auto* const loaded = new MicroHttpd;
    return *loaded;
  }

  SharedLibrary library{"libmicrohttpd.so.12"};
  CABIN_IMPORT(MHD_start_daemon);
  CABIN_IMPORT(MHD_stop_daemon);
  CABIN_IMPORT(MHD_lookup_connection_value);
  CABIN_IMPORT(MHD_create_response_from_buffer);
  CABIN_IMPORT(MHD_add_response_header);
  CABIN_IMPORT(MHD_queue_response);
  CABIN_IMPORT(MHD_destroy_response);
};

struct Page {
  unsigned status = MHD_HTTP_OK;
  std::string text;
};

Page PageAt(Daemon& daemon, std::string_view path, const char* authorization) {
  if (authorization == nullptr ||
      !HasToken(daemon.options.access, authorization)) {
    return {MHD_HTTP_UNAUTHORIZED,
            "send the daemon's token as a bearer token\n"};
  }
  if (path != "/metrics") return {MHD_HTTP_NOT_FOUND, "ask for /metrics\n"};
  return {.text = MetricsOf(daemon)};
}

MHD_Result Answer(void* daemon, MHD_Connection* connection, const char* path,
                  const char* /*method*/, const char* /*version*/,
                  const char* /*body*/, size_t* /*body_size*/,
                  void** /*state*/) {
  const MicroHttpd& http = MicroHttpd::Get();
  absl::StatusOr<Page> page = CatchExceptions([&]() -> absl::StatusOr<Page> {
    return PageAt(
        *static_cast<Daemon*>(daemon), path,
        http.MHD_lookup_connection_value(connection, MHD_HEADER_KIND,
                                         MHD_HTTP_HEADER_AUTHORIZATION));
  });
  if (!page.ok()) return MHD_NO;
  MHD_Response* response = http.MHD_create_response_from_buffer(
      page->text.size(), page->text.data(), MHD_RESPMEM_MUST_COPY);
  http.MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
                               "text/plain; version=0.0.4");
  const MHD_Result queued =
      http.MHD_queue_response(connection, page->status, response);
  http.MHD_destroy_response(response);
  return queued;
}

}  // namespace

absl::StatusOr<MetricsServer> ServeMetrics(Daemon& daemon,
                                           const TcpEndpoint& endpoint) {
  const MicroHttpd& http = MicroHttpd::Get();
  CABIN_RETURN_IF_ERROR(http.library.Check(
      "libmicrohttpd", "install libmicrohttpd12, or remove [metrics]"));
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(endpoint.address.host.c_str(),
                  Cat(endpoint.address.port).c_str(), &hints, &found) != 0) {
    return CannotListen({endpoint});
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found,
                                                               freeaddrinfo);

  unsigned flags = MHD_USE_AUTO_INTERNAL_THREAD;
  if (address->ai_family == AF_INET6) flags |= MHD_USE_IPv6;
  std::vector<MHD_OptionItem> options = {
      {MHD_OPTION_SOCK_ADDR, 0, address->ai_addr},
      {MHD_OPTION_CONNECTION_LIMIT, kMostConnections, nullptr},
      {MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds, nullptr}};
  if (endpoint.tls) {
    flags |= MHD_USE_TLS;
    options.push_back({MHD_OPTION_HTTPS_MEM_CERT, 0,
                       const_cast<char*>(endpoint.tls->certificate.c_str())});
    options.push_back({MHD_OPTION_HTTPS_MEM_KEY, 0,
                       const_cast<char*>(endpoint.tls->key.c_str())});
  }
  options.push_back({MHD_OPTION_END, 0, nullptr});
  MetricsServer server(
      http.MHD_start_daemon(flags, endpoint.address.port, nullptr, nullptr,
                            &Answer, &daemon, MHD_OPTION_ARRAY, options.data(),
                            MHD_OPTION_END),
      http.MHD_stop_daemon);
  if (server == nullptr) return CannotListen({endpoint});
  return server;
}

}  // namespace cabin
