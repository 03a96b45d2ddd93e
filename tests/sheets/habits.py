"""Writes a known series in a seeded mix of the ways that people save one."""

import csv
import io
import unicodedata
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random

import openpyxl
import xlwt

TONES = "\u0300\u0301\u0303\u0309\u0323"
UNITS = {"kWh": 1000, "MWh": 10**6, "kW": 1000, "MW": 10**6}


def windows_1258(text):
    """The code page has ă, â, ê, ô, ơ and ư, and puts the tone after them."""
    letters = []
    for letter in unicodedata.normalize("NFC", text):
        parts = unicodedata.normalize("NFD", letter)
        letters.append(unicodedata.normalize("NFC", "".join(p for p in parts if p not in TONES)))
        letters += [part for part in parts if part in TONES]
    return "".join(letters).encode("cp1258")


class Export:
    def __init__(self, seed):
        self.random = random = Random(seed)
        pick = random.choice
        self.container = pick(["csv", "csv", "csv", "xlsx", "xls"])
        self.native = self.container != "csv" and random.random() < 0.7
        self.layout = pick(["stamp", "stamp", "date and time", "numbered", "registers", "days"])
        self.step = pick([30, 30, 60] if self.layout == "days" else [5, 10, 15, 30, 30, 60])
        self.unit = pick(["kWh", "MWh"] if self.layout in ("registers", "days") else list(UNITS))
        self.at_end = self.layout in ("stamp", "date and time") and random.random() < 0.5
        self.midnight_as_24 = self.at_end and random.random() < 0.5 and not (self.native and self.layout == "stamp")
        self.mark, self.group = pick([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (",", "\u00a0")])
        self.date = pick(["%d/%m/%Y", "%d-%m-%y", "%d.%m.%Y", "%Y-%m-%d", "%m/%d/%Y", "%d-%b-%Y", "%Y/%m/%d"])
        self.clock = pick(["%H:%M", "%H:%M:%S", "%Hh%M", "%I:%M %p"])
        self.offset = pick([None, None, None, 0, 7, 9]) if self.layout == "stamp" and not self.native else None
        self.vietnamese = random.random() < 0.6
        self.first = datetime(2026, pick([1, 3, 12]), pick([3, 11, 20, 31]))
        self.meters = pick([["0042"], ["PB01", "Đ-7"]])
        self.expected = {}

    def heading(self, english, vietnamese):
        text = vietnamese if self.vietnamese else english
        bare = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
        return self.random.choice([text, text.upper(), f" {text} ", bare.replace("đ", "d")])

    def number(self, value):
        if self.native:
            return float(value)
        places = max(-value.normalize().as_tuple().exponent, 4)  # Four decimals prove the mark.
        return f"{value:,.{places}f}".translate({44: self.group, 46: self.mark})

    def moment(self, at):
        if self.offset is not None:
            return [
                f"{at + timedelta(hours=self.offset - 7):%Y-%m-%dT%H:%M:%S}"
                + (f"+{self.offset:02}:00" if self.offset else "Z")
            ]
        closing = self.midnight_as_24 and at.time() == time.min
        day = at.date() - timedelta(days=closing)
        if self.native:
            return [at] if self.layout == "stamp" else [day, "24:00" if closing else at.time()]
        parts = [day.strftime(self.date), "24:00" if closing else at.strftime(self.clock)]
        return [" ".join(parts)] if self.layout == "stamp" else parts

    def day(self, at):
        return at.date() if self.native else at.strftime(self.date)

    def samples(self, meter):
        """Each step's start and its value in the file's unit. Notes the half-hours that they make."""
        for n in range(2 * 1440 // self.step):
            at, wh = self.first + timedelta(minutes=self.step * n), 2 * self.random.randint(0, 900_000)
            for half in range(max(self.step // 30, 1)):
                key = (meter, f"{at.replace(minute=at.minute // 30 * 30 + 30 * half):%Y-%m-%d %H:%M}")
                self.expected[key] = self.expected.get(key, 0) + wh // max(self.step // 30, 1)
            yield at, Decimal(wh * (1 if self.unit.endswith("h") else 60 // self.step)) / UNITS[self.unit]

    def meter_rows(self, meter):
        samples = list(self.samples(meter))
        per_day = 1440 // self.step
        if self.layout == "days":
            for day in (samples[:per_day], samples[per_day:]):
                values = [value for _, value in day]
                yield [meter, self.day(day[0][0]), *map(self.number, [sum(values), *values])]
        elif self.layout == "registers":
            index = Decimal(5000)
            for at, value in [*samples, (self.first + timedelta(days=2), 0)]:
                yield [meter, at if self.native else at.strftime(f"{self.date} {self.clock}"), self.number(index), 40]
                index += Decimal(value) / 40
        else:
            for n, (at, value) in enumerate(samples):
                when = [self.day(at), n % per_day + 1] if self.layout == "numbered" else None
                yield [
                    meter,
                    *(when or self.moment(at + timedelta(minutes=self.step * self.at_end))),
                    self.number(value),
                ]

    def rows(self):
        name = self.heading
        day, value = name("date", "ngày"), f"{name('energy', 'sản lượng')} ({self.unit})"
        headings = {
            "stamp": [name("timestamp", "thời điểm"), value],
            "date and time": [day, name("time", "giờ"), value],
            "numbered": [day, name("interval", "chu kỳ"), value],
            "registers": [
                name("time", "thời gian"),
                f"{name('register', 'chỉ số')} ({self.unit})",
                name("multiplier", "hệ số nhân"),
            ],
            "days": [day, f"{name('total', 'tổng')} ({self.unit})", *(f"H{n + 1}" for n in range(1440 // self.step))],
        }[self.layout]
        body = [row for meter in self.meters for row in self.meter_rows(meter)]
        body += self.random.sample(body, self.random.choice([0, 2]))
        order = self.random.choice(["kept", "reversed", "shuffled"])
        if order == "shuffled":
            self.random.shuffle(body)
        body = body[::-1] if order == "reversed" else body
        body.insert(self.random.randrange(len(body)), [])
        above = self.random.choice([[], [["BÁO CÁO SẢN LƯỢNG, tháng 3"], []]])
        below = self.random.choice([[], [["Tổng cộng", *[""] * (len(headings) - 1), 12345]], [[], ["Người lập biểu"]]])
        return [*above, [name("meter", "mã điểm đo"), *headings], *body, *below]

    def file(self):
        """Its name and bytes."""
        content = getattr(self, self.container)(self.rows())
        if self.random.random() < 0.85:
            return f"export.{self.container}", content
        target = io.BytesIO()
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"tháng 3/export.{self.container}", content)
            archive.writestr("__MACOSX/._export.csv", b"\0\5")
        return "export.zip", target.getvalue()

    def csv(self, rows):
        text, pick = io.StringIO(), self.random.choice
        csv.writer(
            text, delimiter=pick(",;\t|"), lineterminator=pick(["\n", "\r\n"]), quoting=pick([0, 0, 1])
        ).writerows(rows)
        encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1258"])
        if encoding == "cp1258":
            return windows_1258(text.getvalue())
        return unicodedata.normalize(pick(["NFC", "NFD"]), text.getvalue()).encode(encoding)

    def xlsx(self, rows):
        book, target = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(target)
        return target.getvalue()

    def xls(self, rows):
        book, target = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("T3")
        formats = {datetime: "dd/mm/yyyy hh:mm", date: "dd/mm/yyyy", time: "hh:mm"}
        styles = {kind: xlwt.easyxf(num_format_str=text) for kind, text in formats.items()}
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, styles.get(type(cell), xlwt.Style.default_style))
        book.save(target)
        return target.getvalue()
