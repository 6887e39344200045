/*
 * A PC/SC library with the types and names of Linux, macOS (-DMACOS) or Windows (-DWINDOWS).
 * The compiler lays its structures out, and so checks the layouts that abi.ts works out.
 * Each function answers from its arguments, so that one in the wrong place or width shows.
 */
#include <stdint.h>
#include <string.h>
#include <uchar.h>

#if defined(WINDOWS)
typedef uint32_t DWORD;
typedef int32_t LONG;
typedef uintptr_t HANDLE;
typedef char16_t CHAR;
#define TEXT(text) u##text
#define NAMED(name) name##W
#define ATR_ROOM 36
#elif defined(MACOS)
typedef uint32_t DWORD;
typedef int32_t LONG;
typedef int32_t HANDLE;
#define SCardControl SCardControl132
#pragma pack(1)
#else
typedef unsigned long DWORD;
typedef long LONG;
typedef long HANDLE;
#endif

#ifndef WINDOWS
typedef char CHAR;
#define TEXT(text) text
#define NAMED(name) name
#define ATR_ROOM 33
#endif

typedef struct {
  const CHAR *reader;
  void *user;
  DWORD current, event, atrLength;
  uint8_t atr[ATR_ROOM];
} READERSTATE;

typedef struct {
  DWORD protocol, size;
} IO_REQUEST;

/* Uses the top bits of a handle, however wide it is. */
#define CONTEXT ((HANDLE)0x8877665584332211ULL)
#define CARD (CONTEXT + 1)
#define REQUIRE(condition) if (!(condition)) return (LONG)0x80100004

static const CHAR READERS[] = TEXT("One\0Tw\u00f6\0");

LONG SCardEstablishContext(DWORD scope, void *first, void *second, HANDLE *context) {
  REQUIRE(scope == 2 && !first && !second);
  *context = CONTEXT;
  return 0;
}

LONG SCardReleaseContext(HANDLE context) { REQUIRE(context == CONTEXT); return 0; }

LONG NAMED(SCardListReaders)(HANDLE context, void *groups, CHAR *list, DWORD *length) {
  DWORD needed = sizeof READERS / sizeof(CHAR);
  REQUIRE(context == CONTEXT && !groups);
  if (list && *length < needed) return (LONG)0x80100008;
  if (list) memcpy(list, READERS, sizeof READERS);
  *length = needed;
  return 0;
}

/* The new state is the old one plus the timeout; the ATR is the longest there can be, filled with the name's second letter. */
LONG NAMED(SCardGetStatusChange)(HANDLE context, DWORD timeout, READERSTATE *states, DWORD count) {
  REQUIRE(context == CONTEXT);
  for (DWORD index = 0; index < count; index++) {
    READERSTATE *state = &states[index];
    REQUIRE(!state->user && !state->event && !state->atrLength);
    state->event = state->current + timeout;
    state->atrLength = ATR_ROOM;
    memset(state->atr, state->reader[1], ATR_ROOM);
  }
  return 0;
}

LONG NAMED(SCardConnect)(HANDLE context, const CHAR *name, DWORD share, DWORD protocols, HANDLE *card, DWORD *active) {
  REQUIRE(context == CONTEXT && share == 2);
  if (memcmp(name, TEXT("One"), sizeof TEXT("One"))) return (LONG)0x8010000C;
  *card = CARD;
  *active = protocols & 2;
  return 0;
}

LONG SCardReconnect(HANDLE card, DWORD share, DWORD protocols, DWORD disposition, DWORD *active) {
  REQUIRE(card == CARD);
  *active = share * 100 + protocols * 10 + disposition;
  return 0;
}

LONG SCardDisconnect(HANDLE card, DWORD disposition) { REQUIRE(card == CARD && !disposition); return 0; }
LONG SCardBeginTransaction(HANDLE card) { REQUIRE(card == CARD); return 0; }
LONG SCardEndTransaction(HANDLE card, DWORD disposition) { REQUIRE(card == CARD && !disposition); return 0; }

LONG NAMED(SCardStatus)(HANDLE card, CHAR *name, DWORD *nameLength, DWORD *state, DWORD *protocol, uint8_t *atr, DWORD *atrLength) {
  REQUIRE(card == CARD && *atrLength == 36);
  memset(name, 0, *nameLength * sizeof(CHAR));
  *state = *protocol = 2;
  memcpy(atr, "\x3B\x00", *atrLength = 2);
  return 0;
}

/* Fills the whole receive buffer, and starts it with the command. */
LONG SCardTransmit(HANDLE card, const IO_REQUEST *request, const uint8_t *in, DWORD inLength, void *reply, uint8_t *out, DWORD *outLength) {
  REQUIRE(card == CARD && request->protocol == 2 && request->size == sizeof *request && !reply);
  memset(out, 0x90, *outLength);
  memcpy(out, in, inLength);
  return 0;
}

LONG SCardControl(HANDLE card, DWORD code, const uint8_t *in, DWORD inLength, uint8_t *out, DWORD room, DWORD *outLength) {
  REQUIRE(card == CARD && code == 0x42000DAC && room >= inLength);
  memcpy(out, in, *outLength = inLength);
  return 0;
}

static uint8_t attribute;

LONG SCardSetAttrib(HANDLE card, DWORD id, const uint8_t *value, DWORD length) {
  REQUIRE(card == CARD && id == 0x7FFF0003 && length == 1);
  attribute = *value;
  return 0;
}

LONG SCardGetAttrib(HANDLE card, DWORD id, uint8_t *value, DWORD *length) {
  REQUIRE(card == CARD && id == 0x7FFF0003 && *length >= 1);
  *value = attribute;
  *length = 1;
  return 0;
}
