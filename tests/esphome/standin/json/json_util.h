// Writes one flat object of strings that need no escaping.
#pragma once
#include <string>

class JsonObject {
 public:
  struct Slot {
    std::string *text;
    const char *key;
    void operator=(const std::string &value) {
      *text += std::string(text->empty() ? "\"" : ",\"") + key + "\":\"" + value + "\"";
    }
  };
  explicit JsonObject(std::string *text) : text_(text) {}
  Slot operator[](const char *key) { return {text_, key}; }

 private:
  std::string *text_;
};

namespace ArduinoJson {
using ::JsonObject;
}

namespace esphome::json {
class JsonBuilder {
 public:
  JsonObject root() { return JsonObject(&text_); }
  std::string serialize() { return "{" + text_ + "}"; }

 private:
  std::string text_;
};
}  // namespace esphome::json
