// Sheds what the daemon inherited from whoever happened to start it. For use
// before it has threads.
#pragma once

namespace cabin {

// Variables, which libraries such as libcurl would read for any caller; blocked
// and ignored signals; the umask; and descriptors from `first_descriptor` on.
void ResetProcess(int first_descriptor);

// Soft resource limits, processors and scheduling. Not for a daemon that was
// given its own on purpose, or that serves only its starter.
void ResetLimits();

}  // namespace cabin
