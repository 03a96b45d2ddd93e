from django.urls import path

from billing import views

urlpatterns = [
    path("", views.home, name="home"),
    path("bills/", views.drafts, name="drafts"),
    path("bills/<int:pk>/", views.draft, name="draft"),
    path("runs/", views.runs, name="runs"),
    path("runs/<int:pk>/", views.run, name="run"),
]
