#include "server/packages/index/sparse_index.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/packages/index/document_store.h"
#include "server/packages/index/index_files.h"
#include "server/packages/index/index_limits.h"
#include "server/runtime/http/url.h"

namespace cabin {
namespace {

constexpr IndexFormat kSparseFormat = {
    .error_code = "cabin::index_http::error",
    .error_prefix = "invalid package metadata from HTTP index"};

absl::Status IndexError(std::string message, std::string help,
                        const Location& where = {}) {
  return FailedPrecondition({.code = std::string(kSparseFormat.error_code),
                             .message = std::move(message),
                             .where = where,
                             .help = std::move(help)});
}

// An index may not send its users to another server, nor to their own files.
absl::StatusOr<std::string> LocateArchive(const Url& document,
                                          const std::string& path) {
  const auto refuse = [](std::string_view fault) {
    return IndexError(Cat("`source.path` ", fault),
                      "the index must serve its own archives; tell whoever "
                      "runs it");
  };
  // S3 reads a `+`, such as that of a version, as a space.
  const size_t query = std::min(path.find('?'), path.size());
  const absl::StatusOr<Url> url = document.Follow(
      ReplaceAll(path.substr(0, query), "+", "%2B") + path.substr(query));
  if (!url.ok()) return refuse("is not a valid URL");
  if (url->has_credentials) return refuse("must not contain credentials");
  if (!url->IsHttp()) {
    return refuse(Cat("has the unsupported scheme `", url->scheme, "`"));
  }
  if (!url->HasOriginOf(document)) {
    return refuse(Cat("`", ShownUrl(url->text),
                      "` must have the same origin as the index"));
  }
  return url->text;
}

absl::StatusOr<IndexEntry> ParseEntry(const std::string& name, const Url& url,
                                      std::string body) {
  return ParseIndexEntry(
      kSparseFormat, name, url.text, std::move(body),
      [&](const std::string& path) { return LocateArchive(url, path); });
}

std::string HelpWithRefusal(const HttpResponse& response) {
  if (response.IsRedirect()) {
    return Cat(
        "redirects are not followed, and this one leads to `",
        ShownUrl(response.location.substr(0, response.location.find('?'))),
        "`; use the index's final URL");
  }
  switch (response.status) {
    case HttpResponse::kUnauthorized:
      return "Cabin sends no credentials to an index; copy it, and name the "
             "copy with `--index-path`";
    case HttpResponse::kForbidden:
      return "check the URL and the package's name, since S3 answers so for a "
             "file that it lacks, and that this machine may read the index";
    case HttpResponse::kProxyUnauthorized:
      return kProxyLoginHelp;
    default:
      return "try again later; `--offline` uses what is cached, if anything is";
  }
}

// `base` with a `path` appended that needs no escaping.
Url Below(Url base, std::string_view path) {
  base.text += path;
  return base;
}

class SparseIndex final : public Catalog {
 public:
  SparseIndex(View& view, Url base, const Path& cache_directory,
              Revalidate revalidate)
      : view_(view),
        base_(std::move(base)),
        store_(cache_directory),
        revalidate_(revalidate),
        http_(view.request()) {}

  absl::Status ReadConfig(const Location& where) {
    const std::string url = Below(base_, kRegistryConfigName).text;
    const auto parse = [&](const std::string& body) {
      return ParseRegistryConfig(kSparseFormat.error_code, url, body);
    };
    CABIN_RETURN_IF_ERROR(Refresh({url}, [&](size_t, const std::string& body) {
      return parse(body).status();
    })[0]);
    const std::optional<StoredDocument> config = store_.Read(view_, url);
    if (!config) {
      return IndexError(
          Cat("`", kRegistryConfigName, "` was not found in ", Label()),
          "give the URL of the directory that holds that file", where);
    }
    CABIN_ASSIGN_OR_RETURN(const RegistryLayout layout, parse(config->body));
    CABIN_ASSIGN_OR_RETURN(entries_,
                           base_.Follow(Cat("./", layout.packages, '/')));
    return absl::OkStatus();
  }

  std::vector<Answer> Find(std::span<const std::string> names) override {
    std::vector<std::string> urls;
    urls.reserve(names.size());
    for (const std::string& name : names) urls.push_back(UrlOf(name).text);
    const std::vector<absl::Status> outcomes =
        Refresh(urls, [&](size_t i, const std::string& body) {
          return ParseEntry(names[i], UrlOf(names[i]), body).status();
        });
    std::vector<Answer> answers;
    answers.reserve(names.size());
    for (size_t i = 0; i < names.size(); ++i) {
      answers.push_back(outcomes[i].ok() ? Stored(names[i]) : outcomes[i]);
    }
    return answers;
  }

  std::string Label() const override {
    return Cat("HTTP index `", base_.text, "`");
  }

 private:
  // Keeps a bad answer, such as a proxy's error page, out of the store.
  using Check = absl::FunctionRef<absl::Status(size_t, const std::string&)>;

  Url UrlOf(const std::string& name) const {
    return Below(entries_, Cat(name, kIndexEntryExtension));
  }

  // Where the outcome is OK, the store then has the document or there is none.
  std::vector<absl::Status> Refresh(const std::vector<std::string>& urls,
                                    Check check) {
    const Request& request = view_.request();
    std::vector<absl::Status> outcomes(urls.size());
    std::vector<HttpRequest> requests;
    std::vector<size_t> positions;
    for (size_t i = 0; i < urls.size(); ++i) {
      // Not recorded if it is about to be replaced.
      View before = view_.Fork();
      const std::optional<StoredDocument> copy = store_.Read(before, urls[i]);
      if (request.policy.offline) {
        view_.Merge(std::move(before));
        if (!copy) outcomes[i] = NotStored(urls[i]);
      } else if (!copy || revalidate_ == Revalidate::kAlways) {
        requests.push_back({.url = urls[i],
                            .known = copy ? copy->validators : HttpValidators(),
                            .size_limit = kLargestIndexFileMiB << 20});
        positions.push_back(i);
      }
    }
    if (requests.empty()) return outcomes;
    const absl::Status finished = http_.SendAll(
        requests, [&](size_t index, absl::StatusOr<HttpResponse> response) {
          const size_t i = positions[index];
          outcomes[i] = response.status();
          if (response.ok() && response->status == HttpResponse::kOk) {
            outcomes[i] = check(i, response->body);
          }
          if (outcomes[i].ok())
            outcomes[i] = Keep(urls[i], *std::move(response));
          return absl::OkStatus();
        });
    for (const size_t i : positions) outcomes[i].Update(finished);
    view_.files().Sync();
    return outcomes;
  }

  absl::Status Keep(const std::string& url, HttpResponse response) {
    switch (response.status) {
      case HttpResponse::kOk:
        return store_.Write(view_.request(), url,
                            {response.validators, std::move(response.body)});
      case HttpResponse::kNotModified:
        return absl::OkStatus();
      case HttpResponse::kNotFound:
        return store_.Remove(url);
      default:
        return IndexError(
            Cat("could not get `", url, "`: server returned ", response.status),
            HelpWithRefusal(response));
    }
  }

  absl::Status NotStored(const std::string& url) const {
    const bool frozen = view_.request().policy.frozen;
    return IndexError(
        Cat("`", url, "` is not cached, and --offline forbids network access",
            frozen ? " (--frozen implies it)" : ""),
        "drop `--offline`, or use a local `--index-path`; after `cabin fetch`, "
        "a build needs no network");
  }

  Answer Stored(const std::string& name) {
    const Url url = UrlOf(name);
    const Path file = store_.FileFor(url.text);
    if (view_.Kind(file) == FileKind::kAbsent) return nullptr;
    return view_.Memoize<IndexEntry>(
        file.native(), [&](View& view) -> absl::StatusOr<IndexEntry> {
          std::optional<StoredDocument> copy = store_.Read(view, url.text);
          return ParseEntry(name, url, copy ? std::move(copy->body) : "");
        });
  }

  View& view_;
  Url base_;  // Ends with a slash, as does `entries_`.
  Url entries_;
  DocumentStore store_;
  Revalidate revalidate_;
  HttpClient http_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Catalog>> OpenSparseIndex(
    View& view, const std::string& url, const Location& where,
    const Path& cache_directory, Revalidate revalidate) {
  const absl::StatusOr<Url> base =
      Url::Parse(url.ends_with('/') ? url : url + '/');
  const std::string invalid = Cat("invalid index URL `", ShownUrl(url), '`');
  if (!base.ok()) return Prefixed(invalid + ": ", base.status());
  if (!base->IsHttp() || url.find_first_of("?#") != std::string::npos) {
    return IndexError(invalid,
                      "give an http or https URL with no query; for a "
                      "directory, use `--index-path`",
                      where);
  }
  auto index =
      std::make_unique<SparseIndex>(view, *base, cache_directory, revalidate);
  CABIN_RETURN_IF_ERROR(index->ReadConfig(where));
  return index;
}

}  // namespace cabin
