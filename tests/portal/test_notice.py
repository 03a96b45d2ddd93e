import pytest
from django.utils import timezone

from billing.documents.notice import notice_pdf
from billing.documents.vietqr import vietqr
from billing.models import Document
from dppa.accounts.mail import send_due
from dppa.accounts.models import User
from dppa.language.words import dong_in_words
from tests.cases import TABLES


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        (0, "Không đồng"),
        (-1, "Âm một đồng"),
        (15, "Mười lăm đồng"),
        (21, "Hai mươi mốt đồng"),
        (105, "Một trăm linh năm đồng"),
        (1_000_011, "Một triệu không trăm mười một đồng"),
        (2_005_000_000, "Hai tỷ không trăm linh năm triệu đồng"),
        (1_200_000_000_000, "Một nghìn hai trăm tỷ đồng"),
    ],
)
def test_amounts_in_words(amount, words):
    assert dong_in_words(amount) == words


def test_the_vietqr_fields_and_checksum():
    code = vietqr(bank_bin="999999", account="12", amount=5000, number="TD-A-1")
    assert (
        code[:-4]
        == "00020101021238460010A000000727011600069999990102120208QRIBFTTA5303704540450005802VN62080804TDA16304"
    )
    crc = 0xFFFF
    for byte in code[:-4].encode():
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 * (crc >> 15)) & 0xFFFF
    assert code[-4:] == f"{crc:04X}"


def test_a_pdf_is_mailed_whatever_markup_a_name_holds(db, dppa, case, member, mailoutbox):
    dppa("load", case(sites=TABLES["sites"].replace("Cotton mill", "#panic() ] $ * \\")))
    User.objects.filter(pk=member("MILL").user.pk).update(email="mill@example.invalid")
    for command in ("run", "issue"):
        dppa(command, "--month", "2025-07")
    send_due(timezone.now())
    assert [(name[:2], content[:5]) for mail in mailoutbox for name, content, _ in mail.attachments] == [
        ("TD", b"%PDF-"),
        ("KH", b"%PDF-"),
    ]
    assert notice_pdf(Document.objects.get(party="SUN")).startswith(b"%PDF-")
