#include "server/service/rpc/serve.h"

#include <thread>

#include "common/strings.h"
#include "server/runtime/catch_exceptions.h"
#include "server/runtime/log.h"
#include "server/service/daemon/access.h"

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

std::string Header(const grpc::ServerContext& rpc, const char* name) {
  const auto entry = rpc.client_metadata().find(name);
  if (entry == rpc.client_metadata().end()) return "";
  return {entry->second.data(), entry->second.size()};
}

void RecordEnd(Daemon& daemon, const grpc::ServerContext& rpc,
               const Exchange& exchange, const absl::Status& status,
               Clock::duration time) {
  daemon.calls.Add(exchange.name, status.code(), time);
  Log("call ended", {{"method", exchange.name},
                     {"directory", exchange.context.working_directory()},
                     {"peer", rpc.peer()},
                     {"code", absl::StatusCodeToString(status.code())},
                     {"error", std::string(status.message())},
                     {"ms", time / std::chrono::milliseconds(1)}});
}

absl::Status Work(Daemon& daemon, Request request, const Exchange& exchange,
                  Outbox& outbox) {
  if (absl::Status confined =
          Confine(daemon.options.access, exchange.request, request);
      !confined.ok()) {
    v1::Event event;
    *event.mutable_diagnostic() = ToProto(DiagnosticOf(confined));
    outbox.Add(exchange.wrap(std::move(event)));
    return confined;
  }
  const auto emit = [&](v1::Event event) {
    const bool is_progress =
        event.has_progress() || event.has_download_progress();
    Outbox::Response response = exchange.wrap(std::move(event));
    is_progress ? outbox.SetProgress(std::move(response))
                : outbox.Add(std::move(response));
  };
  Call call([&] { return daemon.engines.Current(); }, request,
            daemon.admission.closing(), emit);
  call.confine = [&](Request& changed) {
    return Confine(daemon.options.access, exchange.request, changed);
  };
  call.send_paced = [&](Outbox::Response response) {
    outbox.Add(std::move(response));
    // As at the end of a call: files were read, and want watching.
    daemon.housekeeper.Wake();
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
  const auto cancel = [&] {
    if (cancellation.cancelled()) return;
    cancellation.Cancel();
    Log("call cancelled", {{"method", exchange.name}, {"peer", rpc.peer()}});
  };
  while (true) {
    const Outbox::Delivery delivery = outbox.Take(kPulse);
    for (const Outbox::Response& response : delivery.responses) {
      EncodeStrings(*response);
      grpc::WriteOptions options;
      // Goes out together with the status.
      if (delivery.end && response == delivery.responses.back()) {
        options.set_last_message();
      }
      if (!exchange.write(*response, options)) cancel();
    }
    if (delivery.end) return *delivery.end;
    if (rpc.IsCancelled()) cancel();
  }
}

}  // namespace

grpc::Status Authenticate(Daemon& daemon, const grpc::ServerContext& rpc) {
  // gRPC's name for a connection that the daemon has vetted and handed over.
  if (rpc.peer().starts_with("fd:") ||
      HasToken(daemon.options.access, Header(rpc, kAuthorizationKey))) {
    return grpc::Status::OK;
  }
  Log("refused a call without the token", {{"peer", rpc.peer()}});
  daemon.calls.Add("unknown", absl::StatusCode::kUnauthenticated, {});
  return {grpc::StatusCode::UNAUTHENTICATED, "the token is missing or wrong"};
}

grpc::Status ServeExchange(Daemon& daemon, grpc::ServerContext& rpc,
                           const Exchange& exchange) {
  if (grpc::Status known = Authenticate(daemon, rpc); !known.ok()) return known;
  const absl::StatusOr<Request> request = RequestFrom(exchange.context);
  if (!request.ok()) return ToGrpc(request.status());
  if (const absl::Status admitted = daemon.admission.Enter(
          Header(rpc, kClientVersionKey), request->limits);
      !admitted.ok()) {
    RecordEnd(daemon, rpc, exchange, admitted, {});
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
      RecordEnd(daemon, rpc, exchange, status, Clock::now() - start);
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
