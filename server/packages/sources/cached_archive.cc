#include "server/packages/sources/cached_archive.h"

#include <vector>

#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/http/http_client.h"

namespace cabin {
namespace {

// A registry's archives must stay on its origin; a port's are pinned upstream
// downloads, which hosts commonly hand on to a mirror.
constexpr int kMostPortRedirects = 5;

bool IsPort(const WantedArchive& archive) {
  return archive.owner == WantedArchive::Owner::kPort;
}

bool IsLocal(const WantedArchive& archive) {
  return archive.location.starts_with('/');
}

std::string HelpToPlaceByHand(const WantedArchive& archive) {
  return Cat("run `cabin fetch` where `", ShownUrl(archive.location),
             "` can be reached, or put that file at ", archive.destination);
}

absl::Status Store(const Request& request, const WantedArchive& archive,
                   std::string_view bytes) {
  if (const Digest actual = Digest::Of(bytes); actual != archive.checksum) {
    return archive.Error(
        Cat("checksum mismatch for ", archive.Subject(),
            ": expected sha256:", archive.checksum.Hex(), ", but `",
            ShownUrl(archive.location), "` has sha256:", actual.Hex()),
        "the archive is damaged or was replaced; ask its publisher before you "
        "trust a new checksum");
  }
  return WriteFileAndParents(archive.destination, bytes, request.umask);
}

absl::Status Copy(View& view, const WantedArchive& archive) {
  const absl::StatusOr<std::string> bytes = view.Read(archive.location);
  if (absl::IsNotFound(bytes.status())) {
    return archive.Error(Cat("the archive `", archive.location, "` of ",
                             archive.Subject(), " does not exist"),
                         HelpToPlaceByHand(archive));
  }
  CABIN_RETURN_IF_ERROR(bytes.status());
  return Store(view.request(), archive, *bytes);
}

absl::Status Offline(const WantedArchive& archive) {
  return archive.Error(
      Cat("cannot download ", archive.Subject(), ": ",
          IsPort(archive) ? "--offline was specified, and " : "",
          "--offline forbids network access"),
      HelpToPlaceByHand(archive));
}

absl::Status Receive(const Request& request, const WantedArchive& archive,
                     const absl::StatusOr<HttpResponse>& response) {
  const std::string failed =
      Cat("failed to download ", archive.Subject(), ": ");
  if (!response.ok()) return Prefixed(failed, response.status());
  if (response->status != HttpResponse::kOk) {
    return archive.Error(Cat(failed,
                             response->status == HttpResponse::kNotFound
                                 ? "artifact not found (404)"
                                 : Cat("server returned ", response->status),
                             " for `", ShownUrl(archive.location), '`'),
                         response->status == HttpResponse::kProxyUnauthorized
                             ? kProxyLoginHelp
                             : HelpToPlaceByHand(archive));
  }
  CABIN_RETURN_IF_ERROR(Store(request, archive, response->body));
  request.downloads.on_finished(archive.name, archive.version.ToString());
  return absl::OkStatus();
}

absl::Status Download(const Request& request,
                      const std::vector<const WantedArchive*>& archives) {
  std::vector<HttpRequest> requests;
  for (const WantedArchive* archive : archives) {
    if (request.policy.offline) return Offline(*archive);
    requests.push_back(
        {.url = archive->location,
         .most_redirects = IsPort(*archive) ? kMostPortRedirects : 0});
  }
  HttpClient client(request, {.on_progress = [&](const HttpProgress& progress) {
                      request.downloads.on_progress(progress.finished,
                                                    archives.size(),
                                                    progress.received_bytes);
                    }});
  return client.SendAll(
      requests,
      [&](size_t index, const absl::StatusOr<HttpResponse>& response) {
        return Receive(request, *archives[index], response);
      });
}

}  // namespace

std::string WantedArchive::Subject() const {
  return Cat(IsPort(*this) ? "port `" : "`", name, ' ', version.ToString(),
             '`');
}

absl::Status WantedArchive::Error(std::string message, std::string help) const {
  return FailedPrecondition(
      {.code = IsPort(*this) ? "cabin::port::error" : "cabin::artifact::error",
       .message = std::move(message),
       .where = where,
       .help = std::move(help)});
}

absl::Status WantedArchive::NotCached() const {
  return Error(
      Cat("cannot use ", Subject(), ": --frozen was specified and the ",
          IsPort(*this) ? "port" : "artifact", " is not cached",
          IsLocal(*this) ? "" : "; --offline forbids network access as well"),
      IsLocal(*this) ? kAtHandHelp : "run `cabin fetch` once without --frozen");
}

absl::Status ObtainArchives(View& view, std::span<const WantedArchive> wanted) {
  std::vector<const WantedArchive*> remote;
  bool changed = false;
  for (const WantedArchive& archive : wanted) {
    if (archive.IsInPlace(view)) continue;
    if (view.request().policy.frozen) return archive.NotCached();
    changed = true;
    if (IsLocal(archive)) {
      CABIN_RETURN_IF_ERROR(Copy(view, archive));
    } else {
      remote.push_back(&archive);
    }
  }
  CABIN_RETURN_IF_ERROR(Download(view.request(), remote));
  if (changed) view.files().Sync();
  return absl::OkStatus();
}

}  // namespace cabin
