#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "tests/support/child_process.h"
#include "tests/support/loopback.h"
#include "tests/support/scratch_directory.h"

namespace cabin::test {

// A real nginx that serves `root` on loopback, over HTTP and HTTPS, for as long
// as the object lives.
class NginxServer {
 public:
  // `directives` go into the server block.
  explicit NginxServer(const Path& root, std::string_view directives = "");

  // With no final slash.
  std::string url() const { return http_.Url(); }
  std::string https_url() const { return https_.Url("https"); }
  // Self-signed: a client trusts it through SSL_CERT_FILE.
  Path certificate() const { return directory_.root() / "certificate.pem"; }

  // What was answered since the last call, such as "/config.json 304".
  std::vector<std::string> TakeRequests();

 private:
  ScratchDirectory directory_;
  LoopbackPort http_;
  LoopbackPort https_;
  std::unique_ptr<ChildProcess> process_;
  size_t log_bytes_taken_ = 0;
};

}  // namespace cabin::test
