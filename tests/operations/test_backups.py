"""Backups and restores, in this process, each with databases and homes of its own."""

import errno
import gzip
import hashlib
import io
import json
import lzma
import os
import re
import shutil
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from importlib.metadata import version
from urllib.parse import urlsplit
from uuid import uuid4
from zipfile import ZipFile

import environ
import psycopg
import pytest
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection, connections
from django.db.utils import ConnectionHandler
from django.test import override_settings

from billing.intake.uploads import discard_files, start_upload
from billing.models import BidSet, Upload
from billing.wholesale import bid_sets
from contracts.attachments import store_attachment
from dppa.accounts.models import Organisation, User
from dppa.operations.backups import FORMAT, _clients, _postgres, _saving, back_up, restore
from dppa.operations.backups._engines import current_engine
from dppa.operations.backups._files import FILE_COLUMNS
from dppa.sheets.sources import SourceFile
from dppa.versions.models import Original
from dppa.versions.originals import keep
from tests.cases import MILL_TOTAL, ROOT, write_case
from tests.money.books import bank

POSTGRES = pytest.param("postgresql", marks=pytest.mark.postgres)
on_both = pytest.mark.parametrize("vendor", ["sqlite", POSTGRES], scope="module")
on_sqlite = pytest.mark.parametrize("vendor", ["sqlite"], scope="module")
on_postgres = pytest.mark.parametrize("vendor", [POSTGRES], scope="module")

UPLOAD, SCAN, BIDS = b"waiting", b"%PDF-signed", b"bids"
FILE_COUNT = 10  # these three, a bank statement, and the case's six


class Site(ExitStack):
    """A home and a database. With `like`, both are copies of that site's."""

    def __init__(self, folder, vendor, like=None):
        super().__init__()
        self.home = folder / "home"
        if like:
            shutil.copytree(like.home, self.home)
        if vendor == "sqlite":
            self.name = str(self.home / "dppa.sqlite3")
            self.database = {"ENGINE": "django.db.backends.sqlite3", "NAME": self.name}
            return
        self.name = f"dppa_own_{uuid4().hex}"
        on_server(f"CREATE DATABASE {self.name} TEMPLATE {like.name if like else 'template0'}")
        self.callback(on_server, f"DROP DATABASE {self.name} WITH (FORCE)")
        url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{self.name}")
        self.database = environ.Env.db_url_config(url.geturl())
        self.database["PASSWORD"] = self.database["PASSWORD"] or "never-shown"

    @contextmanager
    def in_use(self):
        usual = connections["default"]
        connections["default"] = ConnectionHandler({"default": self.database})["default"]
        try:
            with override_settings(DPPA_HOME=self.home, MEDIA_ROOT=self.home / "files"):
                yield self
        finally:
            connection.close()
            connections["default"] = usual
            ContentType.objects.clear_cache()

    def files(self):
        return {path.relative_to(self.home): path.read_bytes() for path in self.home.rglob("*.gz")}

    def file_of(self, content):
        [path] = self.home.rglob(f"{hashlib.sha256(content).hexdigest()}.gz")
        return path


def on_server(statement):
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as server:
        server.execute(statement)


def execute(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.fixture(scope="module")
def templates(vendor, tmp_path_factory, django_db_blocker):
    """A site that is only migrated, and one with issued documents and a file of each kind."""
    folder = tmp_path_factory.mktemp("templates")
    quiet = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    with Site(folder / "blank", vendor) as blank:
        blank.home.mkdir(parents=True)
        with django_db_blocker.unblock(), blank.in_use():
            call_command("migrate", verbosity=0)
        with Site(folder / "full", vendor, like=blank) as full:
            with django_db_blocker.unblock(), full.in_use():
                call_command("load", write_case(folder / "case"), **quiet)
                call_command("run", "--month", "2025-07", **quiet)
                call_command("issue", "--month", "2025-07", **quiet)
                store_other_files()
            yield {"blank": blank, "full": full}


def store_other_files():
    user = User.objects.create(username="clerk", organisation=Organisation.objects.get(code="EVNSPC"))
    start_upload("readings", [SimpleUploadedFile("meter.csv", UPLOAD)], user, provisional=False)
    store_attachment(SimpleUploadedFile("deed.pdf", SCAN), user)
    bank(user, ("2025-07-20", 5, "?", ""))
    digest = keep(SourceFile("bids.csv", BIDS), shelf=bid_sets.SHELF)
    day = date(2025, 7, 1)
    files = {"bids": ('chào "giá"\\\t.csv', digest)}  # A dump has to escape this name.
    BidSet.objects.create(files=files, minutes=30, bands=10, first=day, last=day, author=user)


@pytest.fixture
def move_to(vendor, templates, tmp_path, django_db_blocker):
    """Makes a site, new or like a template, and uses it from then on."""
    with django_db_blocker.unblock(), ExitStack() as stack:

        def move(template=None):
            site = stack.enter_context(Site(tmp_path / uuid4().hex, vendor, templates.get(template)))
            return stack.enter_context(site.in_use())

        yield move


@pytest.fixture
def target(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups" / "backup.zip"


@pytest.fixture
def refused_backup(dppa, target):
    def attempt():
        outcome = dppa("backup", target)
        assert (outcome.status, outcome.out) == (1, "")
        assert list(target.parent.iterdir()) == []
        return outcome.err

    return attempt


@pytest.fixture
def refused_restore(dppa, target, move_to):
    def attempt():
        move_to()
        outcome = dppa("restore", target)
        assert (outcome.status, outcome.out) == (1, "")
        assert current_engine().tables() == []
        return outcome.err

    return attempt


def members_of(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_zip(path, members):
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def back_up_without_manifest(site, target):
    """As backups were made before the manifest: any dump, and whichever files were there."""
    dump = target.with_name("database")
    if connection.vendor == "sqlite":
        shutil.copy(site.name, dump)
    else:
        pg_dump = _clients.find("pg_dump", connection.pg_version // 10_000)
        _clients.run(pg_dump, "--format=custom", "--compress=0", f"--file={dump}")
    files = {path.as_posix(): content for path, content in site.files().items()}
    write_zip(target, {"format": f"1 {connection.vendor}", "database": dump.read_bytes(), **files})


@pytest.mark.slow
@on_both
def test_a_restored_backup_verifies(move_to, dppa, target, vendor):
    old = move_to("full")
    saved = dppa("backup", target).out
    assert "not empty" in dppa("restore", target).err
    assert "exists" in dppa("backup", target).err

    members = members_of(target)
    manifest = json.loads(members["manifest.json"])
    counts = f"Documents: 6; rows: {sum(manifest['rows'].values())}; files: {FILE_COUNT}."
    assert old.name in saved and counts in saved
    assert "never-shown" not in saved + str(manifest)
    assert (manifest["release"], manifest["vendor"]) == (version("dppa"), vendor)
    assert re.match(r"\d+\.\d+", manifest["server_version"])
    assert "billing.0015_bids" in manifest["migrations"]
    assert manifest["rows"]["accounts_organisation"] == Organisation.objects.count()
    assert manifest["checksums"]["database"] == hashlib.sha256(members["database"]).hexdigest()
    assert members["format"].decode() == f"1 {vendor}"  # which the release before the manifest restores
    assert target.stat().st_mode & 0o077 == 0

    new = move_to()
    restored = dppa("restore", target).out
    assert old.name in restored and new.name in restored and counts in restored
    assert "6" in dppa("verify").out
    assert MILL_TOTAL in [row["total"] for row in dppa("documents", "--month", "2025-07", "--json").json]
    assert new.files() == old.files()


@on_sqlite
def test_the_released_functions_work(move_to, target):
    move_to("full")
    assert back_up(target) == FILE_COUNT
    move_to("blank")  # as after any other command
    assert restore(target) is None
    assert Original.objects.exists()
    assert FORMAT == "1"


@on_both
def test_a_new_place_is_neither_saved_nor_set_up(move_to, refused_backup):
    site = move_to()
    error = refused_backup()
    assert f"{site.name} holds no data. Check DATABASE_URL" in error
    assert not site.home.exists()


@on_both
def test_a_database_with_only_empty_tables_is_not_saved(move_to, refused_backup):
    move_to("blank")
    assert "holds no data" in refused_backup()


@on_both
def test_another_programs_database_is_not_dumped_or_replaced(move_to, refused_backup, dppa, target, monkeypatch):
    move_to().home.mkdir(parents=True)
    execute("CREATE TABLE django_migrations (app text, name text)")
    monkeypatch.delattr(current_engine(), "dump")
    assert "another program's tables" in refused_backup()
    assert "not empty" in dppa("restore", target).err


@on_both
@pytest.mark.parametrize("table", ["billing_guarantee", "contracts_site_meters", "django_migrations"])
def test_a_missing_table_is_named(move_to, refused_backup, table):
    move_to("full")
    execute(f"DROP TABLE {table}")
    assert f"lacks the tables {table}." in refused_backup()


@on_sqlite
def test_a_damaged_sqlite_database_is_not_saved(move_to, refused_backup):
    site = move_to("full")
    execute("CREATE INDEX by_code ON accounts_organisation (code)")
    execute("PRAGMA writable_schema = ON")
    execute("UPDATE sqlite_master SET sql = replace(sql, '(code)', '(name)') WHERE name = 'by_code'")
    assert "missing from index" in refused_backup()
    (site.home / "dppa.sqlite3").write_text("Some other file.")
    assert "not a database" in refused_backup()


@on_both
def test_the_wrong_home_is_refused(move_to, refused_backup):
    site = move_to("full")
    shutil.rmtree(site.home / "files")
    error = refused_backup()
    assert f"missing or damaged: {FILE_COUNT} of {FILE_COUNT}" in error
    for place in FILE_COLUMNS:
        assert f"which {place.table} names, is missing. Check DPPA_HOME" in error


@on_sqlite
@pytest.mark.parametrize(
    "content",
    [gzip.compress(b"other"), gzip.compress(SCAN)[:-9], gzip.compress(SCAN)[:10] + b"\xff" * 20, b"plain", b""],
    ids=["other content", "cut short", "garbled", "no gzip", "empty"],
)
def test_a_damaged_file_is_named(move_to, refused_backup, content):
    path = move_to("full").file_of(SCAN)
    path.write_bytes(content)
    assert f"{path}, which contracts_attachment names, is damaged" in refused_backup()


def test_every_place_that_names_a_file_is_known():
    """A model that starts to keep files needs a line in FILE_COLUMNS."""
    columns = {(model._meta.db_table, field.column) for model in apps.get_models() for field in model._meta.fields}
    known = {(place.table, place.column) for place in FILE_COLUMNS}
    assert known <= columns
    assert {table for table, column in columns - known if "digest" in column} == {"accounts_token"}

    keepers = set()
    for package in ("api", "billing", "contracts", "dppa"):
        for path in (ROOT / package).rglob("*.py"):
            if re.search(r"(?<!def )\bkeep\(", path.read_text("utf-8")):
                keepers.add(path.name)
    assert keepers == {"ledger.py", "uploads.py", "attachments.py", "bid_sets.py", "bank_statements.py"}


def after_first_call(monkeypatch, module, name, action):
    usual = getattr(module, name)

    def once(*arguments):
        monkeypatch.setattr(module, name, usual)
        result = usual(*arguments)
        action()
        return result

    monkeypatch.setattr(module, name, once)


def discard_upload():
    upload = Upload.objects.get()
    discard_files(upload, list(upload.files.all()))


@on_both
def test_what_is_stored_after_the_snapshot_is_left_out(move_to, dppa, target, monkeypatch):
    move_to("full")
    user = User.objects.get(username="clerk")
    late = SimpleUploadedFile("late.pdf", b"%PDF-late")
    after_first_call(monkeypatch, current_engine(), "dump", lambda: store_attachment(late, user))
    assert back_up(target) == FILE_COUNT
    move_to()
    assert dppa("restore", target).status == 0


@on_both
def test_an_upload_that_is_discarded_after_the_snapshot_stops_nothing(move_to, target, monkeypatch):
    move_to("full")
    after_first_call(monkeypatch, current_engine(), "dump", discard_upload)
    assert back_up(target) == FILE_COUNT - 1


@on_sqlite
def test_an_upload_that_is_discarded_once_checked_stops_nothing(move_to, target, monkeypatch):
    waiting = move_to("full").file_of(UPLOAD)
    check = _saving.fault_of

    def check_and_discard(name, tables):
        fault = check(name, tables)
        if name.endswith(waiting.name):
            discard_upload()
        return fault

    monkeypatch.setattr(_saving, "fault_of", check_and_discard)
    assert back_up(target) == FILE_COUNT - 1


@on_sqlite
def test_a_waiting_upload_whose_file_is_lost_is_named(move_to, refused_backup):
    move_to("full").file_of(UPLOAD).unlink()
    assert "which billing_uploadedfile names, is missing" in refused_backup()


@on_sqlite
def test_a_backup_that_does_not_read_back_is_not_kept(move_to, refused_backup, monkeypatch):
    move_to("full")
    monkeypatch.setattr(os, "fsync", lambda file: os.pwrite(file, bytes(50), 2000))
    assert "did not read back" in refused_backup()


@on_sqlite
def test_a_full_disk_is_named(move_to, refused_backup, target, monkeypatch):
    def fill(file):
        raise OSError(errno.ENOSPC, "No space left on device")

    move_to("full")
    monkeypatch.setattr(os, "fsync", fill)
    assert f"{target.parent}: No space left" in refused_backup()


@on_sqlite
@pytest.mark.parametrize("dump", sorted((ROOT / "tests" / "stored").glob("*.sql.xz")), ids=lambda path: path.name)
def test_an_earlier_releases_database_is_saved_as_it_is(move_to, dppa, refused_backup, target, dump):
    site = move_to()
    site.home.mkdir(parents=True)
    with closing(sqlite3.connect(site.name)) as database:
        database.executescript(lzma.decompress(dump.read_bytes()).decode())
    assert "is missing" in refused_backup()

    # The stored databases come without their files.
    for table in ("versions_original", "contracts_attachment"):
        shelf = "documents" if table == "contracts_attachment" else ""
        execute(f"UPDATE {table} SET digest = '{keep(SourceFile('file', SCAN), shelf=shelf)}'")
    before = (site.home / "dppa.sqlite3").read_bytes()
    files = 1 if dump.name.startswith("with-") else 2  # Those have no attachment.
    assert f"files: {files}." in dppa("backup", target).out
    assert (site.home / "dppa.sqlite3").read_bytes() == before

    move_to()
    restore(target)
    assert Original.objects.values("digest").distinct().count() == 1


@on_both
def test_a_backup_without_a_manifest_restores(move_to, dppa, target):
    old = move_to("full")
    back_up_without_manifest(old, target)
    new = move_to()
    outcome = dppa("restore", target)
    assert (outcome.status, outcome.err) == (0, "")
    assert "no manifest" in outcome.out and "Documents: 6" in outcome.out
    assert new.files() == old.files()


@on_sqlite
def test_a_backup_without_a_manifest_names_the_files_it_lacks(move_to, dppa, target):
    old = move_to("full")
    old.file_of(SCAN).unlink()
    back_up_without_manifest(old, target)
    move_to()
    outcome = dppa("restore", target)
    assert outcome.status == 0
    assert f"files: {FILE_COUNT - 1}." in outcome.out
    assert "which contracts_attachment names, is missing" in outcome.err


@on_both
def test_a_backup_of_nothing_is_not_restored(move_to, refused_restore, target):
    back_up_without_manifest(move_to("blank"), target)
    assert f"{target} holds no data. Use another backup." in refused_restore()


@on_both
def test_a_newer_releases_data_is_neither_saved_nor_restored(move_to, refused_backup, refused_restore, target):
    site = move_to("full")
    execute("INSERT INTO django_migrations (app, name, applied) VALUES ('billing', '9999_later', '2030-01-01')")
    assert "newer release" in refused_backup()
    back_up_without_manifest(site, target)
    assert "newer release: this one does not know the migrations billing.9999_later" in refused_restore()


@on_sqlite
def test_an_altered_backup_is_not_restored(move_to, refused_restore, target):
    move_to("full")
    back_up(target)
    whole = target.read_bytes()
    members = members_of(target)
    file = next(name for name in members if name.startswith("files/"))

    target.write_bytes(whole[:2000] + bytes(50) + whole[2050:])
    assert "is damaged, or is not a backup" in refused_restore()
    for changed in (file, "database", "manifest.json"):
        write_zip(target, members | {changed: b"{}"})
        assert "is damaged, or is not a backup" in refused_restore()
    write_zip(target, members | {"format": "1 postgresql"})
    assert "same kind of database" in refused_restore()
    write_zip(target, members | {"format": "2 sqlite"})
    assert "in format 2" in refused_restore()

    del members[file]
    write_zip(target, members)
    assert "is damaged, or is not a backup" in refused_restore()
    manifest = json.loads(members["manifest.json"])
    del manifest["checksums"][file]
    write_zip(target, members | {"manifest.json": json.dumps(manifest)})
    assert "is missing" in refused_restore()


@on_both
def test_a_result_that_differs_from_the_manifest_is_reported(move_to, dppa, target, monkeypatch):
    move_to("full")
    back_up(target)
    move_to()
    after_first_call(monkeypatch, current_engine(), "load", lambda: execute("DELETE FROM billing_uploadedfile"))
    outcome = dppa("restore", target)
    assert outcome.status == 1
    assert "the rows of billing_uploadedfile do not match" in outcome.err


@on_sqlite
def test_prices_alone_are_saved_and_never_replaced(move_to, dppa, target):
    move_to("blank")
    apps.get_model("versions", "Version").objects.create(number=1, kind="prices")
    assert dppa("backup", target).status == 0
    assert "not empty" in dppa("restore", target).err


def write_client(folder, program, major, does="exit 1"):
    folder.mkdir(exist_ok=True)
    answer = f'[ "$1" = --version ] && echo "{program} (PostgreSQL) {major}.1" && exit'
    (folder / program).write_text(f"#!/bin/sh\n{answer}\n{does}\n")
    (folder / program).chmod(0o755)
    return str(folder / program)


def test_the_client_is_found_by_its_major_version(tmp_path, monkeypatch):
    clients = {major: write_client(tmp_path / str(major), "pg_dump", major) for major in (15, 16, 17)}
    monkeypatch.setenv("PATH", f"{tmp_path}/17{os.pathsep}{tmp_path}/16")
    monkeypatch.setattr(_clients, "_VERSION_FOLDERS", [f"{tmp_path}/{{major}}"])
    assert _clients.find("pg_dump", 15) == clients[15]
    monkeypatch.setattr(_clients, "_VERSION_FOLDERS", [])
    assert _clients.find("pg_dump", 16) == clients[16]


@on_postgres
def test_a_client_of_another_version_is_refused(move_to, refused_backup, tmp_path, monkeypatch):
    move_to("full")
    major = connection.pg_version // 10_000
    write_client(tmp_path / "newer", "pg_dump", major + 2)
    monkeypatch.setenv("PATH", str(tmp_path / "newer"))
    monkeypatch.setattr(_clients, "_VERSION_FOLDERS", [])
    assert f"postgresql-client-{major}" in refused_backup()
    write_client(tmp_path / "newer", "pg_dump", major, does="echo out of space >&2; exit 1")
    assert "pg_dump failed, and nothing was changed: out of space" in refused_backup()


@on_postgres
def test_a_dump_that_cannot_be_read_to_its_end_is_not_kept(move_to, refused_backup, monkeypatch):
    move_to("full")
    dump = _postgres.dump

    def cut_short(path):
        dump(path)
        os.truncate(path, path.stat().st_size - 2000)

    monkeypatch.setattr(_postgres, "dump", cut_short)
    assert "pg_restore failed" in refused_backup()


@on_postgres
def test_tables_in_a_schema_of_their_own_are_saved(move_to, dppa, target):
    def use_schema(site):
        connection.close()
        on_server(f'ALTER DATABASE {site.name} SET search_path = "Our schema"')

    old = move_to("full")
    execute('ALTER SCHEMA public RENAME TO "Our schema"')
    execute("CREATE SCHEMA neighbour; CREATE TABLE neighbour.billing_document (id int)")
    use_schema(old)
    assert "Documents: 6" in dppa("backup", target).out
    new = move_to()
    execute("DROP SCHEMA public")
    use_schema(new)
    assert "Documents: 6" in dppa("restore", target).out


def claim_version_99(target, *, of):
    """A dump's header gives the server's version, and then the client's, each after its length."""
    members = members_of(target)
    dump = bytearray(members["database"])
    server, client = list(re.finditer(rb"\0\0\0(\d\d)\.\d", members["database"]))[:2]
    start = {"server": server, "client": client}[of].start(1)
    dump[start : start + 2] = b"99"
    write_zip(target, members | {"database": bytes(dump)})


@on_postgres
def test_a_newer_servers_backup_and_a_broken_dump_are_refused(move_to, refused_restore, target):
    back_up_without_manifest(move_to("full"), target)
    claim_version_99(target, of="server")
    assert "Restore it to a server of version 99 or later" in refused_restore()
    write_zip(target, members_of(target) | {"database": b"PGDMP"})
    assert "is damaged" in refused_restore()


@on_postgres
def test_a_backup_by_a_newer_client_restores_with_that_client(
    move_to, dppa, refused_restore, target, tmp_path, monkeypatch
):
    back_up_without_manifest(move_to("full"), target)
    claim_version_99(target, of="client")
    assert "postgresql-client-99" in refused_restore()

    major = connection.pg_version // 10_000
    setting = "echo 'SET transaction_timeout = 0;'"
    write_client(tmp_path / "99", "pg_restore", 99, f'{setting}; exec {_clients.find("pg_restore", major)} "$@"')
    write_client(tmp_path / "99", "psql", 99, f'exec {_clients.find("psql", major)} "$@"')
    monkeypatch.setenv("PATH", str(tmp_path / "99"), prepend=os.pathsep)
    assert "Documents: 6" in dppa("restore", target).out
