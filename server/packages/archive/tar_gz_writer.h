#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace cabin {

// Makes a .tar.gz whose bytes depend on nothing but the files that are added:
// no times, owners or umask of this machine get in.
class TarGzWriter {
 public:
  enum class Mode { kPlain = 0644, kExecutable = 0755 };

  TarGzWriter();
  ~TarGzWriter();

  void AddFile(std::string_view path, std::string_view contents,
               Mode mode = Mode::kPlain);
  // Call it once, last.
  std::string Finish();

 private:
  class Gzip;

  void AddEntry(char type, std::string_view name, std::string_view contents,
                Mode mode);

  std::unique_ptr<Gzip> gzip_;
};

}  // namespace cabin
