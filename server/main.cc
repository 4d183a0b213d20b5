#include "server/service/daemon/start_up.h"

int main(int argc, char** argv) { return cabin::DaemonMain(argc, argv); }
