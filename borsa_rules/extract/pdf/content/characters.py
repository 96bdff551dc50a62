"""Turns a font's character codes into the text that a reader sees."""

import unicodedata

UNMAPPED = "\ufffd"
SOFT_HYPHEN = "\xad"
ZERO_WIDTH_SPACE = 0x200B
STRIKING_ACCENTS = "\u0335\u0336"

# Word puts Symbol and Wingdings characters in Unicode's Private Use Area, at 0xF000 plus their code in the font.
_PRIVATE = range(0xF020, 0xF100)
_SYMBOL = {
    0x2D: "-", 0x44: "Δ", 0x53: "Σ", 0x61: "α", 0x62: "β", 0x64: "δ", 0x6D: "μ", 0x70: "π", 0x73: "σ", 0xA0: "€",
    0xA3: "≤", 0xA5: "∞", 0xAE: "→", 0xB0: "°", 0xB1: "±", 0xB3: "≥", 0xB4: "×", 0xB7: "•", 0xB8: "÷", 0xB9: "≠",
    0xBB: "≈", 0xBE: "—", 0xD2: "®", 0xD4: "™", 0xD7: "·", 0xDE: "⇒", 0xE2: "®", 0xE4: "™", 0xE5: "∑",
}  # fmt: skip
_SAME_IN_SYMBOL = " !#%&()*+,./0123456789:;<=>?[]_{|}"
_LIGATURES = range(0xFB00, 0xFB07)
_MATHEMATICAL = range(0x1D400, 0x1D800)  # Letters and digits in the styles of an equation.
_PICTURE_FONTS = ("dings", "dingbats")
# PDFium reports a hyphen that ends a line as 0x02 or 0xFFFE.
_SPECIAL = {0x02: "-", 0xFFFE: "-", 0x200B: "", 0x200C: "", 0x200D: "", 0x200E: "", 0x2060: "", 0xFEFF: ""}


def decode(code: int, font: str) -> str:
    """Return the text for a Unicode code point. `font` is the font's name in lower case."""
    if code in _SPECIAL:
        return _SPECIAL[code]
    if code > 0x10FFFF:
        return UNMAPPED
    character = chr(code)
    if character.isspace() or code == 0xF020:
        return " "
    if any(name in font for name in _PICTURE_FONTS) and (code in _PRIVATE or code < 0x100):
        return "•"
    if code in _PRIVATE:
        return _decode_symbol(code - 0xF000)
    if code in _LIGATURES or code in _MATHEMATICAL or character == "ℎ":
        return unicodedata.normalize("NFKC", character)
    return UNMAPPED if unicodedata.category(character) in ("Cc", "Co", "Cs", "Cn") else character


def decode_unmapped(code: int, font: str) -> str:
    """Return the text for a code in a font with no Unicode mapping. Only the well-known symbol fonts can be read."""
    is_symbol_font = any(name in font for name in ("symbol", *_PICTURE_FONTS))
    return decode(0xF000 + code, font) if is_symbol_font and 0x20 <= code < 0x100 else UNMAPPED


def _decode_symbol(code: int) -> str:
    if chr(code) in _SAME_IN_SYMBOL:
        return chr(code)
    return _SYMBOL.get(code, "•" if code > 0x7E else UNMAPPED)
