from django.contrib.auth import views
from django.urls import path

from dppa.accounts.language import choose_language

urlpatterns = [
    path("sign-in/", views.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", views.LogoutView.as_view(), name="sign-out"),
    path("password/", views.PasswordChangeView.as_view(template_name="accounts/password.html"), name="password"),
    path(
        "password/changed/",
        views.PasswordChangeDoneView.as_view(template_name="accounts/password.html"),
        name="password_change_done",
    ),
    path("language/", choose_language, name="language"),
]
