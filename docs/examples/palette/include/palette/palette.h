#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Below PALETTE_SIZE; -1 for an unknown name.
int palette_find(const char* name);

#ifdef __cplusplus
}
#endif
