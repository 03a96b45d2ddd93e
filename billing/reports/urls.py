from django.urls import path

from billing.reports import views

urlpatterns = [
    path("", views.calendar, name="duties"),
    path("<year:year>/", views.calendar, name="duties"),
    path("sent/<int:pk>/", views.sent_file, name="sent-report"),
    path("<slug:key>/<month:period>/", views.report, name="report"),
    path("<slug:key>/<month:period>/send/", views.send, name="send-report"),
]
