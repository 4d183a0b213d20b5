// Binds each RPC to the function in pipeline/ that answers it. This folder is
// the only one to include gRPC, which is slow to compile.
#include "server/service/rpc/rpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server_posix.h>

#include <list>

#include "cabin/v1/build.grpc.pb.h"
#include "cabin/v1/cache.grpc.pb.h"
#include "cabin/v1/daemon.grpc.pb.h"
#include "cabin/v1/doctor.grpc.pb.h"
#include "cabin/v1/env.grpc.pb.h"
#include "cabin/v1/ide.grpc.pb.h"
#include "cabin/v1/lint.grpc.pb.h"
#include "cabin/v1/permissions.grpc.pb.h"
#include "cabin/v1/project.grpc.pb.h"
#include "cabin/v1/publish.grpc.pb.h"
#include "cabin/v1/query.grpc.pb.h"
#include "cabin/v1/resolution.grpc.pb.h"
#include "common/keepalive.h"
#include "server/service/daemon/status.h"
#include "server/service/ide/ide.h"
#include "server/service/pipeline/building.h"
#include "server/service/pipeline/caching.h"
#include "server/service/pipeline/cleaning.h"
#include "server/service/pipeline/editing.h"
#include "server/service/pipeline/examining.h"
#include "server/service/pipeline/generating.h"
#include "server/service/pipeline/linting.h"
#include "server/service/pipeline/permitting.h"
#include "server/service/pipeline/port_list.h"
#include "server/service/pipeline/publishing.h"
#include "server/service/pipeline/resolving.h"
#include "server/service/query/envs.h"
#include "server/service/query/queries.h"
#include "server/service/rpc/serve.h"

namespace cabin {
namespace {

template <typename Service>
class Handlers : public Service::Service {
 public:
  explicit Handlers(Daemon& daemon) : daemon_(daemon) {}

 protected:
  Daemon& daemon_;
};

// Overrides the streaming RPC `method` with a call of `answer`.
#define CABIN_RPC(method, RequestProto, Response, answer)                  \
  grpc::Status method(grpc::ServerContext* rpc,                            \
                      const v1::RequestProto* request,                     \
                      grpc::ServerWriter<v1::Response>* stream) override { \
    return Serve(daemon_, rpc, request, stream, answer);                   \
  }

struct BuildHandlers final : Handlers<v1::BuildService> {
  using Handlers::Handlers;
  CABIN_RPC(Build, BuildRequest, BuildResponse, AnswerBuild)
  CABIN_RPC(Clean, CleanRequest, CleanResponse, AnswerClean)
};

struct IdeHandlers final : Handlers<v1::IdeService> {
  using Handlers::Handlers;
  CABIN_RPC(DescribeWorkspace, WorkspaceRequest, WorkspaceResponse,
            AnswerDescribeWorkspace)
  CABIN_RPC(GetCompileCommand, CompileCommandRequest, CompileCommandResponse,
            AnswerGetCompileCommand)
  CABIN_RPC(CheckFile, CheckFileRequest, CheckFileResponse, AnswerCheckFile)
  CABIN_RPC(ListLaunches, LaunchesRequest, LaunchesResponse, AnswerListLaunches)
  CABIN_RPC(Subscribe, SubscribeRequest, SubscribeResponse, AnswerSubscribe)
};

struct LintHandlers final : Handlers<v1::LintService> {
  using Handlers::Handlers;
  CABIN_RPC(Format, FormatRequest, FormatResponse, AnswerFormat)
  CABIN_RPC(Tidy, TidyRequest, TidyResponse, AnswerTidy)
};

struct CacheHandlers final : Handlers<v1::CacheService> {
  using Handlers::Handlers;
  CABIN_RPC(Stats, CacheStatsRequest, CacheResponse, AnswerCacheStats)
  CABIN_RPC(Collect, CollectCacheRequest, CacheResponse, AnswerCollectCache)
  CABIN_RPC(Clear, ClearCacheRequest, CacheResponse, AnswerClearCache)
  CABIN_RPC(GenerateKey, GenerateKeyRequest, GenerateKeyResponse,
            AnswerGenerateKey)
};

struct ProjectHandlers final : Handlers<v1::ProjectService> {
  using Handlers::Handlers;
  CABIN_RPC(Create, CreateRequest, CreateResponse, AnswerCreate)
  CABIN_RPC(AddDependency, AddDependencyRequest, AddDependencyResponse,
            AnswerAddDependency)
  CABIN_RPC(RemoveDependency, RemoveDependencyRequest, RemoveDependencyResponse,
            AnswerRemoveDependency)
  CABIN_RPC(Generate, GenerateRequest, GenerateResponse, AnswerGenerate)
  CABIN_RPC(ListPorts, ListPortsRequest, ListPortsResponse, AnswerListPorts)
};

struct PublishHandlers final : Handlers<v1::PublishService> {
  using Handlers::Handlers;
  CABIN_RPC(Pack, PackRequest, PackResponse, AnswerPack)
  CABIN_RPC(Publish, PublishRequest, PublishResponse, AnswerPublish)
  CABIN_RPC(Vendor, VendorRequest, VendorResponse, AnswerVendor)
};

struct DoctorHandlers final : Handlers<v1::DoctorService> {
  using Handlers::Handlers;
  CABIN_RPC(Examine, ExamineRequest, ExamineResponse, AnswerExamine)
};

struct PermissionHandlers final : Handlers<v1::PermissionService> {
  using Handlers::Handlers;
  CABIN_RPC(Audit, AuditRequest, AuditResponse, AnswerAudit)
  CABIN_RPC(Allow, AllowRequest, AllowResponse, AnswerAllow)
};

struct ResolutionHandlers final : Handlers<v1::ResolutionService> {
  using Handlers::Handlers;
  CABIN_RPC(Resolve, ResolveRequest, ResolveResponse, AnswerResolve)
  CABIN_RPC(Lock, LockRequest, ResolveResponse, AnswerLock)
  CABIN_RPC(Update, UpdateRequest, ResolveResponse, AnswerUpdate)
  CABIN_RPC(Fetch, FetchRequest, FetchResponse, AnswerFetch)
};

struct QueryHandlers final : Handlers<v1::QueryService> {
  using Handlers::Handlers;
  CABIN_RPC(Metadata, MetadataRequest, MetadataResponse, AnswerMetadata)
  CABIN_RPC(Tree, TreeRequest, TreeResponse, AnswerTree)
  CABIN_RPC(Explain, ExplainRequest, ExplainResponse, AnswerExplain)
};

struct EnvHandlers final : Handlers<v1::EnvService> {
  using Handlers::Handlers;
  CABIN_RPC(List, ListEnvsRequest, ListEnvsResponse, AnswerListEnvs)
  CABIN_RPC(Show, ShowEnvsRequest, ShowEnvsResponse, AnswerShowEnvs)
};

struct DaemonHandlers final : Handlers<v1::DaemonService> {
  using Handlers::Handlers;

  grpc::Status Status(grpc::ServerContext* rpc,
                      const v1::StatusRequest* /*request*/,
                      v1::DaemonStatus* status) override {
    if (grpc::Status known = Authenticate(daemon_, *rpc); !known.ok())
      return known;
    *status = StatusOf(daemon_);
    EncodeStrings(*status);
    return grpc::Status::OK;
  }

  grpc::Status Stop(grpc::ServerContext* rpc,
                    const v1::StopRequest* /*request*/,
                    v1::StopResponse* response) override {
    if (grpc::Status known = Authenticate(daemon_, *rpc); !known.ok())
      return known;
    daemon_.admission.Close("asked to");
    response->set_active_requests(daemon_.admission.active());
    return grpc::Status::OK;
  }
};

std::shared_ptr<grpc::ServerCredentials> CredentialsFor(
    const TcpEndpoint& endpoint) {
  if (!endpoint.tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back(
      {endpoint.tls->key, endpoint.tls->certificate});
  return grpc::SslServerCredentials(options);
}

// Only for TCP: the end of a local peer closes its socket, and one that is
// merely suspended, as by Ctrl-Z, must keep its call.
void PingClients(grpc::ServerBuilder& builder) {
  const int patience = kSilenceBeforePing / std::chrono::milliseconds(1);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, patience);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, patience);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
}

template <typename... Services>
std::vector<std::unique_ptr<grpc::Service>> MakeServices(Daemon& daemon) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  (services.push_back(std::make_unique<Services>(daemon)), ...);
  return services;
}

// gRPC has one set of options for all the connections of a server, so TCP and
// the Unix sockets get one each.
struct Front {
  Front(Daemon& daemon, const std::vector<TcpEndpoint>& endpoints)
      // One a line.
      : services(MakeServices<BuildHandlers,       //
                              CacheHandlers,       //
                              ProjectHandlers,     //
                              ResolutionHandlers,  //
                              PermissionHandlers,  //
                              PublishHandlers,     //
                              QueryHandlers,       //
                              DoctorHandlers,      //
                              EnvHandlers,         //
                              IdeHandlers,         //
                              LintHandlers,        //
                              DaemonHandlers>(daemon)) {
    grpc::ServerBuilder builder;
    for (const auto& service : services) builder.RegisterService(service.get());
    builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
    // Or a second daemon on the same port would take half of the calls.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    // Or a client that pings more often than every five minutes is dropped.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
    builder.SetMaxReceiveMessageSize(
        static_cast<int>(daemon.options.largest_request));
    if (!endpoints.empty()) PingClients(builder);
    for (const TcpEndpoint& endpoint : endpoints) {
      builder.AddListeningPort(endpoint.address.ToString(),
                               CredentialsFor(endpoint));
    }
    server = builder.BuildAndStart();
  }

  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> server;  // Null if it could not listen.
};

}  // namespace

struct RpcServer::Impl {
  Daemon& daemon;
  std::list<Front> fronts;  // The first is that of the Unix sockets.
};

RpcServer::RpcServer(Daemon& daemon) : impl_(new Impl{.daemon = daemon}) {}

absl::Status RpcServer::Start() {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  const std::vector<TcpEndpoint>& tcp = impl_->daemon.options.tcp_endpoints;
  impl_->fronts.emplace_back(impl_->daemon, std::vector<TcpEndpoint>());
  if (!tcp.empty()) impl_->fronts.emplace_back(impl_->daemon, tcp);
  return impl_->fronts.back().server != nullptr ? absl::OkStatus()
                                                : CannotListen(tcp);
}

RpcServer::~RpcServer() = default;

void RpcServer::ReportNotServing() {
  for (const Front& front : impl_->fronts) {
    front.server->GetHealthCheckService()->Shutdown();
  }
}

void RpcServer::Adopt(UniqueFd connection) {
  grpc::AddInsecureChannelFromFd(impl_->fronts.front().server.get(),
                                 connection.Release());
}

void RpcServer::Shutdown() {
  const auto deadline =
      std::chrono::system_clock::now() + std::chrono::seconds(2);
  for (const Front& front : impl_->fronts) front.server->Shutdown(deadline);
}

}  // namespace cabin
