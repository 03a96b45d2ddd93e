"""Gives every stored plant, site, contract and suspension its facts and dated rows, and fills the register of meters.

Nothing that is stored changes. Past owners and distributors come from the issued documents. What the portal decided
since a subject was last loaded is told by the deeds, the decisions and the audit trail.
"""

from collections import defaultdict
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from itertools import pairwise

from django.db import migrations
from django.db.models import Max, Min
from django.utils.timezone import now

VIETNAM = timezone(timedelta(hours=7))
AT_ONCE = 300
OF_PLANT = ("name", "address", "technology", "capacity_mw")
OF_SITE = ("name", "address", "purpose", "voltage_kv", "zone_mva", "new_hours_from")


def moment(day):
    return datetime.combine(day, time.min, VIETNAM) if day else None


def next_month(day):
    return (day.replace(day=1) + timedelta(days=31)).replace(day=1)


def overlap(one, other):
    """Of two pairs of a start and an end, in which None is open."""
    start = max(filter(None, (one[0], other[0])), default=None)
    end = min(filter(None, (one[1], other[1])), default=None)
    return None if start and end and start >= end else (start, end)


def plain(value):
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if isinstance(value, date) else value


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


class Upgrade:
    def __init__(self, apps):
        self.apps = apps
        self.facts = []
        self.uses = []
        audit = self.all("accounts.AuditEntry")
        self.last_loaded = dict(audit.filter(action="load").values_list("subject").annotate(at=Max("at")))
        self.share_changes = grouped(audit.filter(action="set share"), lambda entry: entry.subject)
        self.cut_supplies = list(audit.filter(action="end contract"))
        self.deeds = grouped(self.all("contracts.Deed").filter(status="agreed"), lambda d: (d.kind, d.subject_id))
        self.loaded = self.source("case", "Loaded before the upgrade", "Đã nạp trước khi nâng cấp")
        self.agreed = self.source("deed", "Agreed in the portal before the upgrade", "Đã thỏa thuận trước khi nâng cấp")
        self.decisions = {}
        for decision in self.all("contracts.Decision"):
            self.decisions[decision] = self.source(
                "decision",
                f"Decision {decision.document}",
                f"Quyết định {decision.document}",
                decision=decision,
                author_id=decision.recorded_by_id,
                at=decision.recorded_at,
            )

    def all(self, model):
        return self.apps.get_model(model).objects.order_by("pk")

    def source(self, kind, english, vietnamese, **fields):
        return self.all("contracts.FactSource").create(kind=kind, title={"en": english, "vi": vietnamese}, **fields)

    def fact(self, source, topic, code, span, values):
        start, end = (edge if isinstance(edge, datetime) else moment(edge) for edge in span)
        fact = self.apps.get_model("contracts.Fact")
        if not (start and end and start >= end):
            self.facts.append(fact(source=source, topic=topic, code=code, start=start, end=end, values=values))

    def deeds_since_load(self, kind, subject, pk):
        loaded_at = self.last_loaded.get(subject)
        return [deed for deed in self.deeds[kind, pk] if not loaded_at or deed.answered_at > loaded_at]

    def terminations(self, plant=None, site=None):
        """Its own, and the whole market's, each with its first day and its source."""
        for decision, source in self.decisions.items():
            is_markets = not (decision.plant_id or decision.site_id)
            is_own = (plant and decision.plant_id == plant) or (site and decision.site_id == site)
            if decision.kind == "terminate" and (is_markets or is_own):
                yield decision, decision.effective.astimezone(VIETNAM).date(), source

    # Plants and sites

    def billed_between(self):
        """By kind and code, then by month: the owner and the distributor that its documents name."""
        contracts = {
            code: rest
            for code, *rest in self.all("contracts.ForwardContract").values_list("code", "plant__code", "site__code")
        }
        named = defaultdict(dict)
        originals = self.all("billing.Document").filter(revision=0)
        columns = ("party", "month", "issuer", "recipient")
        for code, month, issuer, recipient in originals.filter(kind="forward").values_list(*columns):
            plant, site = contracts[code]
            named["plant", plant][month] = (issuer, None)
            named["site", site][month] = (recipient, None)
        for code, month, _, recipient in originals.filter(kind="spot").values_list(*columns):
            named["plant", code][month] = (recipient, None)
        for code, month, issuer, recipient in originals.filter(kind="bill").values_list(*columns):
            named["site", code][month] = (recipient, issuer)
        return named

    @staticmethod
    def hands(by_month, today):
        """Each owner and distributor with its days. A month with no document goes with the next one that has any."""
        turns = []
        for month in sorted(by_month):
            owner, distributor = by_month[month]
            turns.append((next_month(month), (owner, distributor or today[1])))
        turns.append((None, today))
        changes = [turn for turn, following in pairwise(turns) if turn[1] != following[1]] + turns[-1:]
        starts = [None, *(end for end, _ in changes[:-1])]
        return [((start, end), hands) for start, (end, hands) in zip(starts, changes, strict=True)]

    def parties(self):
        named = self.billed_between()
        today = now().astimezone(VIETNAM).date()
        for kind, model, supply_model, own in (
            ("plant", "Plant", "SpotContract", OF_PLANT),
            ("site", "Site", "DistributorAgreement", OF_SITE),
        ):
            row_model = self.apps.get_model("contracts", f"{model}Row")
            links = self.apps.get_model("contracts", model).meters.through.objects
            meters = grouped(links.select_related("meter__backup").order_by("pk"), lambda x: getattr(x, f"{kind}_id"))  # noqa: B023
            rows = []
            for supply in self.all(f"contracts.{supply_model}").select_related(kind):
                party = getattr(supply, kind)
                columns = {name: getattr(party, name) for name in own}
                if kind == "site":
                    columns["buys_reactive"] = supply.buys_reactive
                turns = self.hands(named[kind, party.code], (party.owner_id, getattr(supply, "distributor_id", None)))
                own_meters = [link.meter for link in meters[party.pk]]
                source = self.party_facts(kind, party, supply, columns, turns, own_meters)
                own_rows = []
                for span, (owner, distributor) in turns:
                    days = overlap(span, (supply.start, supply.end))
                    if not days:
                        continue
                    hands = {"owner_id": owner, **({"distributor_id": distributor} if kind == "site" else {})}
                    dated = {"start": days[0], "end": days[1], "source": source, "is_todays": False}
                    own_rows.append(row_model(**{kind: party}, **columns, **hands, **dated))
                    for meter in own_meters:
                        self.use(meter.pk, kind, party.code, days, owner, distributor or owner)
                        if meter.backup_id:
                            self.use(meter.backup_id, kind, party.code, days, owner, distributor or owner, meter.pk)
                begun = [row for row in own_rows if (row.start or date.min) <= today]
                (begun[-1] if begun else own_rows[0]).is_todays = True
                rows += own_rows
            row_model.objects.bulk_create(rows, AT_ONCE)

    def party_facts(self, kind, party, supply, columns, turns, meters):
        subject = f"{kind} {party.code}"
        source = self.loaded if subject in self.last_loaded else self.agreed
        terminations = [one for one in self.terminations(**{kind: party.pk}) if one[1] == supply.end]
        end = self.end_before_termination(kind, party, supply) if terminations else supply.end
        if source is self.agreed:
            self.fact(source, kind, party.code, (None, None), {"supplied": False})

        values = {name: plain(value) for name, value in columns.items() if value != ""}
        values |= {"supplied": True, "meters": {one.code: one.backup.code if one.backup else "" for one in meters}}
        for span, (owner, distributor) in turns:
            days = overlap(span, (supply.start, end))
            if days:
                hands = {"owner": owner, **({"distributor": distributor} if kind == "site" else {})}
                self.fact(source, kind, party.code, days, values | hands)

        deeds = self.deeds_since_load("spot" if kind == "plant" else "agreement", subject, party.pk)
        if deeds and source is self.loaded:
            signed = {"supplied": True, **({"buys_reactive": supply.buys_reactive} if kind == "site" else {})}
            days = overlap((min(deed.start for deed in deeds), None), (supply.start, end))
            if days:
                self.fact(self.agreed, kind, party.code, days, signed)
            if end:
                self.fact(self.agreed, kind, party.code, (end, None), {"supplied": False})
        for _, day, decided in terminations:
            self.fact(decided, kind, party.code, (day, None), {"supplied": False})
        return source

    def end_before_termination(self, kind, party, supply):
        """So that the termination can be annulled."""
        for entry in reversed(self.cut_supplies):
            code, _, other = entry.subject.removeprefix("contract ").rpartition(" – ")
            if (code, other == "EVN", entry.after) == (party.code, kind == "plant", supply.end.isoformat()):
                return date.fromisoformat(entry.before) if entry.before else None
        return supply.end

    # Forward contracts

    def forwards(self):
        shares = grouped(self.all("contracts.Share"), lambda share: share.contract_id)
        terms = grouped(self.all("contracts.ForwardTerm"), lambda term: term.contract_id)
        accepted = grouped(self.all("contracts.ShareChange").filter(status="agreed"), lambda one: one.contract_id)
        for contract in self.all("contracts.ForwardContract"):
            subject = f"contract {contract.code}"
            base = self.loaded if subject in self.last_loaded else self.agreed
            self.contract_terms(contract, base, terms[contract.pk], shares[contract.pk])
            self.contract_shares(contract, base, shares[contract.pk], accepted[contract.pk])
        for model in ("Share", "ForwardTerm"):
            rows = self.all(f"contracts.{model}")
            rows.update(source=self.loaded)
            rows.filter(contract__application__isnull=False).update(source=self.agreed)

    def contract_terms(self, contract, base, terms, shares):
        deeds = self.deeds_since_load("forward", f"contract {contract.code}", contract.pk)
        signed = (min(deed.start for deed in deeds), None) if deeds and terms else None
        if signed:
            self.fact(self.agreed, "contract", contract.code, signed, {"terms": None})
        for term in terms:
            priced = {"price": plain(term.price), "quantity": term.quantity, "fixed_kwh": plain(term.fixed_kwh)}
            values = {"terms": {**priced, "vat": term.vat}}
            self.fact(base, "contract", contract.code, (term.start, term.end), values)
            days = signed and overlap((term.start, term.end), signed)
            if days:
                self.fact(self.agreed, "contract", contract.code, days, values)

        # A renewal that was left with no share stays so, since its room may have been given to another.
        last_shared = max((share.end or date.max for share in shares), default=date.max)
        is_terminated = any(self.terminations(contract.plant_id, contract.site_id))
        if signed and not is_terminated and last_shared < max(term.end or date.max for term in terms):
            self.fact(self.agreed, "contract", contract.code, (last_shared, None), {"share": None})

    def contract_shares(self, contract, base, shares, accepted):
        subject = f"contract {contract.code}"
        loaded_at = self.last_loaded.get(subject)
        changes = [entry for entry in self.share_changes[subject] if not loaded_at or entry.at > loaded_at]
        for share in shares:
            self.fact(base, "contract", contract.code, (share.start, share.end), {"share": plain(share.percent)})

        for change in accepted if changes else ():
            self.fact(self.agreed, "contract", contract.code, (change.start, change.end), {"share": None})
            for share in shares:
                days = overlap((share.start, share.end), (change.start, change.end))
                if days:
                    self.fact(self.agreed, "contract", contract.code, days, {"share": plain(share.percent)})

        for decision, day, source in self.terminations(contract.plant_id, contract.site_id):
            if any(overlap((share.start, share.end), (day, None)) for share in shares):
                continue  # A later load undid it.
            cut = next((entry for entry in changes if entry.at >= decision.recorded_at), None)
            for before in cut.before if cut else ():
                start, end = (date.fromisoformat(before[side]) if before[side] else None for side in ("start", "end"))
                days = overlap((start, end), (day, None))
                if days:
                    giver = self.agreed if accepted else base
                    self.fact(giver, "contract", contract.code, days, {"share": plain(Decimal(before["percent"]))})
            self.fact(source, "contract", contract.code, (day, None), {"share": None})

    # Suspensions

    def suspensions(self):
        stored = self.all("contracts.Suspension").select_related("plant", "site", "decision")
        for row in stored:
            party = row.plant or row.site
            topic = "plant suspension" if row.plant else "site suspension" if row.site else "market suspension"
            code = party.code if party else "market"
            decision = row.decision
            by_decision = decision and decision.kind != "resume"
            source = self.decisions[decision] if by_decision else self.loaded
            resumed = self.resumption(row)
            end = row.end
            if resumed:
                end = decision.until if by_decision else self.end_before_resumption(resumed)
            self.fact(source, topic, code, (row.start, end), {"suspended": True})
            if resumed:
                self.fact(self.decisions[resumed], topic, code, (row.end, end), {"suspended": False})

    def resumption(self, row):
        for decision in self.decisions:
            is_same_party = (decision.plant_id, decision.site_id) == (row.plant_id, row.site_id)
            if row.decision_id and decision.kind == "resume" and is_same_party and decision.effective == row.end:
                return decision
        return None

    def end_before_resumption(self, decision):
        """To the day, which is all that its note of the change kept."""
        notes = self.all("contracts.TermsChange").filter(plant=decision.plant_id, site=decision.site_id)
        note = notes.filter(at__gte=decision.recorded_at).first()
        return moment(note.end) if note else decision.effective

    # Meters

    def use(self, meter, kind, party, days, owner, custodian, main=None):
        self.uses.append(
            self.apps.get_model("metering.MeterUse")(
                meter_id=meter,
                kind=kind,
                party=party,
                start=moment(days[0]),
                end=moment(days[1]),
                owner_id=owner,
                custodian_id=custodian,
                main_id=main,
            )
        )

    def register(self):
        for wire in self.all("contracts.WireContract").filter(status="agreed").prefetch_related("meters"):
            for meter in wire.meters.all():
                self.use(meter.pk, "wire", f"DDR-{wire.pk:05}", (wire.start, wire.end), wire.buyer_id, wire.seller_id)
        for supply in self.all("contracts.ZoneSupply").filter(status="agreed").exclude(meter=None):
            days = (supply.start, supply.end)
            self.use(supply.meter_id, "zone", f"KCN-{supply.pk:05}", days, supply.customer_id, supply.retailer_id)

        for meter, uses in grouped(self.uses, lambda use: use.meter_id).items():
            readers = set()
            for place, use in enumerate(uses):
                for other in uses[:place]:
                    if overlap((use.start, use.end), (other.start, other.end)):
                        use.is_shared = use.is_shared or not other.is_shared
                        readers |= set() if use.main_id or other.main_id else {use.custodian_id, other.custodian_id}
            for reader in sorted(readers):
                self.ask_about_shared(meter, reader)
        self.all("metering.MeterUse").bulk_create(self.uses, AT_ONCE)

    def ask_about_shared(self, meter, reader):
        code = self.all("metering.Meter").get(pk=meter).code
        title = {
            "en": f"Meter {code} counts for two parties, and both are held. Replace it at one, or end one's supply.",
            "vi": f"Công tơ {code} được tính cho hai bên nên cả hai bị tạm giữ. Hãy thay công tơ hoặc dừng cấp một bên.",
        }
        self.all("contracts.Task").create(
            organisation_id=reader,
            topic=f"shared meter {meter}",
            title=title,
            path="/meters/",
            opened_on=now().astimezone(VIETNAM).date(),
        )

    # The rest

    def loads(self):
        """Which months cases have spoken of, so that a case for an earlier month does not undo them."""
        blocks = self.all("metering.ReadingBlock").filter(version__kind="case").order_by("version")
        for row in blocks.values("version", "version__remark").annotate(first=Min("month"), last=Max("month")):
            name = row["version__remark"]
            self.all("contracts.Load").create(
                source=self.source("case", f"Case {name}", f"Bộ dữ liệu {name}"),
                start=row["first"],
                end=next_month(row["last"]),
                version=row["version"],
            )

    def accounts(self):
        audit = self.all("accounts.AuditEntry")
        for subject, actor in audit.filter(action="add token").values_list("subject", "actor"):
            self.all("accounts.Token").filter(pk=int(subject.removeprefix("token "))).update(created_by=actor)

        described = set(audit.filter(action="change details").values_list("subject", flat=True))
        unnamed = []
        for model in ("contracts.Plant", "contracts.Site"):
            owned = (
                self.all(model).filter(owner__tax_code="").values_list("name", "owner__name", "owner__code", "owner")
            )
            unnamed += [pk for name, its, code, pk in owned if name == its and f"organisation {code}" not in described]
        for first in range(0, len(unnamed), AT_ONCE):
            self.all("accounts.Organisation").filter(pk__in=unnamed[first : first + AT_ONCE]).update(is_unnamed=True)


def upgrade(apps, schema_editor):
    if not apps.get_model("accounts.Organisation").objects.exists():
        return
    steps = Upgrade(apps)
    steps.parties()
    steps.forwards()
    steps.suspensions()
    steps.register()
    steps.loads()
    steps.accounts()
    # Of two facts from the portal the later wins, and each subject's were listed in that order.
    apps.get_model("contracts.Fact").objects.bulk_create(steps.facts, AT_ONCE)


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_history"),
        ("billing", "0016_history"),
        ("contracts", "0003_history"),
        ("metering", "0003_history"),
        ("versions", "0002_national_size"),
    ]
    operations = [migrations.RunPython(upgrade)]
