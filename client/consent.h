// Asks the user before a dependency gets capabilities.
#pragma once

#include <string_view>

#include "cabin/v1/consent.pb.h"
#include "client/session.h"
#include "client/syntax/syntax.h"

namespace cabin {

// --allow and --yes.
void AddConsentFlags(Command& command, v1::Consent& consent);

// A status line for each.
void ShowGrants(Terminal& terminal,
                const google::protobuf::RepeatedPtrField<v1::Grant>& grants);

// Whether there is someone at a terminal to answer.
bool CanAsk();

// A byte at a time, so that nothing typed ahead is lost.
std::string ReadLine(int fd);

// Shows the questions and adds them to `consent`, or fails if the answer is no.
absl::Status AskForConsent(Terminal& terminal,
                           const v1::ConsentOutcome& outcome,
                           v1::Consent& consent);

// As Session::Call, for a request and a result that have a `consent`. Calls
// again for as long as there are questions and the user agrees.
template <typename Response, typename Request>
auto CallWithConsent(Session& session, std::string_view method,
                     Request request) {
  request.mutable_consent()->set_can_ask(CanAsk());
  while (true) {
    auto result = session.Call<Response>(method, request);
    if (!result.ok()) return result;
    if (result->consent().questions().empty()) {
      ShowGrants(session.terminal(), result->consent().granted());
      return result;
    }
    absl::Status answer = AskForConsent(session.terminal(), result->consent(),
                                        *request.mutable_consent());
    if (!answer.ok()) return decltype(result)(answer);
  }
}

}  // namespace cabin
