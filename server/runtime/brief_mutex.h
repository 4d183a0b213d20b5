#pragma once

#include <pthread.h>

namespace cabin {

// For a lock that is taken very often and held for microseconds. It spins a
// little before it sleeps, since sleeping would cost more than the wait.
class BriefMutex {
 public:
  void lock() { pthread_mutex_lock(&mutex_); }
  void unlock() { pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t mutex_ = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
};

}  // namespace cabin
