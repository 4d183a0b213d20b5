#pragma once

// `number` is from 1 to 3999. The result lasts until the next call.
const char* Roman(int number);
