// What the atlas packages do not know. Countries are keyed by their two-letter code.

/** As statistics offices, the World Bank and everyday speech have them. */
export const OTHER_COUNTRY_NAMES: Record<string, string> = {
  AE: "U.A.E.",
  BN: "Brunei",
  BO: "Bolivia (Plurinational State of)",
  BQ: "Caribbean Netherlands",
  CD: "DR Congo|DRC|Congo, Dem. Rep.|Congo (Kinshasa)|Congo, Democratic Republic of the|Democratic Republic of Congo",
  CG: "Congo, Rep.|Congo (Brazzaville)|Congo, Republic of the",
  CV: "Cabo Verde",
  EG: "Egypt, Arab Rep.",
  FK: "Falkland Islands",
  FM: "Micronesia|Micronesia, Fed. Sts.",
  GB: "Britain|United Kingdom of Great Britain and Northern Ireland",
  GR: "EL",
  HK: "Hong Kong SAR|Hong Kong SAR, China|China, Hong Kong SAR",
  IE: "Republic of Ireland|Eire",
  IR: "Iran, Islamic Rep.|Iran (Islamic Republic of)",
  KG: "Kyrgyz Republic",
  KP: "Korea, North|Korea, Dem. People's Rep.|Democratic People's Republic of Korea|Korea, Democratic People's Republic of",
  KR: "Korea, South|Korea, Rep.",
  LA: "Laos|Lao PDR",
  MD: "Moldova|Republic of Moldova",
  MF: "Saint Martin",
  MK: "Macedonia",
  MM: "Burma",
  MO: "Macau|Macao SAR, China",
  NL: "Holland",
  PS: "West Bank and Gaza|Palestine, State of|Palestinian Territories",
  SK: "Slovak Republic",
  SX: "Sint Maarten",
  SY: "Syria",
  SZ: "Swaziland",
  TL: "East Timor",
  TZ: "Tanzania, United Republic of",
  VA: "Vatican City|Holy See",
  VE: "Venezuela, RB|Venezuela (Bolivarian Republic of)",
  VG: "British Virgin Islands",
  VI: "US Virgin Islands|United States Virgin Islands",
  XK: "XKX",
  YE: "Yemen, Rep.",
};

/** The longitude and latitude of those that have no outline of their own, and are drawn as a dot. */
export const COUNTRY_DOTS: Record<string, [number, number]> = {
  AQ: [0, -78],
  BQ: [-68.3, 12.2],
  CC: [96.9, -12.2],
  CX: [105.6, -10.5],
  GF: [-53.1, 3.9],
  GI: [-5.35, 36.14],
  GP: [-61.6, 16.2],
  MQ: [-61, 14.6],
  RE: [55.5, -21.1],
  SJ: [16, 78.5],
  TK: [-171.8, -9.2],
  TV: [179.2, -8.5],
  YT: [45.2, -12.8],
};

/** Each state's FIPS code and postal code. The territories do not fit on the map of the states. */
export const STATE_CODES = `01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL
  18IN 19IA 20KS 21KY 22LA 23ME 24MD 25MA 26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC
  38ND 39OH 40OK 41OR 42PA 44RI 45SC 46SD 47TN 48TX 49UT 50VT 51VA 53WA 54WV 55WI 56WY`.split(
  /\s+/,
);
