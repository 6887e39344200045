export interface CommonCommand {
  name: string
  /** Ends in a space, or has asterisks, where the user has to add bytes. */
  hex: string
  note: string
}

/** What the Console offers to complete. None of them changes a card as it stands. */
export const COMMON_COMMANDS: readonly CommonCommand[] = [
  { name: 'Select MF', hex: '00 A4 00 04 02 3F 00 00', note: 'The root of an ISO 7816-4 file system' },
  { name: 'Select EF.DIR', hex: '00 A4 00 04 02 2F 00 00', note: 'The list of applications' },
  { name: 'Read record 1', hex: '00 B2 01 04 00', note: 'From the selected file' },
  { name: 'Read binary', hex: '00 B0 00 00 00', note: 'The start of the selected file' },
  { name: 'Get challenge', hex: '00 84 00 00 08', note: 'Eight random bytes' },
  { name: 'Get UID', hex: 'FF CA 00 00 00', note: 'Asks a contactless reader' },
  { name: 'Get ATS', hex: 'FF CA 01 00 00', note: 'Asks a contactless reader about an ISO 14443-4 A card' },
  { name: 'Get response', hex: '00 C0 00 00 00', note: 'Fetches the data after 61xx' },
  { name: 'Verify PIN', hex: '00 20 00 01 04 ** ** ** **', note: "Type the PIN's bytes; check P2 for your card" },
  { name: 'PIN tries left', hex: '00 20 00 01', note: 'VERIFY without a PIN uses no try' },
  { name: 'Select file', hex: '00 A4 00 04 02 ', note: 'Add the two bytes of its identifier' },
  { name: 'Select default application', hex: '00 A4 04 00 00', note: 'On a Java Card, the card manager' },
  {
    name: 'Select PSE',
    hex: '00 A4 04 00 0E 31 50 41 59 2E 53 59 53 2E 44 44 46 30 31 00',
    note: 'The EMV payment directory, contact',
  },
  {
    name: 'Select PPSE',
    hex: '00 A4 04 00 0E 32 50 41 59 2E 53 59 53 2E 44 44 46 30 31 00',
    note: 'The EMV payment directory, contactless',
  },
  { name: 'Select card manager', hex: '00 A4 04 00 08 A0 00 00 01 51 00 00 00 00', note: 'GlobalPlatform' },
  { name: 'Get CPLC', hex: '80 CA 9F 7F 00', note: 'GlobalPlatform production data' },
  { name: 'Get card data', hex: '80 CA 00 66 00', note: 'GlobalPlatform card recognition data' },
  { name: 'Select PIV', hex: '00 A4 04 00 09 A0 00 00 03 08 00 00 10 00 00', note: 'NIST SP 800-73' },
  { name: 'Select OpenPGP', hex: '00 A4 04 00 06 D2 76 00 01 24 01 00', note: 'OpenPGP card' },
  { name: 'Select FIDO', hex: '00 A4 04 00 08 A0 00 00 06 47 2F 00 01 00', note: 'U2F and CTAP2' },
  { name: 'Select NDEF application', hex: '00 A4 04 00 07 D2 76 00 00 85 01 01 00', note: 'NFC Forum Type 4 tag' },
  { name: 'Select GSM MF', hex: 'A0 A4 00 00 02 3F 00', note: 'The root of a SIM' },
  { name: 'Get DESFire version', hex: '90 60 00 00 00', note: 'The first of three frames' },
]
