#pragma once

#include <string>

std::string Greeting(std::string name);
