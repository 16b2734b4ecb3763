"""What to say, for a shipped model whose events name its words in another language."""

from collections.abc import Mapping

# From the table of keywords of Arabic Speech Commands (A. Ghandoura, F. Hjabo, O. Al Dakkak,
# 2021, CC BY 4.0), without its vowel marks.
_ARABIC = {
    "zero": "صفر",
    "one": "واحد",
    "two": "اثنان",
    "three": "ثلاثة",
    "four": "أربعة",
    "five": "خمسة",
    "six": "ستة",
    "seven": "سبعة",
    "eight": "ثمانية",
    "nine": "تسعة",
    "right": "يمين",
    "left": "يسار",
    "up": "أعلى",
    "down": "أسفل",
    "forward": "أمام",
    "backward": "خلف",
    "yes": "نعم",
    "no": "لا",
    "start": "ابدأ",
    "stop": "توقف",
    "enable": "تفعيل",
    "disable": "تعطيل",
    "ok": "موافق",
    "cancel": "إلغاء",
    "open": "فتح",
    "close": "إغلاق",
    "zoom in": "تكبير",
    "zoom out": "تصغير",
    "previous": "السابق",
    "next": "التالي",
    "send": "إرسال",
    "receive": "استقبال",
    "move": "تحريك",
    "rotate": "تدوير",
    "record": "تسجيل",
    "enter": "إدخال",
    "digit": "رقم",
    "direction": "اتجاه",
    "options": "خيارات",
    "undo": "تراجع",
}
_BY_MODEL = {"ar": _ARABIC}


def spoken_forms(model_name: str) -> Mapping[str, str]:
    """Empty for a model whose words are spoken as they are named."""
    return _BY_MODEL.get(model_name, {})


def with_spoken_form(word: str, model_name: str) -> str:
    """Such as `left (يسار)`."""
    spoken = spoken_forms(model_name).get(word)
    return f"{word} ({spoken})" if spoken else word
