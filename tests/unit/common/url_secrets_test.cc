#include "common/url_secrets.h"

#include <utility>

#include "gtest/gtest.h"

namespace cabin {
namespace {

TEST(UrlSecretsTest, OnlySecretsAreHidden) {
  const std::pair<const char*, const char*> kCases[] = {
      {"https://me:pw@host/a", "https://***@host/a"},
      {"https://token@host", "https://***@host"},
      {"https://me:p/w?@host/a", "https://***@host/a"},
      {"https://me:p@w@host:1/a", "https://***@host:1/a"},
      {"me:pw@host", "***@host"},
      {"https://host/a?X-Amz-Signature=1", "https://host/a?***"},
      {"https://me:pw@host/a?token=1", "https://***@host/a?***"},
      {"https://host/get?id=3", "https://host/get?id=3"},
      {"https://host:80/@scope/a", "https://host:80/@scope/a"},
      {"http://[::1]/a@1", "http://[::1]/a@1"},
      {"ssh://git@host/a", "ssh://git@host/a"},
      {"/srv/a@1.tar.gz", "/srv/a@1.tar.gz"},
      {"", ""},
  };
  for (const auto& [url, shown] : kCases) EXPECT_EQ(ShownUrl(url), shown);
}

TEST(UrlSecretsTest, ALineKeepsItsColumns) {
  EXPECT_EQ(
      MaskUrlSecrets("a = { url = 'http://me:pw@h/a?sig=1', b = 'c:d@e' }"),
      "a = { url = 'http://*****@h/a?*****', b = 'c:d@e' }");
}

}  // namespace
}  // namespace cabin
