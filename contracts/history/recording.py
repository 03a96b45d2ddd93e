"""Recording facts, and bringing the dated rows up to date with them. Call these inside `sole_writer`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import Model
from django.utils import timezone

from contracts.history.facts import Statement
from contracts.history.forwards import rebuild_forwards
from contracts.history.names import rebuild_names
from contracts.history.parties import rebuild_parties
from contracts.history.suspensions import SUSPENSION_TOPICS, rebuild_suspensions
from contracts.history.tenants import register_tenants
from contracts.models import Fact, FactSource, PlantRow, SiteRow, Topic
from contracts.models.trading import overlapping
from dppa.accounts.models import User
from dppa.clock import today, wall_clock
from dppa.inserting import insert_all
from dppa.language.messages import Message, in_every_language
from dppa.settlement.periods import Days
from dppa.versions.ledger import sole_writer
from dppa.versions.models import moments_of


def new_source(kind: str, title: Message, author: User | None, **record_behind: Model) -> FactSource:
    """It may name the `decision`, `share_change` or `application` that it carries out."""
    return FactSource.objects.create(kind=kind, title=in_every_language(title), author=author, **record_behind)


def record(source: FactSource, statements: Sequence[Statement]) -> None:
    insert_all(
        [
            Fact(source_id=source.pk, topic=one.topic.value, code=one.code, values=one.values, **moments_of(one.span))
            for one in statements
        ]
    )
    rebuild((one.topic, one.code) for one in statements)


def rebuild(subjects: Iterable[tuple[Topic, str]]) -> None:
    codes = defaultdict(set)
    for topic, code in subjects:
        codes[topic].add(code)
    rebuild_names(codes[Topic.NAME])
    rebuild_parties(codes[Topic.PLANT], codes[Topic.SITE])
    register_tenants(codes[Topic.SITE])
    rebuild_forwards(codes[Topic.CONTRACT])
    for topic in SUSPENSION_TOPICS:
        rebuild_suspensions(topic, codes[topic])


def catch_up() -> None:
    """A party's own fields follow a row that was dated ahead, once its time has come."""
    now = wall_clock(timezone.now())
    subjects = []
    for topic, model in ((Topic.PLANT, PlantRow), (Topic.SITE, SiteRow)):
        rows = model.objects.filter(overlapping(Days.inclusive(today(), today())), is_todays=False)
        subjects += [(topic, getattr(row, topic.value).code) for row in rows if now in row.span]
    if subjects:
        with sole_writer():
            rebuild(subjects)
