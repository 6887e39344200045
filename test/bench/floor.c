// The least that a program can do to send GET CHALLENGE again and again. Usage: floor READER COUNT
#include <stdlib.h>
#include <winscard.h>

int main(int count, char **arguments) {
  SCARDCONTEXT context;
  SCARDHANDLE card;
  DWORD protocol;
  if (count != 3 || SCardEstablishContext(SCARD_SCOPE_SYSTEM, NULL, NULL, &context)) return 1;
  if (SCardConnect(context, arguments[1], SCARD_SHARE_SHARED, SCARD_PROTOCOL_T0, &card, &protocol)) return 1;
  for (int left = atoi(arguments[2]); left > 0; left--) {
    BYTE command[] = {0x00, 0x84, 0x00, 0x00, 0x08}, response[258];
    DWORD length = sizeof response;
    if (SCardTransmit(card, SCARD_PCI_T0, command, sizeof command, NULL, response, &length) || length != 10) return 1;
  }
  return SCardDisconnect(card, SCARD_LEAVE_CARD) != 0;
}
