// Preloaded into the host node: hands each I²C transfer to the test, over a socket.
// Sends 0 (unlike a line of the log), address, bytes written, bytes to read, register,
// value. Gets answered, value.
#include <dlfcn.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstdlib>

extern "C" int ioctl(int file, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *data = va_arg(arguments, void *);
  va_end(arguments);
  if (request != I2C_RDWR)
    return ((int (*)(int, unsigned long, void *)) dlsym(RTLD_NEXT, "ioctl"))(file, request, data);

  auto *transfer = (i2c_rdwr_ioctl_data *) data;
  i2c_msg *out = transfer->msgs, *in = transfer->nmsgs > 1 ? out + 1 : nullptr;
  uint8_t question[6] = {0, (uint8_t) out->addr, (uint8_t) out->len, (uint8_t) (in ? in->len : 0)};
  for (int i = 0; i < out->len && i < 2; i++) question[4 + i] = out->buf[i];
  uint8_t answer[2];
  int test = atoi(getenv("I2C_SOCKET"));
  if (send(test, question, sizeof question, 0) < 0 || recv(test, answer, 2, 0) != 2 || !answer[0]) {
    errno = ENXIO;
    return -1;
  }
  if (in) in->buf[0] = answer[1];
  return transfer->nmsgs;
}
