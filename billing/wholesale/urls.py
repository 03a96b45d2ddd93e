from django.urls import path

from billing.wholesale import calculation_views, views

urlpatterns = [
    path("bids/", views.bid_sets, name="bid-sets"),
    path("bids/new/", views.upload, name="new-bid-set"),
    path("bids/<int:pk>/", views.bid_set, name="bid-set"),
    path("bids/<int:pk>/<int:number>/", views.merit_order, name="merit-order"),
    path("market/", calculation_views.calculations, name="calculations"),
    path("market/<slug:name>/", calculation_views.calculation, name="calculation"),
    path("market/<slug:name>/example/", calculation_views.example, name="calculation-example"),
]
