// Lists of words that hold each distinct word once between them. A target
// repeats the include directories and defines of all below it, which for a
// large workspace makes millions.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

namespace cabin {

// Not thread-safe, but the lists that it has made are.
using WordPool = std::unordered_set<std::string>;

class SharedWords {
 public:
  SharedWords() = default;
  SharedWords(const std::vector<std::string>& words,
              std::shared_ptr<WordPool> pool) {
    words_.reserve(words.size());
    for (const std::string& word : words) {
      words_.push_back(&*pool->insert(word).first);
    }
    pool_ = std::move(pool);
  }

  class Iterator {
   public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = std::string;
    using difference_type = std::ptrdiff_t;
    using pointer = const std::string*;
    using reference = const std::string&;

    Iterator() = default;
    explicit Iterator(const pointer* at) : at_(at) {}

    reference operator*() const { return **at_; }
    Iterator& operator++() {
      ++at_;
      return *this;
    }
    Iterator operator++(int) { return Iterator(at_++); }
    bool operator==(const Iterator&) const = default;

   private:
    const pointer* at_ = nullptr;
  };

  Iterator begin() const { return Iterator(words_.data()); }
  Iterator end() const { return Iterator(words_.data() + words_.size()); }
  size_t size() const { return words_.size(); }

 private:
  std::shared_ptr<const WordPool> pool_;
  std::vector<const std::string*> words_;
};

}  // namespace cabin
