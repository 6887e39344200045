// A CCID reader on a pseudo-terminal for libccid's serial driver, with a T=0 card. The card never answers the
// instruction EE. To any other it gives Le bytes, which start with how many commands it has had.
// In C, so that it adds as little as can be to what is measured. Usage: reader DELAY_MS; it prints its path.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum { FRAMING = 2, HEADER = 10, POWER_ON = 0x62, PARAMETERS = 0x61, ESCAPE = 0x6B, TRANSFER = 0x6F };

static int line;

static void take(unsigned char *into, size_t size) {
  for (ssize_t got; size > 0; into += got, size -= got)
    if ((got = read(line, into, size)) <= 0) exit(0);
}

static void reply(const unsigned char *command, int type, int state, const void *data, int size) {
  unsigned char frame[300] = {0x03, 0x06, type, size, size >> 8, 0, 0, command[5], command[6], state};
  memcpy(frame + FRAMING + HEADER, data, size);
  int end = FRAMING + HEADER + size;
  for (int index = 0; index < end; index++) frame[end] ^= frame[index];
  if (write(line, frame, end + 1) < 0) exit(1);
}

int main(int count, char **arguments) {
  unsigned commands = 0;
  int delay = count > 1 ? atoi(arguments[1]) : 0;
  line = posix_openpt(O_RDWR | O_NOCTTY);
  if (line < 0 || grantpt(line) || unlockpt(line)) return 1;
  // While this end is open too, a read waits for the driver and does not fail.
  int other = open(ptsname(line), O_RDWR | O_NOCTTY);
  struct termios mode;
  tcgetattr(other, &mode);
  cfmakeraw(&mode);
  tcsetattr(other, TCSANOW, &mode);
  printf("%s\n", ptsname(line));
  fflush(stdout);

  for (unsigned char frame[600], *message = frame + FRAMING, *data = message + HEADER;;) {
    take(frame, FRAMING + HEADER);
    int size = message[1] | (message[2] & 1) << 8;
    take(data, size + 1);
    int state = message[5] == 0 ? 0 : 2; // The second slot is empty.
    if (message[0] == TRANSFER) {
      // A command of five bytes asks for data.
      unsigned char response[258] = {0};
      int length = size == 5 ? data[4] : 0;
      commands++;
      while (data[1] == 0xEE) pause();
      if (length >= 2) response[0] = commands >> 8, response[1] = commands;
      response[length] = 0x90;
      if (delay) usleep(delay * 1000);
      reply(message, 0x80, state, response, length + 2);
    } else if (message[0] == POWER_ON) reply(message, 0x80, state, "\x3B\x00", 2);
    else if (message[0] == PARAMETERS) reply(message, 0x82, state, data, size);
    else reply(message, message[0] == ESCAPE ? 0x83 : 0x81, state, "", 0);
  }
}
