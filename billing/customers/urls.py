from django.urls import path

from billing.customers import views

urlpatterns = [
    path("customers/", views.customers, name="customers"),
    path("customers/<int:pk>/", views.customer, name="customer"),
    path("customers/<int:pk>/details/", views.details, name="customer-details"),
    path("customers/invitations/", views.invitations, name="invitations"),
    path("customers/workbooks/", views.workbooks, name="workbooks"),
    path("customers/workbooks/<int:pk>/", views.workbook, name="workbook"),
]
