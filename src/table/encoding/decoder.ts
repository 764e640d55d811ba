/** The upper half of code page 850, in which Excel saves "CSV (MS-DOS)", and which `TextDecoder` lacks. */
const DOS_LATIN =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0";

/** A decoder that throws at bytes which the encoding lacks. An unknown encoding throws at once. */
export function strictDecoder(encoding: string): {
  decode(bytes?: Uint8Array, options?: { stream: boolean }): string;
} {
  if (!/^(ibm|cp)850$/i.test(encoding)) return new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const character = (byte: number) => (byte < 0x80 ? String.fromCharCode(byte) : DOS_LATIN[byte - 0x80]);
  return { decode: (bytes = new Uint8Array()) => Array.from(bytes, character).join("") };
}

export function tryDecode(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    const decoder = strictDecoder(encoding);
    // Without `stream`, Node 20 takes Windows-1252 for Latin-1, which lacks the euro sign and the dashes.
    return decoder.decode(bytes, { stream: encoding !== "utf-8" }) + decoder.decode();
  } catch {
    return undefined;
  }
}
