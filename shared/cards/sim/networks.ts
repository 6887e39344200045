import { swapped } from './coding.ts'

/** The mobile country codes of ITU-T E.212, each with its countries by ISO 3166. */
const COUNTRIES = `
202GR 204NL 206BE 208FR 212MC 213AD 214ES 216HU 218BA 219HR 220RS 221XK 222IT 225VA 226RO 228CH 230CZ 231SK 232AT 234GB
235GB 238DK 240SE 242NO 244FI 246LT 247LV 248EE 250RU 255UA 257BY 259MD 260PL 262DE 266GI 268PT 270LU 272IE 274IS 276AL
278MT 280CY 282GE 283AM 284BG 286TR 288FO 290GL 292SM 293SI 294MK 295LI 297ME 302CA 308PM 310US 311US 312US 313US 314US
315US 316US 330PR 332VI 334MX 338JM 340GFGPMQ 342BB 344AG 346KY 348VG 350BM 352GD 354MS 356KN 358LC 360VC 362CWSXBQ
363AW 364BS 365AI 366DM 368CU 370DO 372HT 374TT 376TC 400AZ 401KZ 402BT 404IN 405IN 406IN 410PK 412AF 413LK 414MM 415LB
416JO 417SY 418IQ 419KW 420SA 421YE 422OM 424AE 425IL 426BH 427QA 428MN 429NP 430AE 431AE 432IR 434UZ 436TJ 437KG 438TM
440JP 441JP 450KR 452VN 454HK 455MO 456KH 457LA 460CN 461CN 466TW 467KP 470BD 472MV 502MY 505AU 510ID 514TL 515PH 520TH
525SG 528BN 530NZ 536NR 537PG 539TO 540SB 541VU 542FJ 543WF 544AS 545KI 546NC 547PF 548CK 549WS 550FM 551MH 552PW 553TV
554TK 555NU 602EG 603DZ 604MA 605TN 606LY 607GM 608SN 609MR 610ML 611GN 612CI 613BF 614NE 615TG 616BJ 617MU 618LR 619SL
620GH 621NG 622TD 623CF 624CM 625CV 626ST 627GQ 628GA 629CG 630CD 631AO 632GW 633SC 634SD 635RW 636ET 637SO 638DJ 639KE
640TZ 641UG 642BI 643MZ 645ZM 646MG 647REYT 648ZW 649NA 650MW 651LS 652BW 653SZ 654KM 655ZA 657ER 658SH 659SS 702BZ 704GT
706SV 708HN 710NI 712CR 714PA 716PE 722AR 724BR 730CL 732CO 734VE 736BO 738GY 740EC 742GF 744PY 746SR 748UY 750FK`

const SHARED: Record<string, string> = {
  '001': 'test network',
  '901': 'international',
  '902': 'international',
  '991': 'international trial',
  '999': 'private network',
}

/** Made at first use, which takes some milliseconds. */
let regions: Intl.DisplayNames | undefined

/** `mcc` is three digits. */
export function countryOf(mcc: string): string | undefined {
  const codes = new RegExp(`\\s${mcc}([A-Z]+)`).exec(COUNTRIES)?.[1]?.match(/../g)
  if (!codes) return SHARED[mcc]
  regions ??= new Intl.DisplayNames('en', { type: 'region' })
  return codes.map((code) => regions?.of(code)).join(', ')
}

/** Such as "262 01 (Germany)". */
export function networkName(mcc: string, mnc: string): string {
  const country = countryOf(mcc)
  return `${mcc} ${mnc}${country ? ` (${country})` : ''}`
}

/** A network in three bytes (3GPP TS 24.008). Nothing if they are no digits. */
export function plmn(bytes: Uint8Array): string | undefined {
  const [, mcc, third = '', mnc] = /^(\d{3})(?:(\d)|F)(\d\d)/.exec(swapped(bytes.subarray(0, 3))) ?? []
  return mcc && networkName(mcc, mnc + third)
}
