#pragma once

// How many bits of `value` are set.
int CountBits(unsigned value);
