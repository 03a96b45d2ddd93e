from django.urls import path

from billing.changes import views

urlpatterns = [
    path("changes/", views.changes, name="changes"),
    path("changes/<int:pk>/", views.change, name="change"),
    path("changes/annul/<int:pk>/", views.annul, name="annul"),
    path("changes/<slug:of>/<int:pk>/<slug:kind>/", views.new_event, name="new-event"),
    path("contracts/<slug:kind>/<int:pk>/renew/", views.renewal, name="renewal"),
    path("decisions/new/", views.new_decision, name="new-decision"),
    path("documents/<int:pk>/replace/", views.replace, name="replace-document"),
]
