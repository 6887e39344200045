export const PSE = '315041592E5359532E4444463031'
export const PPSE = '325041592E5359532E4444463031'

export const isDirectory = (aid?: string | null): boolean => aid === PSE || aid === PPSE

/** What is tried on a card without a directory. Each also finds the longer AIDs that start with it. */
export const USUAL_AIDS = [
  'A0000000031010',
  'A0000000041010',
  'A0000000043060',
  'A0000000032010',
  'A0000000032020',
  'A00000002501',
  'A0000000651010',
  'A0000001523010',
  'A0000003330101',
  'A0000000421010',
  'A0000002771010',
  'A0000003241010',
  'A0000003591010',
  'A0000005241010',
  'A0000006581010',
  'A0000000980840',
  'A0000000042203',
  'A0000000038010',
  'A0000000046000',
]

/** Book 3, 5.3.2: files 1 to 10 hold EMV's own data. */
export const LAST_EMV_SFI = 10

export const INS = {
  verify: 0x20,
  computeChecksum: 0x2a,
  externalAuthenticate: 0x82,
  internalAuthenticate: 0x88,
  select: 0xa4,
  processingOptions: 0xa8,
  generateAc: 0xae,
  readRecord: 0xb2,
  getData: 0xca,
  recoverAc: 0xd0,
  putData: 0xda,
  updateRecord: 0xdc,
  exchangeRelayData: 0xea,
}
