import re

from django.conf import settings
from django.core.management import call_command

from tests.cases import ROOT
from tools import translations
from tools.releases.interface import PARTS
from tools.releases.python_names import module_files

PLACEHOLDER = re.compile(r"\{\w+\}|%\(\w+\)s")


def test_every_text_is_translated_with_the_same_placeholders():
    catalogue = {message.id: message.string for message in translations.read_catalogue() if message.id}
    assert set(catalogue) == set(translations.source_texts()), "Run `make translations`."
    for text, translated in catalogue.items():
        assert translated, text
        assert set(PLACEHOLDER.findall(text)) == set(PLACEHOLDER.findall(translated)), text


def test_no_template_has_words_that_are_not_marked_for_translation():
    same_in_both = {"DPPA", "API", "kWh", "MWh", "kV", "MW", "MVA", "kvarh", "SMP", "CAN", "FMP", "CFMP"}
    same_in_both |= {"English", "Excel", "PDF", "II", "III", "Rsmp", "Rcan", "Rbp", "Rcon", "Rdu"}
    for path in (ROOT / "templates").rglob("*.html"):
        text = re.sub(
            r"{% blocktranslate.*?endblocktranslate %}|{%.*?%}|{{.*?}}|{#.*?#}",
            " ",
            path.read_text("utf-8"),
            flags=re.S,
        )
        spoken = re.findall(r'(?:aria-label|placeholder|title|alt)="([^"]*)"', text)
        text = re.sub(r'<(\w+)[^>]* lang="\w*"[^>]*>.*?</\1>|<[^>]*>|&\w+;| class="[\w ]*"', " ", text, flags=re.S)
        found = set(re.findall(r"\b[A-Za-z]{2,}\b", " ".join([text, *spoken]))) - same_in_both
        assert not found or path.name in ("500.html", "estimate_url.html"), (path.name, found)


def test_the_compiled_catalogue_is_current():
    assert translations.CATALOGUE.with_suffix(".mo").read_bytes() == translations.compiled(
        translations.read_catalogue()
    )


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_the_readmes_bill_is_the_examples(dppa):
    printed = dppa("settle", ROOT / "examples" / "july-2025", "--month", "2025-07").out
    figures = re.findall(r"\d{1,3}(?:,\d{3}){2,}", (ROOT / "README.md").read_text("utf-8"))
    assert figures
    assert all(figure in printed for figure in figures)


def test_the_manuals_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings], (page.name, anchor)


def test_every_task_spells_out_its_name():
    """By default it is named after its module, and a move would strand the messages that are queued."""
    sources = " ".join(path.read_text("utf-8") for _, path in module_files())
    spelt_out = re.findall(r'@app\.task\(name="([\w.]+)"', sources)
    assert sorted(spelt_out) == sorted(PARTS["tasks"]())
    assert {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()} <= set(spelt_out)
