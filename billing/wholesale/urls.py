from django.urls import path

from billing.wholesale import views

urlpatterns = [
    path("", views.bid_sets, name="bid-sets"),
    path("new/", views.upload, name="new-bid-set"),
    path("<int:pk>/", views.bid_set, name="bid-set"),
    path("<int:pk>/<int:number>/", views.merit_order, name="merit-order"),
]
