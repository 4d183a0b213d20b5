#include "tests/support/nginx_server.h"

#include "common/strings.h"
#include "tests/support/scratch_project.h"

namespace cabin::test {
namespace {

// One process, so that killing it leaves nothing behind.
constexpr char kSettings[] = R"(
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
  client_body_temp_path temp;
  proxy_temp_path temp;
  fastcgi_temp_path temp;
  uwsgi_temp_path temp;
  scgi_temp_path temp;
  log_format brief '$request_uri $status';
  access_log access.log brief;
  server {
    ssl_certificate certificate.pem;
    ssl_certificate_key key.pem;
    location = /.unlogged { access_log off; return 204; }
)";

}  // namespace

NginxServer::NginxServer(const Path& root, std::string_view directives) {
  const Environment environment = {{"PATH", "/usr/sbin:/usr/bin:/bin"}};
  Successful(ChildProcess({"openssl", "req", "-x509", "-noenc", "-newkey", "ec",
                           "-pkeyopt", "ec_paramgen_curve:P-256", "-subj",
                           "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1",
                           "-keyout", "key.pem", "-out", certificate()},
                          environment, directory_.root())
                 .Finish());
  directory_.Write("nginx.conf",
                   Cat(kSettings, "listen 127.0.0.1:", http_.number, ";\n",
                       "listen 127.0.0.1:", https_.number, " ssl;\n", "root \"",
                       root, "\";\n", directives, "\n}}\n"));
  process_ = std::make_unique<ChildProcess>(
      Words{"nginx", "-p", directory_.root(), "-c", "nginx.conf", "-e",
            "error.log"},
      environment, directory_.root());
  WaitUntil("nginx listens", [&] {
    if (!IsRunning(process_->pid())) Successful(process_->Finish());
    return http_.Connect() && https_.Connect();
  });
}

std::vector<std::string> NginxServer::TakeRequests() {
  // nginx logs a response just after sending it, before it turns to another.
  const UniqueFd connection = http_.Connect();
  SendAll(connection, "GET /.unlogged HTTP/1.0\r\n\r\n");
  ReceiveUntil(connection, "\r\n\r\n");

  const std::string log =
      directory_.Read("access.log").substr(log_bytes_taken_);
  log_bytes_taken_ += log.size();
  const std::vector<std::string_view> lines = SplitWords(log, "\n");
  return {lines.begin(), lines.end()};
}

}  // namespace cabin::test
