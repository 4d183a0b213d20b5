#include "server/runtime/http/curl.h"

#include "common/diagnostic.h"

namespace cabin {

absl::StatusOr<const Curl*> Curl::Load() {
  static const auto* const loaded =
      new absl::StatusOr<const Curl*>([]() -> absl::StatusOr<const Curl*> {
        static const auto* const curl = new Curl;
        CABIN_RETURN_IF_ERROR(curl->library.Check(
            "libcurl",
            "install libcurl4 7.85 or newer, then run `cabin daemon stop`"));
        curl->curl_global_init(CURL_GLOBAL_DEFAULT);
        return curl;
      }());
  return *loaded;
}

}  // namespace cabin
