#pragma once

#include "server/service/call.h"

namespace cabin {

// False if the call is cancelled or the daemon stops first.
bool WaitUntilStale(Call& call, const Trace& trace);

// Waits until something that the call has read changes, and then says so with
// an event. Returns without one if the call is cancelled or the daemon stops.
void WaitForChange(Call& call);

}  // namespace cabin
