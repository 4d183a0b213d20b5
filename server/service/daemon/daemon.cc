#include "server/service/daemon/daemon.h"

#include <fcntl.h>
#include <uv.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/log.h"
#include "server/service/daemon/log_file.h"
#include "server/service/daemon/metrics_server.h"
#include "server/service/rpc/rpc_server.h"

namespace cabin {
namespace {

using std::chrono::seconds;

constexpr uint64_t kTickMilliseconds = 1000;

bool ExecutableWasReplaced() {
  struct stat executable;
  return stat("/proc/self/exe", &executable) == 0 && executable.st_nlink == 0;
}

// The daemon's main thread: connections, signals and timers.
class MainLoop {
 public:
  // A private daemon has no listeners.
  MainLoop(const DaemonOptions& options, std::vector<Listener> listeners)
      : options_(options),
        listeners_(std::move(listeners)),
        engines_(options.engine),
        admission_(options.tenure, options.most_requests,
                   [this] {
                     // At once, so that the next client can start a successor.
                     RemoveSockets();
                     uv_async_send(&closing_);
                   }),
        housekeeper_(engines_, admission_),
        daemon_{.options = options,
                .engines = engines_,
                .admission = admission_,
                .housekeeper = housekeeper_},
        server_(daemon_),
        sockets_(std::max<size_t>(listeners_.size(), 1)) {
    uv_loop_init(&loop_);
    loop_.data = this;
    uv_async_init(&loop_, &closing_, [](uv_async_t* a) { uv_stop(a->loop); });
    for (size_t i = 0; i < signals_.size(); ++i) {
      uv_signal_init(&loop_, &signals_[i]);
      uv_signal_start(
          &signals_[i],
          [](uv_signal_t* handle, int number) {
            Of(handle).admission_.Close(Cat("signal ", number));
          },
          std::array{SIGTERM, SIGINT, SIGHUP}[i]);
    }
  }

  ~MainLoop() {
    RemoveSockets();
    uv_walk(
        &loop_, [](uv_handle_t* handle, void*) { uv_close(handle, nullptr); },
        nullptr);
    uv_run(&loop_, UV_RUN_DEFAULT);
    uv_loop_close(&loop_);
  }

  absl::Status AcceptConnections(
      const std::function<absl::Status()>& on_ready) {
    CABIN_RETURN_IF_ERROR(server_.Start());
    MetricsServer metrics(nullptr, nullptr);
    if (options_.metrics_endpoint) {
      CABIN_ASSIGN_OR_RETURN(metrics,
                             ServeMetrics(daemon_, *options_.metrics_endpoint));
    }
    CABIN_RETURN_IF_ERROR(on_ready());
    Log(Cat("cabind ", ReleaseVersion(), " listening on ",
            Join(AddressesOf(options_), ", ")));
    for (size_t i = 0; i < listeners_.size(); ++i) {
      uv_poll_init(&loop_, &sockets_[i], listeners_[i].fd());
    }
    AwaitConnections();
    uv_timer_init(&loop_, &timer_);
    uv_timer_start(
        &timer_, [](uv_timer_t* handle) { Of(handle).Tick(); },
        kTickMilliseconds, kTickMilliseconds);
    Run();
    return absl::OkStatus();
  }

  absl::Status ServeOnly(UniqueFd connection) {
    CABIN_RETURN_IF_ERROR(server_.Start());
    only_client_.Reset(fcntl(connection.get(), F_DUPFD_CLOEXEC, 0));
    uv_poll_init(&loop_, &sockets_.front(), only_client_.get());
    uv_poll_start(&sockets_.front(), UV_DISCONNECT,
                  [](uv_poll_t* handle, int, int) {
                    Of(handle).admission_.Close("its client has gone");
                  });
    server_.Adopt(std::move(connection));
    Run();
    return absl::OkStatus();
  }

 private:
  template <typename Handle>
  static MainLoop& Of(Handle* handle) {
    return *static_cast<MainLoop*>(handle->loop->data);
  }

  void AwaitConnections() {
    for (size_t i = 0; i < listeners_.size(); ++i) {
      uv_poll_start(&sockets_[i], UV_READABLE,
                    [](uv_poll_t* handle, int, int) { Of(handle).Accept(); });
    }
  }

  void Accept() {
    for (size_t i = 0; i < listeners_.size(); ++i) {
      const absl::Status status = AcceptAll(listeners_[i]);
      if (status.ok()) continue;
      // Until the next tick: the socket stays readable, and the loop would
      // spin.
      uv_poll_stop(&sockets_[i]);
      Log(StdView(status.message()));
    }
  }

  absl::Status AcceptAll(Listener& listener) {
    while (true) {
      CABIN_ASSIGN_OR_RETURN(UniqueFd connection, listener.Accept());
      if (!connection) return absl::OkStatus();
      server_.Adopt(std::move(connection));
    }
  }

  void RemoveSockets() {
    for (Listener& listener : listeners_) listener.RemovePath();
  }

  void Tick() {
    AwaitConnections();
    if (options_.log_destination == LogDestination::kFile) {
      RotateLog(LogFileIn(options_.engine.state_directory));
    }
    if (!std::ranges::all_of(listeners_, &Listener::IsReachable)) {
      admission_.Close("its socket was removed");
    }
    if (options_.idle_time) {
      admission_.CloseIfIdle(*options_.idle_time, "it has been idle");
    }
    if (options_.tenure == Admission::Tenure::kOnDemand &&
        ExecutableWasReplaced()) {
      admission_.CloseIfIdle(seconds(0), "its executable was replaced");
    }
  }

  void Run() {
    uv_run(&loop_, UV_RUN_DEFAULT);
    server_.ReportNotServing();
    // Those who connected just before the path went are told to go elsewhere.
    Accept();
    admission_.WaitUntilIdle();
    server_.Shutdown();
    engines_.Current()->uploader.Finish();
  }

  const DaemonOptions& options_;
  std::vector<Listener> listeners_;
  EngineKeeper engines_;
  Admission admission_;
  Housekeeper housekeeper_;
  Daemon daemon_;
  RpcServer server_;
  UniqueFd only_client_;

  uv_loop_t loop_{};
  uv_async_t closing_{};
  std::vector<uv_poll_t> sockets_;
  uv_timer_t timer_{};
  std::array<uv_signal_t, 3> signals_{};
};

}  // namespace

absl::Status ServeEndpoints(const DaemonOptions& options,
                            std::vector<Listener> listeners,
                            const std::function<absl::Status()>& on_ready) {
  CABIN_RETURN_IF_ERROR(
      MainLoop(options, std::move(listeners)).AcceptConnections(on_ready));
  Log("stopped");
  return absl::OkStatus();
}

absl::Status ServeConnection(const DaemonOptions& options,
                             UniqueFd connection) {
  Log(Cat("cabind ", ReleaseVersion(), " serving one client"));
  return MainLoop(options, {}).ServeOnly(std::move(connection));
}

std::vector<std::string> AddressesOf(const DaemonOptions& options) {
  std::vector<std::string> addresses;
  addresses.reserve(options.unix_endpoints.size() +
                    options.tcp_endpoints.size());
  for (const UnixEndpoint& endpoint : options.unix_endpoints)
    addresses.push_back(Cat("unix:", endpoint.location.path));
  for (const TcpEndpoint& endpoint : options.tcp_endpoints)
    addresses.push_back(endpoint.address.ToString());
  return addresses;
}

absl::Status CannotListen(const std::vector<TcpEndpoint>& endpoints) {
  std::string addresses;
  for (const TcpEndpoint& endpoint : endpoints) {
    Append(addresses, addresses.empty() ? "`" : " or `",
           endpoint.address.ToString(), '`');
  }
  return FailedPrecondition(
      {.code = "cabin::daemon::cannot_listen",
       .message = Cat("could not listen on ", addresses),
       .help = "check that the address is this machine's and is free, and that "
               "any certificate and key are a pair in PEM"});
}

}  // namespace cabin
