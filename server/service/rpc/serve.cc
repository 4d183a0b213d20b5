#include "server/service/rpc/serve.h"

#include <thread>

#include "common/strings.h"
#include "server/runtime/catch_exceptions.h"
#include "server/runtime/log.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// How often progress is sent and a vanished client is looked for.
constexpr std::chrono::milliseconds kPulse(25);
// The message also went out whole, as a diagnostic.
constexpr size_t kLongestStatusMessage = 1000;

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()),
          ToWire(StdView(status.message()).substr(0, kLongestStatusMessage))};
}

std::string ClientVersion(const grpc::ServerContext& rpc) {
  const auto entry = rpc.client_metadata().find(kClientVersionKey);
  if (entry == rpc.client_metadata().end()) return "";
  return {entry->second.data(), entry->second.size()};
}

absl::Status Work(Daemon& daemon, const Request& request,
                  const Exchange& exchange, Outbox& outbox) {
  Call call(daemon.engine, request, daemon.admission.closing(),
            [&](v1::Event event) {
              const bool is_progress =
                  event.has_progress() || event.has_download_progress();
              Outbox::Response response = exchange.wrap(std::move(event));
              is_progress ? outbox.SetProgress(std::move(response))
                          : outbox.Add(std::move(response));
            });
  call.send_paced = [&](Outbox::Response response) {
    outbox.Add(std::move(response));
    while (!outbox.WaitUntilTaken(kPulse) && !call.stopping().cancelled() &&
           !request.cancellation->cancelled()) {
    }
  };
  absl::StatusOr<Outbox::Response> result =
      CatchExceptions([&] { return exchange.answer(call); });
  call.FlushReports();
  if (!result.ok()) {
    call.Report(DiagnosticOf(result.status()));
    return result.status();
  }
  outbox.Add(*std::move(result));
  if (call.after_result) call.after_result();
  return absl::OkStatus();
}

absl::Status Deliver(grpc::ServerContext& rpc, const Exchange& exchange,
                     Outbox& outbox, Cancellation& cancellation) {
  while (true) {
    const Outbox::Delivery delivery = outbox.Take(kPulse);
    for (const Outbox::Response& response : delivery.responses) {
      EncodeStrings(*response);
      grpc::WriteOptions options;
      // Goes out together with the status.
      if (delivery.end && response == delivery.responses.back()) {
        options.set_last_message();
      }
      if (!exchange.write(*response, options)) cancellation.Cancel();
    }
    if (delivery.end) return *delivery.end;
    if (rpc.IsCancelled()) cancellation.Cancel();
  }
}

}  // namespace

grpc::Status ServeExchange(Daemon& daemon, grpc::ServerContext& rpc,
                           const Exchange& exchange) {
  const absl::StatusOr<Request> request = RequestFrom(exchange.context);
  if (!request.ok()) return ToGrpc(request.status());
  if (const absl::Status admitted = daemon.admission.Enter(ClientVersion(rpc));
      !admitted.ok()) {
    return ToGrpc(admitted);
  }
  const Clock::time_point start = Clock::now();
  Outbox outbox;
  const auto leave = [&] {
    daemon.admission.Leave();
    daemon.housekeeper.Wake();
  };
  std::jthread worker;
  const absl::Status started = CatchExceptions([&] {
    worker = std::jthread([&] {
      absl::Status status = CatchExceptions(
          [&] { return Work(daemon, *request, exchange, outbox); });
      Log(Cat(exchange.name, " in ", request->working_directory, ": ",
              status.ok() ? "done" : status.message(), " after ",
              (Clock::now() - start) / std::chrono::milliseconds(1), " ms"));
      leave();
      outbox.End(std::move(status));
    });
    return absl::OkStatus();
  });
  if (!started.ok()) {
    leave();
    return ToGrpc(started);
  }
  return ToGrpc(Deliver(rpc, exchange, outbox, *request->cancellation));
}

}  // namespace cabin
