from django.urls import path

from billing.yearly import views

urlpatterns = [
    path("", views.yearly_rates, name="yearly-rates"),
    path("<year:year>/", views.yearly_rates, name="yearly-rates"),
    path("<year:year>/figure/", views.new_figure, name="new-figure"),
    path("<year:year>/import/", views.import_inputs, name="import-inputs"),
    path("<year:year>/offset/", views.new_offset, name="new-offset"),
    path("proposals/", views.rate_proposals, name="rate-proposals"),
    path("losses/", views.losses, name="losses"),
    path("losses/<year:year>/", views.losses, name="losses"),
]
