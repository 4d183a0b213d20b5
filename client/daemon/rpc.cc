// Uses gRPC's core API: the client makes one call on one thread, and this way
// sets up the least.
#include "client/daemon/rpc.h"

#include <fcntl.h>
#include <grpc/byte_buffer_reader.h>
#include <grpc/grpc.h>
#include <grpc/grpc_posix.h>
#include <grpc/grpc_security.h>
#include <grpc/support/alloc.h>
#include <grpc/support/log.h>

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "common/daemon_paths.h"
#include "common/release.h"
#include "common/strings.h"

namespace cabin {
namespace {

grpc_slice Borrowed(std::string_view text) {
  return grpc_slice_from_static_buffer(text.data(), text.size());
}

std::string_view TextOf(const grpc_slice& slice) {
  return {reinterpret_cast<const char*>(GRPC_SLICE_START_PTR(slice)),
          GRPC_SLICE_LENGTH(slice)};
}

grpc_arg IntegerArgument(const char* key, int value) {
  return {.type = GRPC_ARG_INTEGER,
          .key = const_cast<char*>(key),
          .value = {.integer = value}};
}

grpc_channel_credentials* CredentialsFor(const TcpDaemon* tcp) {
  if (tcp == nullptr || !tcp->authorities)
    return grpc_insecure_credentials_create();
  const char* roots =
      tcp->authorities->empty() ? nullptr : tcp->authorities->c_str();
  return grpc_ssl_credentials_create(roots, nullptr, nullptr, nullptr);
}

grpc_channel* OpenChannel(Connection connection) {
  // Never shut down, since that takes longer than most commands.
  [[maybe_unused]] static const bool initialized = (grpc_init(), true);
  std::vector list = {IntegerArgument(GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, -1),
                      IntegerArgument(GRPC_ARG_ENABLE_CHANNELZ, 0),
                      IntegerArgument(GRPC_ARG_ENABLE_HTTP_PROXY, 0),
                      IntegerArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0)};
  const TcpDaemon* tcp = std::get_if<TcpDaemon>(&connection);
  if (tcp != nullptr) {
    const int patience = static_cast<int>(tcp->silence_before_ping.count());
    list.insert(list.end(),
                {IntegerArgument(GRPC_ARG_KEEPALIVE_TIME_MS, patience),
                 IntegerArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, patience),
                 IntegerArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0)});
  }
  const grpc_channel_args arguments{.num_args = list.size(),
                                    .args = list.data()};
  const std::unique_ptr<grpc_channel_credentials,
                        void (*)(grpc_channel_credentials*)>
      credentials(CredentialsFor(tcp), grpc_channel_credentials_release);
  if (tcp != nullptr) {
    // A failed handshake is in the call's status, and need not be printed too.
    gpr_set_log_function([](gpr_log_func_args*) {});
    return grpc_channel_create(Cat("dns:///", tcp->address.ToString()).c_str(),
                               credentials.get(), &arguments);
  }
  UniqueFd& socket = std::get<UniqueFd>(connection);
  fcntl(socket.get(), F_SETFL, O_NONBLOCK);
  return grpc_channel_create_from_fd("cabind", socket.Release(),
                                     credentials.get(), &arguments);
}

gpr_timespec After(std::chrono::milliseconds time) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_millis(time.count(), GPR_TIMESPAN));
}

gpr_timespec Never() { return gpr_inf_future(GPR_CLOCK_MONOTONIC); }

class Channel {
 public:
  explicit Channel(Connection connection) {
    if (const TcpDaemon* tcp = std::get_if<TcpDaemon>(&connection))
      authorization_ = Cat("Bearer ", tcp->token);
    channel_ = OpenChannel(std::move(connection));
    queue_ = grpc_completion_queue_create_for_pluck(nullptr);
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() {
    grpc_completion_queue_destroy(queue_);
    grpc_channel_destroy(channel_);
  }

  absl::Status Call(std::string_view method, std::string_view request,
                    gpr_timespec deadline,
                    absl::FunctionRef<void(std::string_view)> on_response,
                    Watchdog watchdog);

 private:
  // Until the batch that `call` has begun is done. Disarms a watchdog that has
  // barked.
  void Await(grpc_call* call, Watchdog& watchdog);
  bool IsAnsweredWithin(std::chrono::milliseconds time);

  std::string authorization_;
  grpc_channel* channel_ = nullptr;
  grpc_completion_queue* queue_ = nullptr;
};

void Channel::Await(grpc_call* call, Watchdog& watchdog) {
  const auto is_done_by = [&](gpr_timespec time) {
    return grpc_completion_queue_pluck(queue_, call, time, nullptr).type !=
           GRPC_QUEUE_TIMEOUT;
  };
  // A command that watches files may be idle for days.
  constexpr std::chrono::milliseconds kLongestPause = std::chrono::minutes(1);
  const std::chrono::milliseconds patience = watchdog.patience;
  for (auto pause = patience; watchdog.on_unresponsive;
       pause = std::min(2 * pause, kLongestPause)) {
    if (is_done_by(After(pause))) return;
    // The first time may have run out while this process was itself suspended.
    if (IsAnsweredWithin(patience)) continue;
    if (IsAnsweredWithin(patience)) continue;
    std::exchange(watchdog.on_unresponsive, nullptr)();
  }
  is_done_by(Never());
}

// A status needs the daemon's main locks, so one that is stuck gives none.
bool Channel::IsAnsweredWithin(std::chrono::milliseconds time) {
  return !absl::IsDeadlineExceeded(Call("/cabin.v1.DaemonService/Status", "",
                                        After(time), [](std::string_view) {},
                                        {}));
}

absl::Status Channel::Call(
    std::string_view method, std::string_view request, gpr_timespec deadline,
    absl::FunctionRef<void(std::string_view)> on_response, Watchdog watchdog) {
  grpc_call* call = grpc_channel_create_call(
      channel_, nullptr, GRPC_PROPAGATE_DEFAULTS, queue_, Borrowed(method),
      nullptr, deadline, nullptr);
  grpc_slice payload = Borrowed(request);
  grpc_byte_buffer* outgoing = grpc_raw_byte_buffer_create(&payload, 1);
  grpc_metadata_array headers{};
  grpc_metadata_array trailers{};
  grpc_slice details = grpc_empty_slice();
  const absl::Cleanup release = [&] {
    grpc_slice_unref(details);
    grpc_metadata_array_destroy(&headers);
    grpc_metadata_array_destroy(&trailers);
    grpc_byte_buffer_destroy(outgoing);
    grpc_call_unref(call);
  };
  // A batch that fails shows in the call's status.
  const auto perform = [&](std::initializer_list<grpc_op> batch) {
    grpc_call_start_batch(call, batch.begin(), batch.size(), call, nullptr);
    Await(call, watchdog);
  };

  std::array metadata = {grpc_metadata{.key = Borrowed(kClientVersionKey),
                                       .value = Borrowed(ReleaseVersion())},
                         grpc_metadata{.key = Borrowed(kAuthorizationKey),
                                       .value = Borrowed(authorization_)}};
  perform(
      {{.op = GRPC_OP_SEND_INITIAL_METADATA,
        .data = {.send_initial_metadata = {.count =
                                               authorization_.empty() ? 1U : 2U,
                                           .metadata = metadata.data()}}},
       {.op = GRPC_OP_SEND_MESSAGE, .data = {.send_message = {outgoing}}},
       {.op = GRPC_OP_SEND_CLOSE_FROM_CLIENT},
       {.op = GRPC_OP_RECV_INITIAL_METADATA,
        .data = {.recv_initial_metadata = {&headers}}}});
  while (true) {
    grpc_byte_buffer* incoming = nullptr;
    perform(
        {{.op = GRPC_OP_RECV_MESSAGE, .data = {.recv_message = {&incoming}}}});
    if (incoming == nullptr) break;
    grpc_byte_buffer_reader reader;
    grpc_byte_buffer_reader_init(&reader, incoming);
    const grpc_slice message = grpc_byte_buffer_reader_readall(&reader);
    grpc_byte_buffer_reader_destroy(&reader);
    grpc_byte_buffer_destroy(incoming);
    on_response(TextOf(message));
    grpc_slice_unref(message);
  }
  grpc_status_code code = GRPC_STATUS_UNKNOWN;
  perform({{.op = GRPC_OP_RECV_STATUS_ON_CLIENT,
            .data = {.recv_status_on_client = {.trailing_metadata = &trailers,
                                               .status = &code,
                                               .status_details = &details}}}});
  return {static_cast<absl::StatusCode>(code), AbslView(TextOf(details))};
}

}  // namespace

absl::Status CallOver(Connection connection, std::string_view method,
                      const std::string& request,
                      absl::FunctionRef<void(std::string_view)> on_response,
                      const Watchdog& watchdog) {
  return Channel(std::move(connection))
      .Call(method, request, Never(), on_response, watchdog);
}

}  // namespace cabin
