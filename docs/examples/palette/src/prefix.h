#pragma once

#include <cstring>
#include <string_view>
