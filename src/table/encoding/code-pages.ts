// The legacy code pages that are recognised, and the languages that are written in each.

export interface Language {
  /** Small letters or other characters beyond ASCII, roughly from the commonest down. */
  letters: string;
  /** The log odds against it, beside the page's main languages. */
  rarity?: number;
  /** For a large script: the first and last two-byte code of each run of everyday characters. */
  everyday?: [number, number][];
}

export interface CodePage {
  /** As the option `encoding` takes it. */
  encoding: string;
  /** The log odds against it, beside Windows-1252, before any text is seen. */
  rarity: number;
  languages: Language[];
}

/** Alphabets between spaces. */
const alphabets = (common: string, rare = ""): Language[] => [
  ...common.split(" ").map((letters) => ({ letters })),
  ...(rare.match(/\S+/g) ?? []).map((letters) => ({ letters, rarity: 3 })),
];

// French, German, Spanish, Portuguese, Italian, Swedish and Danish; then Icelandic, Catalan, Dutch, Estonian, and
// names from all of them.
const WESTERN = alphabets(
  "éèàêçîôâùûïœë üäöß óíáñéúüºª ãçáéíóêõúâôàºª àèùòìé äåöé øåæé",
  "áíðóúýþæöé óàíéèçòúïü ëéïöèü äõüöšž éáüöíóäãñèçøåúôâëïàêòßæ",
);
// Polish, Czech, Slovak, Hungarian, Croatian, Romanian, and names.
const CENTRAL = alphabets(
  "łóęążśćńź íáěéřčýžšůúňťď áíýčéžšúľťôňäóďĺŕ áéöóőíüúű čšžćđ ăţşîâ áéíčšółžýřěüöęąśżńćúőů",
);
// Russian, Ukrainian, Bulgarian, Belarusian and Serbian.
const CYRILLIC = alphabets(
  "оаеинтрсвлкмдпуяыьгзбчйхжшюцщэфёъ аоніиврткеслдумпязьбгчйхцжюшїєщфґ аеиотнрсвклдпмзъябгучцжйхшщфюь анірыскелтвядумопзўбцгчьйэхшжюёф аиоенрстукјвдмплзгбцчшћжхњђфљџ",
);

const JAPANESE =
  "のーンスルトイリラアクいにッをはタシフドたしでるジとすロがレなカマてプコテデまバサ日年名数度月時人田本大中国性男女子量高分生地市県東京山川区町村長間上下部品価金額計合平均気温体重身齢別号番果結定値率種類所者会社業学校出入行用水前後小野新全対象物産売利点件目回内外自動作成発表験実無有良不色赤青白黒北南西海道都府阪神藤井木島原松佐鈴橋福岡崎口力場事方同化代理語式一二三万円低圧血効群単位商店費収支期週曜質積面速使在現最多少民家車電";

const SIMPLIFIED =
  "的数年人名量中国度日时性大分一号地市类女男高期月生产品价额金上不重成是有别省区平均温体身龄姓编序结果率值种组单位总计合销售收入出本利用工学业公司部门城北京南东西海山江河广州天安新深圳苏浙湖川长小下水气电力间面积比例等级型状态无否好差低压血效实验对照标准指定文件理行动发家民经济物质方法和在为会能可以要过作子自前后内外点评得次员户客商店费支元万亿百二三四五王李张刘陈杨黄赵周吴红白黑色最多少正常风速雨湿剂样测试据目项代码称加增语尔斯亚拉克";
const TRADITIONAL =
  "的數年人名量中國度日時性大分一號地市類女男高期月生產品價額金上不重成是有別縣區平均溫體身齡姓編序結果率值種組單位總計合銷售收入出本利用工學業公司部門城北台臺南東西海山雄桃園香港天安新竹花林長小下水氣電力間面積比例等級型狀態無否好差低壓血效實驗對照標準指定文件理行動發家民經濟物質方法和在為會能可以要過作子自前後內外點評得次員戶客商店費支元萬億百二三四五王李張劉陳楊黃趙周吳紅白黑色最多少正常風速雨濕劑樣測試資料目項代碼稱加增語爾斯亞拉克";
const KOREAN =
  "이다지수기가시도사자리의대에정성일구는을인상부한로스하전나고서아명주제년용장동어중여남소원량비산화별국계연경를은공적보분과위금유신개학무해평균온체키령름번호결율률값종류단총합판매입출업회울광천강북충청군읍면역간월날짜점등급형태없음있예니오저압혈효실험조표준품격액직생교문물질방법내외차우영미김박최세바라마트드르크프치선재관목코";

export const CODE_PAGES: CodePage[] = [
  { encoding: "windows-1252", rarity: 0, languages: WESTERN },
  { encoding: "windows-1250", rarity: 2.5, languages: CENTRAL },
  { encoding: "windows-1251", rarity: 2, languages: CYRILLIC },
  { encoding: "windows-1253", rarity: 4, languages: alphabets("αοιτνερσκηπςυμλίάόέδγήωύχθφώβξζψϊΐϋ") },
  { encoding: "windows-1254", rarity: 3, languages: alphabets("ıüşçğöâî") },
  { encoding: "windows-1255", rarity: 3, languages: alphabets("יוהלרתמאבנשםקדעסכפחטגןצזךףץ") },
  { encoding: "windows-1256", rarity: 4, languages: alphabets("اليمنروةتبدعسكفقهحجأشصطخزإغضىذثئءظآؤپچگکژ") },
  { encoding: "windows-1257", rarity: 4, languages: alphabets("ėšųįžąūčę āēīšūņļžķģč") },
  {
    encoding: "windows-1258",
    rarity: 6,
    languages: alphabets("\u0301\u0323ôêư\u0300\u0309đàáơâăíóú\u0303ùéè"),
  },
  {
    encoding: "windows-874",
    rarity: 4,
    languages: alphabets("านรอกเมง่ัยี้วลิดสตทบะปหคแืขพ์ชุูไจใโำ็ศถผซษณธึภฟญฐฉฮฝฤๆฏฎฒฬฑฆฌ๊๋"),
  },
  {
    encoding: "shift_jis",
    rarity: 2,
    languages: [
      {
        letters: JAPANESE,
        everyday: [
          [0x8140, 0x8396],
          [0x889f, 0x9872],
        ],
      },
    ],
  },
  {
    encoding: "gb18030",
    rarity: 2,
    languages: [
      {
        letters: SIMPLIFIED,
        everyday: [
          [0xa1a1, 0xa3fe],
          [0xb0a1, 0xd7f9],
        ],
      },
    ],
  },
  { encoding: "big5", rarity: 3, languages: [{ letters: TRADITIONAL, everyday: [[0xa140, 0xc67e]] }] },
  { encoding: "euc-kr", rarity: 3, languages: [{ letters: KOREAN, everyday: [[0xb0a1, 0xc8fe]] }] },
  {
    encoding: "euc-jp",
    rarity: 6,
    languages: [
      {
        letters: JAPANESE,
        everyday: [
          [0xa1a1, 0xa5f6],
          [0xb0a1, 0xcfd3],
        ],
      },
    ],
  },
  { encoding: "macintosh", rarity: 5, languages: WESTERN },
  { encoding: "ibm850", rarity: 6, languages: WESTERN },
  { encoding: "ibm866", rarity: 6, languages: CYRILLIC.slice(0, 1) },
  { encoding: "koi8-r", rarity: 6, languages: CYRILLIC.slice(0, 1) },
];
