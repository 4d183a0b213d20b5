#pragma once

namespace cabin {

enum class Language { kC, kCxx };

}  // namespace cabin
