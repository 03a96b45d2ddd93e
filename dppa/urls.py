from django.urls import include, path, register_converter

from dppa.portal.pages import MonthConverter

register_converter(MonthConverter, "month")

urlpatterns = [
    path("", include("dppa.accounts.urls")),
    path("", include("contracts.urls")),
    path("", include("billing.urls")),
    path("", include("billing.analysis.urls")),
    path("data/", include("billing.intake.urls")),
    path("api/v1/", include("api.urls")),
]
handler500 = "api.errors.server_error"
