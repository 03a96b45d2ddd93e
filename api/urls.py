from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.permissions import AllowAny
from rest_framework.routers import SimpleRouter

from api import (
    accounts,
    analysis,
    contracts,
    documents,
    jobs,
    money,
    oversight,
    parties,
    registration,
    reports,
    runs,
    series,
    uploads,
    wholesale,
    wires,
    work,
    yearly,
)
from api.errors import unknown_address
from api.schema import reference

RESOURCES = {
    "organisation": accounts.OwnDetails,
    "parties": accounts.Parties,
    "users": accounts.Users,
    "tokens": accounts.Tokens,
    "account-requests": accounts.AccountRequests,
    "tasks": accounts.Tasks,
    "audit": accounts.AuditTrail,
    "plants": parties.Plants,
    "sites": parties.Sites,
    "zone-supplies": parties.ZoneSupplies,
    "wires": wires.Wires,
    "wire-limits": wires.WireLimits,
    "applications": registration.Applications,
    "attachments": registration.Attachments,
    "spot-contracts": contracts.SpotContracts,
    "agreements": contracts.Agreements,
    "forward-contracts": contracts.ForwardContracts,
    "deeds": contracts.Deeds,
    "share-changes": contracts.ShareChanges,
    "decisions": oversight.Decisions,
    "listings": oversight.Listings,
    "national-plan": oversight.NationalPlan,
    "calendar": oversight.WorkingDays,
    "uploads": uploads.Uploads,
    "imports": uploads.Imports,
    "originals": uploads.Originals,
    "meters": series.Meters,
    "readings": series.Readings,
    "prices": series.Prices,
    "bids": wholesale.BidSets,
    "market": wholesale.Calculations,
    "rates": series.Rates,
    "loss-rates": yearly.Losses,
    "yearly-rates": yearly.YearlyRates,
    "work": work.WorkList,
    "estimates": work.Estimates,
    "jobs": jobs.Jobs,
    "runs": runs.Runs,
    "drafts": runs.Drafts,
    "review": documents.Reviews,
    "documents": documents.Documents,
    "day-statements": documents.DayStatements,
    "balances": money.Balances,
    "payments": money.Payments,
    "disputes": money.Disputes,
    "reports": reports.Reports,
    "sent-reports": reports.SentReports,
    "checks": analysis.Checks,
    "simulations": analysis.Simulations,
    "studies": analysis.Studies,
    "renewables": analysis.Renewables,
}
router = SimpleRouter()
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, f"api-{prefix}")

urlpatterns = [
    path("", reference, name="api-reference"),
    path("schema/", SpectacularAPIView.as_view(permission_classes=[AllowAny]), name="api-schema"),
    *router.urls,
    re_path("", unknown_address, name="api-unknown"),
]
