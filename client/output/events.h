#pragma once

#include <string_view>

#include "cabin/v1/events.pb.h"
#include "client/output/terminal.h"

namespace cabin {

// Shows an event to a person.
void RenderEvent(const v1::Event& event, Terminal& terminal);

}  // namespace cabin
