#pragma once

#ifdef __cplusplus
extern "C" {
#endif

void capitalize(char* word);

#ifdef __cplusplus
}
#endif
