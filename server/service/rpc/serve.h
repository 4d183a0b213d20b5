// What every streaming RPC has in common: admission, the request's world,
// cancellation, and events followed by one result.
#pragma once

#include <grpcpp/grpcpp.h>

#include <functional>

#include "common/wire_text.h"
#include "server/service/call.h"
#include "server/service/daemon/daemon.h"
#include "server/service/pipeline/cell_variables.h"
#include "server/service/rpc/outbox.h"

namespace cabin {

// Passes a caller on a Unix socket, or one with the token. Every handler starts
// with this, as Serve does.
grpc::Status Authenticate(Daemon& daemon, const grpc::ServerContext& rpc);

// Serve, without the types of one RPC.
struct Exchange {
  std::string name;  // For the log and the metrics.
  const google::protobuf::Message& request;
  const v1::RequestContext& context;
  std::function<Outbox::Response(v1::Event)> wrap;
  std::function<absl::StatusOr<Outbox::Response>(Call&)> answer;
  // False if the client has gone.
  std::function<bool(const google::protobuf::Message&, grpc::WriteOptions)>
      write;
};
grpc::Status ServeExchange(Daemon& daemon, grpc::ServerContext& rpc,
                           const Exchange& exchange);

// Runs `answer` for a request with a `context`, on a stream of responses that
// each have an `event` or a `result`.
template <typename RequestProto, typename Response, typename Result>
grpc::Status Serve(Daemon& daemon, grpc::ServerContext* rpc,
                   const RequestProto* wire_request,
                   grpc::ServerWriter<Response>* stream,
                   absl::StatusOr<Result> (*answer)(Call&,
                                                    const RequestProto&)) {
  RequestProto request = *wire_request;
  DecodeStrings(request);
  return ServeExchange(
      daemon, *rpc,
      {.name = RequestProto::descriptor()->name(),
       .request = request,
       .context = request.context(),
       .wrap =
           [](v1::Event event) {
             auto response = std::make_unique<Response>();
             *response->mutable_event() = std::move(event);
             return response;
           },
       .answer = [&](Call& call) -> absl::StatusOr<Outbox::Response> {
         if constexpr (requires(RequestProto any) { any.selection(); }) {
           call.NoteWorkspace(request.selection());
         }
         if constexpr (requires(RequestProto any) { any.configuration(); }) {
           call.NoteWorkspace(request.configuration().selection());
           CABIN_RETURN_IF_ERROR(
               TakeOnCellVariables(call, request.configuration()));
         }
         auto response = std::make_unique<Response>();
         CABIN_ASSIGN_OR_RETURN(*response->mutable_result(),
                                answer(call, request));
         return response;
       },
       .write =
           [&](const google::protobuf::Message& response,
               grpc::WriteOptions options) {
             return stream->Write(static_cast<const Response&>(response),
                                  options);
           }});
}

}  // namespace cabin
