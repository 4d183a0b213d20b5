#include "server/service/daemon/daemon.h"

#include <fcntl.h>
#include <uv.h>

#include <array>
#include <csignal>

#include "common/release.h"
#include "common/strings.h"
#include "server/runtime/log.h"
#include "server/service/daemon/log_file.h"
#include "server/service/rpc/rpc_server.h"

namespace cabin {
namespace {

using std::chrono::seconds;

constexpr uint64_t kTickMilliseconds = 1000;
// Paths are never forgotten, so a daemon that has seen this many makes way for
// a fresh one. Nothing that is stored is lost.
constexpr size_t kMostPaths = 2'000'000;

bool ExecutableWasReplaced() {
  struct stat executable;
  return stat("/proc/self/exe", &executable) == 0 && executable.st_nlink == 0;
}

// The daemon's main thread: connections, signals and timers.
class MainLoop {
 public:
  // `listener` is null for a private daemon.
  MainLoop(const DaemonOptions& options, Listener* listener)
      : options_(options),
        listener_(listener),
        engine_(options.state_directory, options.watch),
        admission_(options.tenure,
                   [this] {
                     // At once, so that the next client can start a successor.
                     if (listener_ != nullptr) listener_->RemovePath();
                     uv_async_send(&closing_);
                   }),
        housekeeper_(engine_, admission_),
        daemon_{.engine = engine_,
                .admission = admission_,
                .housekeeper = housekeeper_,
                .socket = listener == nullptr ? Path() : listener->path(),
                .started = std::chrono::steady_clock::now()},
        server_(daemon_) {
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

  void AcceptConnections() {
    uv_poll_init(&loop_, &socket_, listener_->fd());
    uv_poll_start(&socket_, UV_READABLE,
                  [](uv_poll_t* handle, int, int) { Of(handle).Accept(); });
    uv_timer_init(&loop_, &timer_);
    uv_timer_start(
        &timer_, [](uv_timer_t* handle) { Of(handle).Tick(); },
        kTickMilliseconds, kTickMilliseconds);
    Run();
  }

  void ServeOnly(UniqueFd connection) {
    const UniqueFd watched(fcntl(connection.get(), F_DUPFD_CLOEXEC, 0));
    uv_poll_init(&loop_, &socket_, watched.get());
    uv_poll_start(&socket_, UV_DISCONNECT, [](uv_poll_t* handle, int, int) {
      Of(handle).admission_.Close("its client has gone");
    });
    server_.Adopt(std::move(connection));
    Run();
  }

 private:
  template <typename Handle>
  static MainLoop& Of(Handle* handle) {
    return *static_cast<MainLoop*>(handle->loop->data);
  }

  void Accept() {
    while (UniqueFd connection = listener_->Accept()) {
      server_.Adopt(std::move(connection));
    }
  }

  void Tick() {
    RotateLog(LogFileIn(options_.state_directory));
    if (!listener_->IsReachable()) admission_.Close("its socket was removed");
    if (options_.idle_time) {
      admission_.CloseIfIdle(*options_.idle_time, "it has been idle");
    }
    if (options_.tenure != Admission::Tenure::kOnDemand) return;
    if (ExecutableWasReplaced()) {
      admission_.CloseIfIdle(seconds(0), "its executable was replaced");
    }
    if (engine_.files.counts().paths > kMostPaths) {
      admission_.CloseIfIdle(seconds(60), "it has seen too many paths");
    }
  }

  void Run() {
    uv_run(&loop_, UV_RUN_DEFAULT);
    // Those who connected just before the path went are told to go elsewhere.
    if (listener_ != nullptr) Accept();
    admission_.WaitUntilIdle();
    server_.Shutdown();
    uv_walk(
        &loop_, [](uv_handle_t* handle, void*) { uv_close(handle, nullptr); },
        nullptr);
    uv_run(&loop_, UV_RUN_DEFAULT);
    uv_loop_close(&loop_);
  }

  const DaemonOptions& options_;
  Listener* listener_;
  Engine engine_;
  Admission admission_;
  Housekeeper housekeeper_;
  Daemon daemon_;
  RpcServer server_;

  uv_loop_t loop_{};
  uv_async_t closing_{};
  uv_poll_t socket_{};
  uv_timer_t timer_{};
  std::array<uv_signal_t, 3> signals_{};
};

}  // namespace

void ServeSocket(const DaemonOptions& options, Listener listener) {
  Log(Cat("cabind ", ReleaseVersion(), " listening on ", listener.path()));
  MainLoop(options, &listener).AcceptConnections();
  Log("stopped");
}

void ServeConnection(const DaemonOptions& options, UniqueFd connection) {
  Log(Cat("cabind ", ReleaseVersion(), " serving one client"));
  MainLoop(options, nullptr).ServeOnly(std::move(connection));
}

}  // namespace cabin
