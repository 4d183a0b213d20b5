// Keeps the secrets that URLs carry out of messages: a user name with its
// password, and a query that signs the request. Works on malformed URLs too.
#pragma once

#include <string>
#include <string_view>

namespace cabin {

// With `***` for each secret.
std::string ShownUrl(std::string_view url);

// Overwrites the secrets of every URL in a line of text, and moves no column.
std::string MaskUrlSecrets(std::string line);

}  // namespace cabin
