// Debug information names this checkout's files, yet checkouts share objects.
//
// Compilers are told to write a slot of fixed length in place of the workspace,
// the work directory and the source cache. Keys and caches see the empty slots.
// Only programs, shared libraries and installed archives have them filled in.
// An empty slot still reads as a path from the workspace root.
#pragma once

#include <string>
#include <vector>

#include "server/build/inputs/checkout.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Whether a slot can stand for `directory`.
bool FitsDebugSlot(std::string_view directory);

// The flags that make a compiler write slots.
std::vector<std::string> DebugSlotFlags(const Checkout& checkout);

// What those flags make of the directory in which compilers run.
std::string CompilationDirectorySlot();

// Changes a linked file or an archive, but not under its other hard links.
// Gives whether it had any slot to fill.
absl::StatusOr<bool> FillDebugSlots(const std::string& path,
                                    const Checkout& checkout);

// A linker's messages, with paths in place of the slots that they quote.
std::string WithoutDebugSlots(std::string text, const Checkout& checkout);

// As View::Content, but blind to what is in the slots of one of our outputs.
Digest PortableContent(View& view, const Checkout& checkout, File file);

}  // namespace cabin
