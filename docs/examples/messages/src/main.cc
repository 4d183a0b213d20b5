#include <cstdio>

#include "shop/order.pb.h"

int main() {
  shop::Order order;
  order.set_item("logs");
  order.set_count(40);
  std::printf("%zu bytes\n", order.SerializeAsString().size());
}
