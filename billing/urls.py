from django.urls import path

from billing import views
from billing.documents import views as documents
from billing.home.views import home
from billing.intake.views.rates import new_limit
from billing.money import views as money
from billing.spot import views as spot

urlpatterns = [
    path("wires/limits/new/", new_limit, name="new-wire-limit"),
    path("", home, name="home"),
    path("bills/", views.drafts, name="drafts"),
    path("bills/<int:pk>/", views.draft, name="draft"),
    path("wires/run/", views.run_wires, name="run-wires"),
    path("runs/", views.runs, name="runs"),
    path("runs/<int:pk>/", views.run, name="run"),
    path("runs/jobs/<int:pk>/", views.job, name="job"),
    path("runs/year/", documents.resettle, name="resettle"),
    path("review/", documents.latest_review, name="latest-review"),
    path("review/<month:month>/", documents.month_review, name="review"),
    path("documents/", documents.documents, name="documents"),
    path("documents/undelivered/", documents.unreached, name="undelivered"),
    path("documents/<int:pk>/", documents.document, name="document"),
    path("documents/<int:pk>/pdf/", documents.pdf, name="document-pdf"),
    path("documents/<int:pk>/pay/", money.new_payment, name="new-payment"),
    path("documents/<int:pk>/contest/", money.new_dispute, name="new-dispute"),
    path("documents/<int:pk>/do/<slug:action>/", money.act, name="document-action"),
    path("money/", money.accounts, name="balances"),
    path("money/statement/", money.statement, name="bank-statement"),
    path("spot/<int:pk>/", spot.latest, name="latest-spot"),
    path("spot/<int:pk>/<month:month>/", spot.monthly, name="spot"),
    path("spot/<int:pk>/<month:month>/<int:day>/", spot.daily, name="spot-day"),
    path("documents/<int:pk>/annex/", documents.annex, name="document-annex"),
    path("documents/<int:pk>/xml/", documents.einvoice, name="document-xml"),
    path("documents/<month:month>.xlsx", documents.accounts, name="accounts"),
]
