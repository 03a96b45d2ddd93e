"""Amounts in Vietnamese words, as an invoice writes them. num2words misreads negatives and drops "không trăm"."""

_DIGITS = ("không", "một", "hai", "ba", "bốn", "năm", "sáu", "bảy", "tám", "chín")
_SCALES = ((10**9, "tỷ"), (10**6, "triệu"), (1000, "nghìn"))


def dong_in_words(amount: int) -> str:
    words = _words(abs(amount), leading=True) or [_DIGITS[0]]
    return " ".join([*(["âm"] if amount < 0 else []), *words, "đồng"]).capitalize()


def _words(number: int, *, leading: bool) -> list[str]:
    for size, name in _SCALES:
        if number >= size:
            return [*_words(number // size, leading=leading), name, *_words(number % size, leading=False)]
    return _group(number, leading=leading) if number else []


def _group(number: int, *, leading: bool) -> list[str]:
    hundreds, tens, units = number // 100, number // 10 % 10, number % 10
    words = [_DIGITS[hundreds], "trăm"] if hundreds or not leading else []
    if tens:
        words += ["mười"] if tens == 1 else [_DIGITS[tens], "mươi"]
    elif units and words:
        words.append("linh")
    if units:
        words.append("lăm" if units == 5 and tens else "mốt" if units == 1 and tens > 1 else _DIGITS[units])
    return words
