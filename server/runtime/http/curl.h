#pragma once

#include <curl/curl.h>

#include "absl/status/statusor.h"
#include "server/runtime/shared_library.h"

namespace cabin {

// The functions of libcurl that we call.
struct Curl {
  // Thread-safe.
  static absl::StatusOr<const Curl*> Load();

  SharedLibrary library{"libcurl.so.4"};
  CABIN_IMPORT(curl_global_init);
  CABIN_IMPORT(curl_easy_init);
  CABIN_IMPORT(curl_easy_cleanup);
  CABIN_IMPORT(curl_easy_setopt);
  CABIN_IMPORT(curl_easy_getinfo);
  CABIN_IMPORT(curl_easy_header);
  CABIN_IMPORT(curl_easy_strerror);
  CABIN_IMPORT(curl_slist_append);
  CABIN_IMPORT(curl_slist_free_all);
  CABIN_IMPORT(curl_multi_init);
  CABIN_IMPORT(curl_multi_cleanup);
  CABIN_IMPORT(curl_multi_add_handle);
  CABIN_IMPORT(curl_multi_remove_handle);
  CABIN_IMPORT(curl_multi_perform);
  CABIN_IMPORT(curl_multi_poll);
  CABIN_IMPORT(curl_multi_info_read);
  CABIN_IMPORT(curl_multi_strerror);
  CABIN_IMPORT(curl_url);
  CABIN_IMPORT(curl_url_cleanup);
  CABIN_IMPORT(curl_url_set);
  CABIN_IMPORT(curl_url_get);
  CABIN_IMPORT(curl_free);
};

}  // namespace cabin
