from django.urls import path

from billing.yearly import views

urlpatterns = [
    path("", views.yearly_rates, name="yearly-rates"),
    path("<year:year>/", views.yearly_rates, name="yearly-rates"),
    path("<year:year>/figure/", views.new_figure, name="new-figure"),
    path("<year:year>/import/", views.import_inputs, name="import-inputs"),
    path("losses/", views.losses, name="losses"),
    path("losses/<year:year>/", views.losses, name="losses"),
]
