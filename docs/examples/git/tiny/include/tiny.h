#pragma once

int tiny_double(int number);
