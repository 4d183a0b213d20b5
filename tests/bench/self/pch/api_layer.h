// For the layers that handle messages.
#include "google/protobuf/map_field_inl.h"
#include "google/protobuf/message.h"
#include "pch/layer.h"
